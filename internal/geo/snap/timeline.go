package snap

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// timedEvent is an event that waits for the end of the file, since only the whole
// column shows whether the day or the month comes first.
type timedEvent struct {
	event
	clock time.Duration // since its date's midnight
	date  int32
	line  uint32
}

// date is one distinct date, with its offset if it has one.
type date struct {
	text     string        // the first that had it
	line     int           // of the first event on the graph that had it, or 0
	clock    time.Duration // in that text
	period   timestamp.Duration
	midnight time.Time // once settled
}

// timeline gathers events with their times.
type timeline struct {
	opts    Options
	columns timeColumns

	events   []timedEvent
	dates    []date
	spelled  map[timestamp.Date]int32
	numbered map[int64]int32   // by Unix time of midnight
	numbers  timestamp.Numbers // the way of the column's bare numbers

	// mayBeHours says that the times of day so far are numbers up to 24, which were read as minutes.
	mayBeHours bool

	placed, untimed, outside int
	first, last              time.Time // of the events on the graph, in or out of range
}

func newTimeline(rows *table.Reader, opts Options) (*timeline, error) {
	columns, err := chooseTimeColumns(rows, opts)
	if err != nil {
		return nil, err
	}
	l := &timeline{opts: opts, columns: columns, spelled: map[timestamp.Date]int32{}, numbered: map[int64]int32{}}
	l.mayBeHours = columns.clock >= 0 && !columns.hours && !hasWord(rows.Name(columns.clock), []string{"hhmm"})
	// The ways hardly overlap, so the one that fits most of the sample is the column's.
	best := 0.0
	for _, numbers := range numberings {
		share := rows.Share(columns.date[0], func(cell string) bool {
			settled, _ := timestamp.Parser{}.Detect([]string{cell}, numbers)
			return settled.Numbers == numbers
		})
		if share > best {
			best, l.numbers = share, numbers
		}
	}
	return l, nil
}

// add takes the current row. A dropped event's time need not be readable.
func (l *timeline) add(rows *table.Reader, e event) error {
	timed := timedEvent{event: e, line: uint32(rows.Line)}
	present, err := l.read(rows, &timed)
	if present && err == nil {
		l.events = append(l.events, timed)
	}
	if e.node == dropped {
		return nil
	}
	if l.placed++; !present {
		l.untimed++
	} else if err == nil && l.dates[timed.date].line == 0 {
		l.dates[timed.date].line = rows.Line
	}
	return err
}

func (l *timeline) read(rows *table.Reader, e *timedEvent) (present bool, err error) {
	cell := l.columns.dateText(rows)
	if cell == "" {
		return false, nil
	}
	if !l.readNumber(cell, e) && !l.readSpelled(cell, e) {
		return true, rows.Errorf(rows.Line, "%s in %s is not a date or a time like the others; correct or empty it, or name another column with {time}",
			text.Quote(cell), describeAll(rows, l.columns.date))
	}
	l.mayBeHours = l.mayBeHours && e.clock == 0
	// A time of day in the date's own cell outranks a column that was only guessed.
	if l.columns.clock < 0 || e.clock > 0 && !strings.Contains(l.opts.Time, ",") {
		return true, nil
	}
	if cell = rows.Cells[l.columns.clock]; isGap(cell) {
		return l.opts.Every.Exact == 0, nil // the date is enough for whole days
	}
	clock, ok := l.columns.readClock(cell)
	l.mayBeHours = l.mayBeHours && number.Digits(cell) && len(cell) <= 2 && clock <= 24*time.Minute
	if !ok && l.opts.Every.Exact > 0 {
		return true, rows.Errorf(rows.Line, "%s in %s is not a time of day; correct or empty it", text.Quote(cell), rows.Describe(l.columns.clock))
	} else if ok {
		e.clock = clock
	}
	return true, nil
}

func (l *timeline) readSpelled(cell string, e *timedEvent) (ok bool) {
	key, clock, ok := timestamp.Split(cell)
	if !ok {
		return false
	}
	e.clock = clock
	if e.date, ok = l.spelled[key]; !ok {
		e.date, l.spelled[key] = int32(len(l.dates)), int32(len(l.dates))
		l.dates = append(l.dates, date{text: strings.Clone(cell), clock: clock, period: key.Period()})
	}
	return true
}

func (l *timeline) readNumber(cell string, e *timedEvent) (ok bool) {
	if strings.Trim(cell, "0123456789.,eE+") != "" {
		return false
	}
	if _, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64); err != nil {
		return false
	}
	if l.numbers == timestamp.NoNumbers { // the first among dates that are spelled out
		settled, _ := timestamp.Parser{}.Detect([]string{cell}, numberings[1:]...)
		l.numbers = settled.Numbers
	}
	t, last, err := timestamp.Parser{Numbers: l.numbers}.Period(cell)
	if err != nil {
		return false
	}
	midnight := t.Truncate(day)
	e.clock = t.Sub(midnight)
	if e.date, ok = l.numbered[midnight.Unix()]; !ok {
		e.date, l.numbered[midnight.Unix()] = int32(len(l.dates)), int32(len(l.dates))
		l.dates = append(l.dates, date{midnight: midnight, period: timestamp.Duration{Exact: last.Sub(t)}})
	}
	return true
}

// settleDates reads each distinct date in the order that all of them show.
func (l *timeline) settleDates(rows *table.Reader) error {
	var texts []string
	for _, d := range l.dates {
		if d.text != "" {
			texts = append(texts, d.text)
		}
	}
	slices.Sort(texts)
	parser, note := timestamp.Parser{Order: timestamp.Order(l.opts.Dates)}.Detect(texts)
	if note.String() != "" {
		rows.Notef("%s", note)
	}
	for i, d := range l.dates {
		if d.text == "" {
			continue
		}
		if t, err := parser.Parse(d.text); err == nil {
			l.dates[i].midnight = t.Add(-d.clock)
		} else if d.line > 0 {
			return rows.Errorf(d.line, "%s %w", text.Quote(d.text), err)
		}
	}
	return nil
}

// settleHours takes a column that never passes 24 for hours, and not for 00:01 to 00:24.
// The start of a busy day cannot show that, so it waits for the whole column.
func (l *timeline) settleHours(rows *table.Reader) {
	if !l.mayBeHours || !slices.ContainsFunc(l.events, func(e timedEvent) bool { return e.clock > 0 }) {
		return
	}
	for i := range l.events {
		l.events[i].clock *= 60
	}
	rows.Notef("took the numbers in %s for hours, since none is above 24", rows.Describe(l.columns.clock))
}

// at returns an event's time, on the clocks of the user's zone if there is one.
func (l *timeline) at(e timedEvent) time.Time {
	t := l.dates[e.date].midnight.Add(e.clock)
	switch {
	case l.opts.Zone == nil:
		return t
	case timestamp.HasZone(t):
		return t.In(l.opts.Zone)
	}
	t, _, _ = timestamp.Instants(t, l.opts.Zone)
	return t
}

// settle returns the events between From and To.
func (l *timeline) settle(rows *table.Reader) ([]timedEvent, error) {
	if err := l.settleDates(rows); err != nil {
		return nil, err
	}
	l.settleHours(rows)
	skipped, repeated, kept := 0, 0, l.events[:0]
	for _, e := range l.events {
		midnight := l.dates[e.date].midnight
		if midnight.IsZero() {
			continue
		}
		t := l.at(e)
		within := timestamp.Within(t, l.opts.From, l.opts.To)
		if within {
			kept = append(kept, e)
		}
		if e.node == dropped {
			continue
		}
		l.first, l.last = earlier(cmp.Or(l.first, t), t), later(cmp.Or(l.last, t), t)
		if !within {
			l.outside++
		} else if l.opts.Zone != nil && l.opts.Every.Exact > 0 && !timestamp.HasZone(midnight) {
			if first, last, exists := timestamp.Instants(midnight.Add(e.clock), l.opts.Zone); !exists {
				skipped++
			} else if !first.Equal(last) {
				repeated++
			}
		}
	}
	if l.opts.Time == "" || l.columns.clock >= 0 && !strings.Contains(l.opts.Time, ",") {
		rows.Notef("took the times from %s; {time} names another", l.columns.describe(rows))
	}
	if l.numbers == timestamp.Unix && l.opts.Zone == nil {
		rows.Notef("Unix times are counted in UTC; {zone} gives local days and hours")
	}
	for _, note := range []struct {
		events int
		format string
	}{
		{l.untimed, "dropped %s without a time"},
		{l.outside, "left out %s before {from} or after {to}"},
		{skipped, "counted %s from an hour that the clocks skip in the hour after it; check {zone}"},
		{repeated, "counted %s from an hour that the clocks repeat in its first pass, since no offset tells the two apart"},
	} {
		if note.events > 0 {
			rows.Notef(note.format, text.Count(note.events, "event"))
		}
	}
	return kept, nil
}

func (l *timeline) whyNone(rows *table.Reader) error {
	if l.outside == 0 {
		return rows.Errorf(0, "no event on the graph has a time in %s; name another with {time}", l.columns.describe(rows))
	}
	return rows.Errorf(0, "no event lies between {from} and {to}; they run from %s to %s", timestamp.Format(l.first), timestamp.Format(l.last))
}

func earlier(a, b time.Time) time.Time {
	if timestamp.Compare(b, a) < 0 {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if timestamp.Compare(b, a) > 0 {
		return b
	}
	return a
}
