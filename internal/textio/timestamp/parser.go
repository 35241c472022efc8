package timestamp

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/piecewise-graph/piecewise/internal/option"
)

// ErrNoTime is the error about a text that is not spelled as a time.
var ErrNoTime = errors.New("is not a date or a time")

// Parser reads the times of one column. [Detect] fills in what the user left open.
type Parser struct {
	// Order is that of dates such as 03/01/2024. Without one they are refused,
	// unless only one order makes a date of them.
	Order Order
	// Numbers is how bare numbers are read.
	Numbers Numbers
	// Zone, if set, is that of times without an offset, and others are moved to it.
	Zone *time.Location
}

// Looks reports whether a text that is no bare number is a date in some order.
func Looks(text string) bool {
	st, ok := scanStamp(text)
	return ok && len(st.orders()) > 0
}

func (st stamp) orders() []Order {
	return slices.DeleteFunc([]Order{DayFirst, MonthFirst, YearFirst}, func(order Order) bool {
		_, ok := st.resolve(order)
		return !ok
	})
}

// Parse returns the start of the time that a text names. In the hour that a zone's
// clocks repeat it returns the first pass; [Instants] gives the second. An error
// completes a sentence that starts with the text.
func (p Parser) Parse(text string) (time.Time, error) {
	t, _, err := p.parse(text)
	return t, err
}

// Readings returns every time that a text could name before its column is settled:
// in each order that p leaves open, in each of the ways with bare numbers that are
// allowed, and in both passes of an hour that the zone's clocks repeat.
func (p Parser) Readings(text string, allowed ...Numbers) (times []time.Time) {
	var parsers []Parser
	text = strings.TrimSpace(text)
	for _, numbers := range allowed {
		if numbers.Fits(text) {
			parsers = append(parsers, Parser{Numbers: numbers})
		}
	}
	switch st, ok := scanStamp(text); {
	case !ok:
	case st.unordered && p.Order == "":
		parsers = []Parser{{Order: DayFirst}, {Order: MonthFirst}, {Order: YearFirst}}
	default:
		parsers = []Parser{{Order: p.Order}}
	}
	for _, parser := range parsers {
		switch t, err := parser.Parse(text); {
		case err != nil:
		case p.Zone == nil:
			times = append(times, t)
		case HasZone(t):
			times = append(times, t.In(p.Zone))
		default:
			first, last, _ := Instants(t, p.Zone)
			times = append(times, first, last)
		}
	}
	return slices.CompactFunc(times, time.Time.Equal)
}

// Period returns the first and the last instant of what a text names, so that a
// bare date means the whole day, and likewise a week, a month or a year.
func (p Parser) Period(text string) (first, last time.Time, err error) {
	first, period, err := p.parse(text)
	if err != nil || period.Exact > 0 {
		return first, first, err
	}
	// The end is found on the wall clock, since a day whose midnight is skipped starts at 01:00.
	start, _, _ := Parser{Order: p.Order, Numbers: p.Numbers}.parse(text)
	end, _ := p.inZone(period.After(start))
	return first, end.Add(-time.Nanosecond), nil
}

// inZone places a time in the parser's zone, if it has one, and reports whether its clocks show it.
func (p Parser) inZone(t time.Time) (_ time.Time, exists bool) {
	switch {
	case p.Zone == nil:
		return t, true
	case HasZone(t):
		return t.In(p.Zone), true
	}
	t, _, exists = Instants(t, p.Zone)
	return t, exists
}

func (p Parser) parse(text string) (t time.Time, period Duration, err error) {
	text = strings.TrimSpace(text)
	ok := false
	if p.Numbers != NoNumbers {
		t, period, ok = p.Numbers.parse(text)
	}
	if !ok {
		st, ok := scanStamp(text)
		if !ok {
			return t, period, ErrNoTime
		}
		if t, err = p.resolve(st); err != nil {
			return t, period, err
		}
		period = st.period
	}
	// Some zones skip midnight, but the day exists.
	if t, ok = p.inZone(t); !ok && period.Exact > 0 {
		return t, period, option.Errorf("does not exist in %s, whose clocks skip it; check {zone}", p.Zone)
	}
	return t, period, nil
}

func (p Parser) resolve(st stamp) (time.Time, error) {
	if t, ok := st.resolve(p.Order); ok {
		return t, nil
	}
	dayFirst, isDayFirst := st.resolve(DayFirst)
	monthFirst, isMonthFirst := st.resolve(MonthFirst)
	switch {
	case !isDayFirst && !isMonthFirst:
		return time.Time{}, errors.New("is no date of the calendar")
	case p.Order != "":
		return time.Time{}, option.Errorf("is no date in the order %s; check {dates}, or write all dates one way", p.Order)
	case isDayFirst && isMonthFirst && !dayFirst.Equal(monthFirst):
		return time.Time{}, option.Errorf("could have the day or the month first; write it as %s, or give {dates}", dayFirst.Format(time.DateOnly))
	case isDayFirst:
		return dayFirst, nil
	}
	return monthFirst, nil
}

// Detect settles what p leaves open from a column's texts, best all the distinct
// ones. Texts that are not spelled as times are passed over, so Parse must still
// judge each. Bare numbers count only in the ways that are allowed. The note is
// empty unless day and month could not be told apart.
func (p Parser) Detect(texts []string, allowed ...Numbers) (settled Parser, note option.Message) {
	for _, numbers := range slices.Sorted(slices.Values(allowed)) {
		misfit := func(text string) bool {
			_, _, ok := numbers.parse(strings.TrimSpace(text))
			return !ok
		}
		if p.Numbers == NoNumbers && len(texts) > 0 && !slices.ContainsFunc(texts, misfit) {
			p.Numbers = numbers
			return p, note
		}
	}
	if p.Order != "" {
		return p, note
	}
	var stamps []stamp
	example := "" // of a date whose day and month differ
	for _, text := range texts {
		if st, ok := scanStamp(strings.TrimSpace(text)); ok && st.unordered {
			if stamps = append(stamps, st); example == "" && st.date[0] != st.date[1] {
				example = text
			}
		}
	}
	var certain bool
	if p.Order, certain = chooseOrder(stamps); certain || example == "" {
		return p, note
	}
	t, _ := p.Parse(example)
	other := map[Order]Order{DayFirst: MonthFirst, MonthFirst: DayFirst, YearFirst: DayFirst}[p.Order]
	return p, option.Sprintf("the dates do not show which number is the day, so %q is taken for %s; {dates %s} reads them another way",
		example, t.Format("2 January 2006"), other)
}

// chooseOrder takes the order that makes dates of the most stamps. Between equals
// it takes the one whose steps are clearly more even, and then goes by custom:
// slashes put the month first, as in the United States, and other marks the day.
func chooseOrder(stamps []stamp) (order Order, certain bool) {
	if len(stamps) == 0 {
		return "", true
	}
	usual, other := DayFirst, MonthFirst
	if stamps[0].separator == "/" {
		usual, other = other, usual
	}
	a, b := calendarOf(stamps, usual), calendarOf(stamps, other)
	if b.fitting > a.fitting || b.fitting == a.fitting && 1.5*b.unevenness() < a.unevenness() {
		a, b, usual = b, a, other
	}
	// With a short year first, days read as years, and the span grows 365-fold.
	if c := calendarOf(stamps, YearFirst); c.fitting > a.fitting || c.fitting == a.fitting && 20*c.span() < a.span() {
		return YearFirst, c.fitting > a.fitting
	}
	return usual, a.fitting > b.fitting
}

// calendar is the distinct days that some stamps fall on in one order.
type calendar struct {
	fitting int     // stamps that are dates
	days    []int64 // ascending
}

func calendarOf(stamps []stamp, order Order) (c calendar) {
	for _, st := range stamps {
		st.clock, st.hasOffset = 0, false
		if t, ok := st.resolve(order); ok {
			c.fitting, c.days = c.fitting+1, append(c.days, t.Unix()/86400)
		}
	}
	slices.Sort(c.days)
	c.days = slices.Compact(c.days)
	return c
}

func (c calendar) span() int64 {
	if len(c.days) == 0 {
		return 0
	}
	return c.days[len(c.days)-1] - c.days[0]
}

// unevenness is the longest step over the shortest.
func (c calendar) unevenness() float64 {
	var shortest, longest int64
	for i := 1; i < len(c.days); i++ {
		step := c.days[i] - c.days[i-1]
		shortest, longest = min(cmp.Or(shortest, step), step), max(longest, step)
	}
	return float64(max(longest, 1)) / float64(max(shortest, 1))
}
