package signalfile

import (
	"slices"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// readWhole reads the rows of a table whose form is known, and judges what only
// all of them show.
func (s *sheet) readWhole() (*Table, error) {
	read := map[form]func() error{wide: s.readWide, bare: s.readBare, long: s.readKeyed, transposed: s.readKeyed}[s.form]
	for _, step := range []func() error{read, s.storeRespelled, s.endSpool, s.judgeIDs, s.arrangeKeyed, s.dropText, s.mergeEqualTimes, s.dropTotals} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	result, seen, groups := new(Table), map[string]bool{}, map[*group]bool{}
	for _, sig := range s.signals {
		if seen[sig.name] {
			return nil, s.repeatedName(sig.name)
		}
		seen[sig.name] = true
		if err := s.inspect(sig); err != nil {
			return nil, err
		}
		result.Names, result.Values = append(result.Names, sig.name), append(result.Values, sig.values)
		result.Times = append(result.Times, sig.time)
	}
	for _, sig := range s.signals {
		if !sig.timed {
			result.Times = nil
		}
		if !groups[sig.group] {
			groups[sig.group] = true
			s.fillAbsent(sig.group)
		}
	}
	if err := s.judgeAbsent(len(groups) > 1); err != nil {
		return nil, err
	}
	result.Expected, result.Notes = s.expectedValues(), s.Notes()
	return result, nil
}

// inspect completes a signal's values, and notes what is odd about them.
func (s *sheet) inspect(sig *signal) error {
	sig.average()
	values, err := s.valuesOf(sig)
	s.checkFillValues(values)
	s.checkCounts(sig.name, values)
	return err
}

// arrangeKeyed does for the names in a column what was done for a header before
// its rows were read.
func (s *sheet) arrangeKeyed() (err error) {
	if s.form == long || s.form == transposed {
		s.signals, err = s.arrange(s.signals)
		// Those without a group were passed over under every reading of their names.
		s.signals = slices.DeleteFunc(s.signals, func(sig *signal) bool { return sig.group == nil })
		return err
	}
	if s.expected == nil {
		return nil
	}
	if s.signals = s.signals[:len(s.signals)-1]; s.expected.values == nil {
		return s.Errorf(0, "{expected} names the column %s, which is empty", text.Quote(s.expected.name))
	}
	return nil
}

// warn records what was done about a problem, or fails if the reading is strict.
func (s *sheet) warn(problem, action option.Message) error {
	if s.opts.Strict {
		return s.Errorf(0, "%s, which {strict} refuses", problem)
	}
	s.Notef("%s; %s", problem, action)
	return nil
}

// dropText removes the columns that are mostly words, and refuses a word in the others.
func (s *sheet) dropText() error {
	var kept []*signal
	var skipped, logical []string
	for _, sig := range s.signals {
		switch {
		case sig.words > sig.numbers+sig.booleans:
			skipped = append(skipped, sig.name)
		case sig.fault != nil:
			return sig.fault
		case sig.hasValues() || !sig.unnamed && !sig.remark:
			if kept = append(kept, sig); sig.booleans > 0 {
				logical = append(logical, sig.name)
			}
		}
	}
	if len(kept) == 0 && len(skipped) > 0 {
		first := s.signals[slices.IndexFunc(s.signals, func(sig *signal) bool { return sig.words > 0 })]
		return option.Errorf("%w (the table has no column of numbers)", first.fault)
	}
	if len(kept) == 0 {
		return s.Errorf(0, "the table has no column of numbers")
	}
	if len(skipped) > 0 {
		s.Notef("skipped %s of text: %s", text.Count(len(skipped), "column"), text.List(skipped))
	}
	if len(logical) > 0 {
		s.Notef("read true as 1 and false as 0 in %s", text.List(logical))
	}
	s.signals = kept
	for _, sig := range kept {
		if !sig.hasValues() {
			if err := s.allocate(sig); err != nil {
				return err
			}
		}
	}
	return nil
}
