package archive

import (
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/storage/archive/block"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// writer changes spans within one transaction.
type writer struct {
	*transaction
	*layout
	reader  *index.Reader
	grid    block.Grid // for borrowed rows
	replace bool
	newest  []*span // those read so far, from the end
	Tally
	earliest time.Time // that was added or changed
}

// load returns all of a span's rows.
func (w *writer) load(s *span) ([]row, error) {
	columns, err := w.everyColumn(w.reader)
	if err != nil {
		return nil, err
	}
	parts := partsOf(columns, s.Width)
	blocks, err := w.fetch(s, parts)
	if err != nil {
		return nil, err
	}
	rows, values := make([]row, s.Rows), make([][]float64, s.Rows)
	for i, stamp := range s.stamps {
		values[i] = make([]float64, len(columns))
		rows[i] = row{stamp: stamp, values: values[i]}
	}
	return rows, w.decode(w.reader, s, parts, blocks, values)
}

func (w *writer) remove(s *span) error { return guarded(func() error { return w.deleteSpan(s) }) }

// store writes rows as spans of a size, which follow the span with a key.
func (w *writer) store(after []byte, rows []row, size int) error {
	for rows := range slices.Chunk(rows, size) {
		s := &span{spanRecord: spanRecord{
			After: after, Rows: len(rows), Times: encodeStamps(rows), Width: blockWidth(rows), Head: len(rows) < min(headRows, fullRows(w.Nodes)),
		}}
		for _, r := range rows {
			s.stamps = append(s.stamps, r.stamp)
		}
		blocks, err := w.encode(w.reader, s, rows, w.grid)
		if err != nil {
			return err
		}
		if err := guarded(func() error { return w.putSpan(s, blocks) }); err != nil {
			return err
		}
		after = TimeKey(s.last())
	}
	return nil
}

// merge returns the stored rows with the new ones among them, and counts the new.
func (w *writer) merge(stored, rows []row) ([]row, error) {
	merged := make([]row, 0, len(stored)+len(rows))
	for _, r := range rows {
		for len(stored) > 0 && !stored[0].time.After(r.time) {
			merged, stored = append(merged, stored[0]), stored[1:]
		}
		if last := len(merged) - 1; last < 0 || !merged[last].time.Equal(r.time) {
			merged = append(merged, r)
			w.Added++
			w.earliest = Earlier(w.earliest, r.time)
		} else if err := w.overlay(&merged[last], r); err != nil {
			return nil, err
		}
	}
	return append(merged, stored...), nil
}

// overlay puts the values of a row into one of the same time.
func (w *writer) overlay(old *row, r row) error {
	twice := old.borrowed
	if twice {
		old.values, old.borrowed = slices.Clone(old.values), false
		for node, value := range old.values {
			old.values[node] = w.grid.Round(value)
		}
	}
	changed := false
	for node, value := range r.values {
		was := old.values[node]
		if math.IsNaN(value) || value == was {
			continue
		}
		switch rounded := w.grid.Round(value); {
		case rounded == was:
		case math.IsNaN(was) || w.replace:
			old.values[node], changed = rounded, true
		case !block.Within(value, was, old.tolerance):
			return w.conflict(r.time, node, was, value, twice)
		}
	}
	if changed {
		old.tolerance = max(old.tolerance, r.tolerance)
		w.Changed++
		w.earliest = Earlier(w.earliest, r.time)
	} else {
		w.Unchanged++
	}
	return nil
}

func (w *writer) conflict(t time.Time, node int, was, value float64, twice bool) error {
	ids, err := w.reader.IDs()
	if err != nil {
		return err
	}
	problem := "node %s has %s at %s, not %s; {replace} overwrites it"
	if twice {
		problem = "node %s is given both %s at %s and %s; {replace} keeps the later, and {zone} tells apart an hour that clocks repeat"
	}
	return option.Classed(ErrConflict, option.Errorf(problem, strconv.Quote(ids.ID(node)), cell.AppendNumber(nil, was), timestamp.Format(t), cell.AppendNumber(nil, value)))
}
