package archive

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/storage/archive/block"
	"github.com/piecewise-graph/piecewise/internal/storage/damage"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// Snapshot is a value for each node, in node order, at one time. NaN is missing.
type Snapshot struct {
	Time   time.Time
	Values []float64
}

// Tally counts snapshots by what an append did with them.
type Tally struct{ Added, Changed, Unchanged int }

// BatchRows returns how many snapshots a long import should append at a time.
func (f *File) BatchRows() int {
	if f.index == nil {
		return 1
	}
	nodes := f.index.Header().Nodes
	return fullRows(nodes) * min(max(1, mostSpanValues/(nodes*fullRows(nodes))), 16)
}

// Batch is the snapshots of one append, with its choices.
type Batch struct {
	Snapshots []Snapshot
	Tolerance float64
	Replace   bool
}

// Append stores the snapshots in one transaction.
func (f *File) Append(ctx context.Context, snapshots []Snapshot, tolerance float64, replace bool) (Tally, error) {
	tallies, err := f.AppendEach(ctx, []Batch{{snapshots, tolerance, replace}})
	if err != nil {
		return Tally{}, f.explain(err)
	}
	return tallies[0], nil
}

// AppendEach stores one batch after another, all in one transaction. Its errors
// about the snapshots do not name the file.
func (f *File) AppendEach(ctx context.Context, batches []Batch) ([]Tally, error) {
	r, err := f.begin(ctx)
	if err != nil {
		return nil, err
	}
	rows, tallies := make([][]row, len(batches)), make([]Tally, len(batches))
	for i, b := range batches {
		if rows[i], err = b.rows(r.Header().Nodes); err != nil {
			return nil, option.Classed(ErrUnfit, err)
		}
	}
	return tallies, f.update(func(tx *transaction) (bool, error) {
		var earliest time.Time
		for i, b := range batches {
			w := &writer{transaction: tx, layout: &f.layout, reader: r, grid: block.NewGrid(b.Tolerance), replace: b.Replace}
			if err := w.append(rows[i]); err != nil {
				return false, err
			}
			if tallies[i], earliest = w.Tally, Earlier(earliest, w.earliest); w.Added+w.Changed > 0 {
				tx.Tolerance = max(tx.Tolerance, b.Tolerance)
			}
		}
		tx.retract(earliest)
		f.changed = Earlier(f.changed, earliest)
		return !earliest.IsZero(), nil
	})
}

// rows checks the snapshots, and puts them in the order of their times.
func (b Batch) rows(nodes int) ([]row, error) {
	if !isTolerance(b.Tolerance) {
		return nil, option.Errorf("{tolerance} is %v; give 0 or a number above it", b.Tolerance)
	}
	rows := make([]row, len(b.Snapshots))
	for i, s := range b.Snapshots {
		if err := check(s, nodes); err != nil {
			return nil, err
		}
		rows[i] = row{stamp{s.Time.Round(0), math.Abs(b.Tolerance)}, s.Values, true}
	}
	slices.SortStableFunc(rows, func(a, b row) int { return a.time.Compare(b.time) })
	return rows, nil
}

func check(s Snapshot, nodes int) error {
	if _, offset := s.Time.Zone(); !isTime(s.Time.Unix(), int64(offset)) {
		return fmt.Errorf("a snapshot needs a time in the years 1 to 9999, and has %s", timestamp.Format(s.Time))
	}
	if len(s.Values) != nodes {
		return fmt.Errorf("the snapshot of %s has %d values for %d nodes", timestamp.Format(s.Time), len(s.Values), nodes)
	}
	for _, value := range s.Values {
		if math.Abs(value) > math.MaxFloat64 {
			return fmt.Errorf("the snapshot of %s has an infinite value", timestamp.Format(s.Time))
		}
	}
	return nil
}

// checkZones refuses to mix instants with wall clocks, which have no common order.
func (w *writer) checkZones(rows []row) error {
	for i, r := range rows {
		switch zoned := timestamp.HasZone(r.time); {
		case i == 0 && w.Snapshots == 0:
			w.Zoned = zoned
		case w.Zoned && !zoned:
			return option.Errorf("%s has no offset from UTC, and the archive's times have one; say where its clock is with {zone}", timestamp.Format(r.time))
		case !w.Zoned && zoned:
			return fmt.Errorf("%s has an offset from UTC, and the archive's times have none; give it without, or start a new archive", timestamp.Format(r.time))
		}
	}
	return nil
}

// append takes rows in the order of their times.
func (w *writer) append(rows []row) error {
	if err := w.checkZones(rows); err != nil {
		return option.Classed(ErrUnfit, err)
	}
	for len(rows) > 0 {
		s, err := w.spanAt(rows[0].time)
		if err != nil {
			return err
		} else if s == nil {
			return w.extend(rows)
		}
		n := sort.Search(len(rows), func(i int) bool { return rows[i].time.After(s.last()) })
		if err := w.amend(s, rows[:n]); err != nil {
			return err
		}
		rows = rows[n:]
	}
	return nil
}

// amend merges rows into the span that they belong in. One that overflows is
// split evenly, as a B-tree's page is, to leave room for more.
func (w *writer) amend(s *span, rows []row) error {
	stored, err := w.load(s)
	if err != nil {
		return err
	}
	before := w.Added + w.Changed
	if rows, err = w.merge(stored, rows); err != nil || w.Added+w.Changed == before {
		return err
	}
	if err := w.remove(s); err != nil {
		return err
	}
	after := s.After
	if string(after) < string(w.First) {
		after = nil // the span before was dropped, and the rows may be older than it
	}
	spans := (len(rows)-1)/fullRows(w.Nodes) + 1
	return w.store(after, rows, (len(rows)-1)/spans+1)
}

// extend adds rows after the last, together with the short spans that they fill up.
func (w *writer) extend(rows []row) (err error) {
	if rows, err = w.merge(nil, rows); err != nil {
		return err
	}
	after, full := w.Last, fullRows(w.Nodes)
	// The newest of a few stays apart, since more of its nodes may follow.
	apart := len(rows) < fewRows
	for _, size := range []int{full, min(headRows, full), min(fewRows, full)} {
		short := w.shortSpans(size, size+1-len(rows))
		for _, s := range short {
			stored, err := w.load(s)
			if errors.Is(err, damage.ErrCorrupt) {
				break // new snapshots are still stored
			} else if err != nil {
				return err
			}
			if err := w.remove(s); err != nil {
				return err
			}
			rows, after = append(stored, rows...), s.After
		}
		if short != nil {
			break
		}
	}
	if last := len(rows) - 1; apart && last > 0 {
		if err := w.store(after, rows[:last], full); err != nil {
			return err
		}
		after, rows = TimeKey(rows[last-1].time), rows[last:]
	}
	return w.store(after, rows, full)
}

// shortSpans returns the newest spans of less than a size, newest first, if they
// hold the rows needed. It stops once they add up to the size.
func (w *writer) shortSpans(size, needed int) (short []*span) {
	total := 0
	for i := 0; total < size; i++ {
		s := w.fromEnd(i)
		if s == nil || s.Rows >= size {
			break
		}
		short, total = append(short, s), total+s.Rows
	}
	if total < needed {
		return nil
	}
	return short
}

// fromEnd returns the span so far from the newest, or nil if none can be read.
func (w *writer) fromEnd(i int) *span {
	if i == len(w.newest) {
		var s *span
		if i == 0 {
			s, _ = w.spanAt(KeyTime(w.Last))
		} else {
			s, _ = w.spanBefore(w.newest[i-1])
		}
		w.newest = append(w.newest, s)
	}
	return w.newest[i]
}
