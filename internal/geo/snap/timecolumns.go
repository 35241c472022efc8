package snap

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

const day = 24 * time.Hour

var (
	// timeWords are found in the names of columns of times. As a whole name, one of the
	// plain ones picks its column from among several.
	plainTimeWords = []string{"time", "date", "datetime", "timestamp", "datum", "zeit", "zeitstempel", "fecha"}
	timeWords      = append([]string{"ts", "t", "dt", "epoch", "unix", "unixtime", "day", "week", "at", "when", "created", "onset"}, plainTimeWords...)
	hourWords      = []string{"hour", "hr", "stunde"}
	clockWords     = []string{"time", "zeit", "uhrzeit", "heure", "hora", "hhmm"}

	numberings = []timestamp.Numbers{timestamp.Years, timestamp.Digits, timestamp.Serials, timestamp.Unix}
)

// timeColumns are where a table keeps its times.
type timeColumns struct {
	date   []int  // one column, or a year and its parts
	mark   string // what stands before the second part in ISO 8601, if the date has parts
	clock  int    // a column of times of day, or -1
	hours  bool   // its numbers are hours, and not 1435 for 14:35
	shares bool   // it has times such as 14:35 or shares of a day, so 1 is a spreadsheet's 24:00
}

func chooseTimeColumns(rows *table.Reader, opts Options) (c timeColumns, err error) {
	c.clock = -1
	date, clock, both := strings.Cut(opts.Time, ",")
	if table.Index(rows.Header, opts.Time) >= 0 {
		date, both = opts.Time, false
	}
	if parts := listedParts(rows, opts.Time); parts != nil {
		c.date, both = parts, false
	} else if c.date = []int{0}; date == "" {
		c.date, err = findDate(rows)
	} else {
		c.date[0], err = rows.Column("time", date)
	}
	if err != nil {
		return c, err
	}
	if both {
		c.clock, err = rows.Column("time", clock)
	} else if len(c.date) == 1 && mostly(rows, c.date[0], isClock) {
		c.clock = c.date[0]
		c.date, err = findDate(rows)
	} else if len(c.date) > 1 || rows.Share(c.date[0], hasClock) == 0 {
		c.clock, err = findClock(rows, c.date, opts)
	}
	if err == nil {
		c.mark = partMark(rows, c.date)
	}
	c.hours = c.clock >= 0 && hasWord(rows.Name(c.clock), hourWords) && rows.Share(c.clock, func(cell string) bool { return number.Digits(cell) && len(cell) > 2 }) == 0
	c.shares = c.clock >= 0 && !c.hours && mostly(rows, c.clock, func(cell string) bool { return isClock(cell) || isShare(cell) })
	return c, err
}

// findDate prefers dates that are spelled out to numbers under the name of a time.
func findDate(rows *table.Reader) ([]int, error) {
	found := columnsWhere(rows, func(column int) bool {
		return mostly(rows, column, timestamp.Looks) && !mostly(rows, column, number.Is) ||
			hasWord(rows.Name(column), plainTimeWords[1:]) && mostly(rows, column, isNumberedTime)
	})
	if found == nil {
		found = columnsWhere(rows, func(column int) bool {
			return hasWord(rows.Name(column), timeWords) && mostly(rows, column, isNumberedTime)
		})
	}
	// A date of birth is no event's time, and a date of death or of a report may be.
	found = slices.DeleteFunc(found, func(column int) bool {
		return hasWord(rows.Name(column), []string{"birth", "birthdate", "dob", "born"})
	})
	plain := slices.DeleteFunc(slices.Clone(found), func(column int) bool { return !slices.Contains(plainTimeWords, table.Key(rows.Name(column))) })
	switch {
	case len(found) == 1:
		return found, nil
	case len(plain) == 1:
		return plain, nil
	case len(found) > 1:
		return nil, rows.Errorf(0, "%s hold times; choose one with {time}", describeAll(rows, found))
	}
	if found = findParts(rows, rows.Header); found == nil {
		return nil, rows.Errorf(0, "found no column of dates; name it with {time}")
	}
	return found, nil
}

// findClock returns the column of times of day that goes with bare dates, or -1.
func findClock(rows *table.Reader, date []int, opts Options) (int, error) {
	found := columnsWhere(rows, func(column int) bool { return mostly(rows, column, isClock) })
	stem := strings.Replace(table.Key(rows.Name(date[0])), "date", "", 1)
	// start_time goes with start_date.
	isPartner := func(column int, words []string) bool {
		return !slices.Contains(date, column) && slices.ContainsFunc(words, func(word string) bool {
			key := table.Key(rows.Name(column))
			return key == word || strings.Contains(key, word) && strings.Replace(key, word, "", 1) == stem
		})
	}
	if len(found) == 1 {
		return found[0], nil
	}
	for _, words := range [][]string{clockWords, hourWords} {
		partners := columnsWhere(rows, func(column int) bool {
			return isPartner(column, words) && mostly(rows, column, func(cell string) bool {
				_, ok := timeColumns{}.readClock(cell)
				return ok
			})
		})
		if len(partners) == 1 {
			return partners[0], nil
		}
	}
	if len(found) > 1 && opts.Every.Exact > 0 {
		return -1, rows.Errorf(0, "%s hold times of day; name the date's column and one of them, as in {time DATE,TIME}", describeAll(rows, found))
	}
	return -1, nil
}

func isClock(cell string) bool {
	_, ok := timestamp.Clock(cell)
	return ok && !number.Is(cell)
}

func isShare(cell string) bool {
	value, ok := number.Plain(strings.Replace(cell, ",", ".", 1))
	return ok && value > 0 && value < 1
}

// hasClock reports whether a time is past midnight. Exports often pad bare dates with 00:00.
func hasClock(cell string) bool {
	if t, ok := numberedTime(cell); ok {
		return !t.Truncate(day).Equal(t)
	}
	_, clock, ok := timestamp.Split(cell)
	return ok && clock > 0
}

func numberedTime(cell string) (time.Time, bool) {
	parser, _ := timestamp.Parser{}.Detect([]string{cell}, numberings[1:]...)
	t, err := parser.Parse(cell)
	return t, err == nil && parser.Numbers != timestamp.NoNumbers
}

func isNumberedTime(cell string) bool {
	_, ok := numberedTime(cell)
	return ok
}

// readClock reads 14:35, 1435, a spreadsheet's share of a day, or the time of day
// behind a dummy date.
func (c timeColumns) readClock(cell string) (time.Duration, bool) {
	value, isNumber := number.Plain(strings.Replace(cell, ",", ".", 1))
	switch whole := time.Duration(value); {
	case !isNumber:
	case c.hours:
		return time.Duration(value * float64(time.Hour)), value >= 0 && value <= 24
	case value > 0 && value < 1, value == 1 && c.shares:
		return timestamp.Serial(value).Sub(timestamp.Serial(0)), true
	default:
		return whole/100*time.Hour + whole%100*time.Minute, value >= 0 && value <= 2400 && value == math.Trunc(value) && whole%100 < 60
	}
	if clock, ok := timestamp.Clock(cell); ok {
		return clock, true
	}
	date, clock, ok := timestamp.Split(cell)
	return clock, ok && date.Period().Exact > 0
}

func (c timeColumns) describe(rows *table.Reader) string {
	if c.clock < 0 {
		return describeAll(rows, c.date)
	}
	return describeAll(rows, append(slices.Clone(c.date), c.clock))
}
