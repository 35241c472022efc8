package signalfile

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// watchForZero looks at a cell of the current row, be its signal wanted or not.
// A list of counts that has a zero anywhere would have listed the others too.
func (s *sheet) watchForZero(column int) {
	if cell := s.rows.Cells[column]; s.mayOmitZeros && cell != "" && cell[0] == '0' {
		value, ok := number.Parse(cell, '.')
		if !ok {
			value, ok = number.Parse(cell, ',')
		}
		s.mayOmitZeros = !ok || value != 0
	}
}

// checkCounts notes a signal that is mostly fractions, where counts are expected.
func (s *sheet) checkCounts(name string, values []float64) {
	if !s.opts.Counts || s.notedRates {
		return
	}
	fractions, filled, example := 0, 0, 0.0
	for _, value := range values {
		if value > 0 {
			if filled++; value != math.Trunc(value) {
				fractions, example = fractions+1, value
			}
		}
	}
	if 2*fractions > filled {
		s.notedRates, s.mayOmitZeros = true, false
		s.Notef("%s has fractions such as %v, so it may be rates; the Poisson model needs the counts themselves, with the population in {expected}",
			text.Quote(name), example)
	}
}

func (s *sheet) isExpected(name string) bool {
	return s.opts.Expected != "" && sameName(s.opts.Expected, name)
}

// setAsideExpected takes the signal of expected values from among the others.
func (s *sheet) setAsideExpected(signals []*signal) ([]*signal, error) {
	if s.opts.Expected == "" || s.expectedColumn >= 0 {
		return signals, nil
	}
	i := slices.IndexFunc(signals, func(sig *signal) bool { return sig.name == s.opts.Expected })
	if i < 0 {
		i = slices.IndexFunc(signals, func(sig *signal) bool { return s.isExpected(sig.name) })
	}
	switch {
	case i < 0:
		return nil, s.Errorf(0, "{expected} names %s, but the columns are %s", text.Quote(s.opts.Expected), text.List(s.columnsFor(signals)))
	case len(signals) == 1:
		return nil, s.onlyExpected()
	}
	s.expected = signals[i]
	s.expected.numeric, s.expected.isExpected = true, true
	return slices.Delete(signals, i, i+1), nil
}

func (s *sheet) columnsFor(signals []*signal) []string {
	if s.form == long && s.rows.Header != nil {
		return s.rows.Header
	}
	return namesOf(signals)
}

func (s *sheet) onlyExpected() error {
	return s.Errorf(0, "{expected} names the column %s, so the table needs a signal beside it", text.Quote(s.opts.Expected))
}

// rememberExpected keeps the first expected value of a node in a long table, for
// the snapshots before its first row.
func (s *sheet) rememberExpected(node int) {
	if s.lastExpected == nil {
		s.lastExpected = slices.Repeat([]float64{math.NaN()}, s.size)
	}
	if math.IsNaN(s.lastExpected[node]) {
		// A bad cell is reported where its row is stored.
		if value, err := s.rows.Number(s.expectedColumn); err == nil && !slices.Contains(s.missing.numbers, value) {
			s.lastExpected[node] = value
		}
	}
}

// carryExpected returns a snapshot's expected values. A node without one keeps
// its last. Snapshots that follow each other share a slice while nothing changes.
func (s *sheet) carryExpected(own []float64) []float64 {
	changed := false
	for node, value := range own {
		if math.IsNaN(value) {
			own[node] = s.lastExpected[node]
		} else {
			changed = changed || value != s.lastExpected[node]
		}
	}
	if changed {
		s.lastExpected = own
	}
	return s.lastExpected
}

// expectedValues returns those of each signal, or nil if none were asked for.
func (s *sheet) expectedValues() (all [][]float64) {
	if s.expected != nil {
		s.expected.average()
		return slices.Repeat([][]float64{s.expected.values}, len(s.signals))
	}
	if s.expectedColumn < 0 {
		return nil
	}
	// Where rows are added up, the first of them alone is too little.
	for _, sig := range slices.Backward(s.signals) {
		own := sig.group.signals[1]
		own.average()
		for node, value := range own.values {
			if s.opts.Duplicates != "" && !math.IsNaN(value) {
				s.lastExpected[node] = value
			}
		}
	}
	for _, sig := range s.signals {
		all = append(all, s.carryExpected(sig.group.signals[1].values))
	}
	return all
}
