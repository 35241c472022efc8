package signalfile

import (
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// parse returns a cell of the current row. A word is NaN for now: only the
// whole column shows whether it is a stray or the column is text.
func (s *sheet) parse(sig *signal, column int) (float64, error) {
	value, err := s.rows.Number(column)
	if err == nil && slices.Contains(s.missing.numbers, value) || err != nil && s.missing.hasWord(s.rows.Cells[column]) {
		return math.NaN(), nil
	}
	if err == nil && value-value == 0 {
		sig.numbers++
		return value, nil
	}
	if err == nil && math.IsNaN(value) {
		return value, nil
	}
	cell, problem := s.rows.Cells[column], "is not a number"
	switch isTrue := strings.EqualFold(cell, "true"); {
	case err == nil:
		sig.numbers++
		problem = "is infinite"
	case !errors.Is(err, table.ErrWord):
		return 0, err
	case isTrue:
		sig.booleans++
		return 1, nil
	case strings.EqualFold(cell, "false"):
		sig.booleans++
		return 0, nil
	default:
		sig.words++
	}
	if sig.fault == nil {
		sig.fault = s.Errorf(s.rows.Line, "%s in %s %s; correct it, or if it stands for no value, name it with {missing}",
			text.Quote(cell), s.rows.Describe(column), problem)
	}
	if sig.numeric {
		return 0, sig.fault
	}
	return math.NaN(), nil
}

func (s *sheet) place(g *group, e entry, id string, exact bool) error {
	if exact {
		return s.store(g, e)
	}
	const overhead = 8
	if s.held += len(e.values) + overhead; s.held/2 > s.opts.MaxValues+overhead*s.size {
		return s.Errorf(e.line, "%w: too many rows have respelled ids, such as %s; spell them as the graph does", ErrTooLarge, text.Quote(id))
	}
	s.respelled = append(s.respelled, respelledEntry{entry{e.line, e.node, slices.Clone(e.values)}, g, strings.Clone(id)})
	return nil
}

func (s *sheet) store(g *group, e entry) error {
	if g.lines[e.node] != 0 {
		return s.merge(g, e)
	}
	if g.lines[e.node] = shortLine(e.line); s.spool != nil {
		return s.spoolRow(g, e.node, e.values)
	}
	for i, value := range e.values {
		sig := g.signals[i]
		if sig.values == nil {
			if math.IsNaN(value) {
				continue
			}
			if err := s.allocate(sig); err != nil {
				return err
			}
		}
		sig.values[e.node] = value
	}
	return nil
}

// merge adds a node's further row to its first.
func (s *sheet) merge(g *group, e entry) error {
	id := text.Quote(s.matcher.Nodes.ID(e.node))
	if s.opts.Duplicates == "" {
		remedy := s.duplicatesRemedy("")
		if s.form == long || s.form == transposed {
			id, remedy = id+" in signal "+text.Quote(g.signals[0].name), s.duplicatesRemedy(g.signals[0].name)
		} else if s.rows.Width > 2 {
			remedy = option.Sprintf("%s, or {time COLUMN} for a long table", remedy)
		}
		if first := s.rows.Sample[0]; s.rows.Header == nil && int(g.lines[e.node]) == first.Line && table.CountsFromZero(first.Cells) {
			remedy = option.Sprintf("{header yes} if that is the header of pandas, or else %s", remedy)
		}
		return s.Errorf(e.line, "node %s is already on line %d; give %s", id, g.lines[e.node], remedy)
	}
	for i, value := range e.values {
		sig := g.signals[i]
		if math.IsNaN(value) {
			continue
		}
		if sig.values == nil {
			if err := s.allocate(sig); err != nil {
				return err
			}
		}
		if sig.add(e.node, value, s.opts.Duplicates); math.IsInf(sig.values[e.node], 0) {
			return s.Errorf(e.line, "the sum for node %s overflows; rescale the values", id)
		}
	}
	return nil
}

func (sig *signal) add(node int, value float64, how Duplicates) {
	if math.IsNaN(sig.values[node]) {
		sig.values[node] = value
		return
	}
	sig.values[node] += value
	if how == DuplicatesMean {
		if sig.counts == nil {
			sig.counts = slices.Repeat([]int32{1}, len(sig.values))
		}
		sig.counts[node]++
	}
}

// absorb adds the values of another signal, as further rows would be.
func (sig *signal) absorb(other *signal, how Duplicates) {
	for node, value := range other.values {
		if math.IsNaN(value) {
			continue
		}
		if sig.add(node, value, how); other.counts != nil {
			if sig.counts == nil {
				sig.counts = slices.Repeat([]int32{1}, len(sig.values))
			}
			sig.counts[node] += other.counts[node] - 1
		}
	}
}

// average turns sums into means, where those were asked for.
func (sig *signal) average() {
	for node, count := range sig.counts {
		sig.values[node] /= float64(count)
	}
	sig.counts = nil
}

// duplicatesRemedy says what to give for a repeat in the signal that has the name.
func (s *sheet) duplicatesRemedy(name string) option.Message {
	remedy := option.Sprintf("{duplicates sum} or {duplicates mean}")
	isClockTime := func(t time.Time) bool { return !timestamp.HasZone(t) && (t.Hour() > 0 || strings.Contains(name, ":")) }
	if s.opts.Zone == nil && slices.ContainsFunc(s.opts.parser().Readings(name, s.key.numbers...), isClockTime) {
		return option.Sprintf("{zone} if the clocks went back then, or else %s", remedy)
	}
	return remedy
}
