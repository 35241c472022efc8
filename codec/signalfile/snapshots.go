package signalfile

import (
	"io"
	"math"
	"slices"
	"time"

	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// snapshots reads a long or a transposed table that runs forward in time.
type snapshots struct {
	*sheet
	order   sequence
	ordered bool // a first pass has seen that every row is in order

	open     bool // rows may still join the current snapshot
	name     string
	current  *group       // nil if the snapshot is not wanted
	placed   int          // rows in it
	seen     map[int]bool // its nodes, if its time comes twice
	waiting  *keyedRow    // the first row of the next
	earliest time.Time
	quiet    []*signal // the times without a row that are still to come

	yielded                 int
	judgedIDs, judgedAbsent bool
	err                     error
}

func newSnapshots(s *sheet, found survey) *snapshots {
	if !found.complete && s.opts.Dates == "" && !showsOrder(found.names...) {
		found.parser.Order = ""
	}
	s.useParser(found.parser, found.note, found.names)
	s.mayOmitZeros, s.lastExpected, s.streamed = s.mayOmitZeros && !found.hasZero, found.expected, make([]bool, s.size)
	if s.expectedColumn >= 0 && s.lastExpected == nil {
		s.lastExpected = slices.Repeat([]float64{math.NaN()}, s.size)
	}
	r := &snapshots{sheet: s, order: sequence{parser: found.parser}, ordered: found.complete}
	if s.mayOmitZeros && found.times != nil {
		r.quiet = s.nameQuiet(found.times, found.names[0])
	}
	return r
}

// showsOrder reports whether one of the names is a date with the day first and
// not with the month first, or the reverse.
func showsOrder(names ...string) bool {
	for _, name := range names {
		_, dayFirst := timestamp.Parser{Order: timestamp.DayFirst}.Parse(name)
		_, monthFirst := timestamp.Parser{Order: timestamp.MonthFirst}.Parse(name)
		if (dayFirst == nil) != (monthFirst == nil) {
			return true
		}
	}
	return false
}

func (r *snapshots) next() (Snapshot, error) {
	for r.err == nil || r.err == io.EOF && r.quietIsDue() { //nolint:errorlint // step returns it bare
		if r.quietIsDue() {
			return r.nextQuiet()
		}
		complete, err := r.step()
		if r.err = err; complete != nil && (err == nil || err == io.EOF) { //nolint:errorlint // step returns it bare
			snapshot, err := r.close(complete)
			if err == nil {
				return snapshot, nil
			}
			r.err = err
		}
	}
	if r.err == io.EOF { //nolint:errorlint // as above
		if err := r.judge(); err != nil {
			r.err = err
		} else if r.yielded == 0 && r.opts.hasRange() {
			r.err = r.emptyRange(r.earliest, r.order.last)
		}
	}
	return Snapshot{}, r.err
}

// step takes one row, and returns the snapshot that is complete with it or before it.
func (r *snapshots) step() (complete *group, err error) {
	var row keyedRow
	if r.waiting != nil {
		row, r.waiting = *r.waiting, nil
	} else {
		var ok bool
		if row, ok, err = r.nextKeyed(); err != nil {
			return nil, err
		} else if !ok {
			return r.release(), io.EOF
		}
	}
	if !r.open || row.name != r.name || r.seen[row.node] {
		if r.open && !r.respells(row) {
			r.waiting = new(row)
			return r.release(), nil
		} else if !r.open {
			if err := r.begin(row); err != nil {
				return nil, err
			}
		}
	}
	if r.placed++; r.seen != nil {
		r.seen[row.node] = true
	}
	if r.current != nil {
		if err := r.placeRow(r.current, row); err != nil {
			return nil, err
		}
	}
	// No further row can belong to it, so a live reader need not wait for one.
	if r.opts.Duplicates == "" && (r.form == transposed || r.opts.Follow && r.placed == r.size) {
		return r.release(), nil
	}
	return nil, nil
}

// respells reports whether a row has the current time in another spelling.
func (r *snapshots) respells(row keyedRow) bool {
	t, _, err := r.order.read(r.sheet, row.name, r.seen[row.node])
	return r.key.dated && err == nil && t.Equal(r.order.last)
}

func (r *snapshots) release() (g *group) {
	g, r.current, r.open, r.seen = r.current, nil, false, nil
	return g
}

// begin starts the snapshot of a row, whose time must be later than the last.
func (r *snapshots) begin(row keyedRow) (err error) {
	line, repeats := r.rows.Line, row.name == r.name
	var t time.Time
	var again bool
	if r.key.dated {
		if r.parser.Order == "" && showsOrder(row.name) {
			r.parser, _ = r.parser.Detect([]string{row.name})
			r.order.parser = r.parser
		}
		if t, again, err = r.order.read(r.sheet, row.name, repeats); err != nil {
			return r.badTime(line, row.name)
		}
		switch last := r.order.last; {
		case !r.order.started:
			r.earliest = t
		case timestamp.HasZone(t) != timestamp.HasZone(last):
			return r.mixedOffsets(line, row.name)
		case t.Before(last):
			return r.backwards(line, row.name)
		default:
			repeats = t.Equal(last)
		}
		r.order.last, r.order.started = t, true
	}
	switch {
	case repeats:
		return r.Errorf(line, "%s comes again; give %s", text.Quote(row.name), r.duplicatesRemedy(row.name))
	case !r.key.dated && r.opts.hasRange():
		return r.notInRange(line, row.name)
	case (r.ordered && r.yielded > 0 || r.opts.Follow) && !timestamp.Within(t.Add(-time.Hour), time.Time{}, r.opts.To):
		return io.EOF // not even a change of clocks brings a later row back into the range
	}
	r.open, r.name, r.placed = true, row.name, 0
	if _, _, twice := r.passes(r.parser, row.name); twice && (r.opts.Duplicates == "" || r.form == transposed) {
		r.seen = map[int]bool{}
	}
	if !timestamp.Within(t, r.opts.From, r.opts.To) {
		return nil
	}
	r.allocated = 0
	if r.current, err = r.newKeyed(row.name); err != nil {
		return err
	}
	if r.current.signals[0].time = t; again {
		r.nameAgain(r.current.signals[0])
	}
	return nil
}

func (r *snapshots) backwards(line int, name string) error {
	const message = "%s is earlier than the %s above it, and this input is read only once; sort its rows by time"
	if r.opts.Zone == nil && !timestamp.HasZone(r.order.last) {
		return r.Errorf(line, message+", or give {zone} if the clocks went back", text.Quote(name), text.Quote(r.name))
	}
	return r.Errorf(line, message, text.Quote(name), text.Quote(r.name))
}

// close completes a snapshot as [sheet.readWhole] would.
func (r *snapshots) close(g *group) (Snapshot, error) {
	if err := r.storeRespelled(); err != nil {
		return Snapshot{}, err
	}
	for node, line := range g.lines {
		r.streamed[node] = r.streamed[node] || line != 0
	}
	if err := r.inspect(g.signals[0]); err != nil {
		return Snapshot{}, err
	}
	return r.complete(g)
}

func (r *snapshots) complete(g *group) (Snapshot, error) {
	sig := g.signals[0]
	r.fillAbsent(g)
	snapshot := Snapshot{Name: sig.name, Time: sig.time, Values: sig.values}
	if r.expectedColumn >= 0 {
		g.signals[1].average()
		snapshot.Expected = r.carryExpected(g.signals[1].values)
	}
	if r.yielded++; r.opts.Strict || r.opts.Follow || r.form == transposed {
		return snapshot, r.judge()
	}
	return snapshot, nil
}

// judge reports the odd ids and the absent nodes so far, each kind once.
func (r *snapshots) judge() error {
	if !r.judgedIDs && r.unknown.N+r.totals.N+len(r.matched) > 0 {
		r.judgedIDs = true
		if err := r.judgeIDs(); err != nil {
			return err
		}
	}
	if r.judgedAbsent || r.absent.N == 0 {
		return nil
	}
	r.judgedAbsent = true
	return r.judgeAbsent(r.yielded > 1)
}
