package signalfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/textio/number"
)

// readWide reads a row for each node and a column for each signal.
func (s *sheet) readWide() error {
	id := s.idColumn
	columns, all, err := s.pickColumns(id)
	if err != nil {
		return err
	}
	b := batch{sheet: s, group: s.newGroup(s.signals...)}
	s.startSpool(b.group)
	values := make([]float64, len(columns))
	blocks := s.rows.Blocks(id, columns, s.matcher.ExactAll())
	for {
		// While zeros may be omitted, cells that no block holds are watched too.
		if !s.mayOmitZeros {
			if block, ok := blocks.Next(); ok {
				if err := b.storeBlock(block); err != nil {
					return err
				}
				continue
			}
		}
		if !s.rows.Next() {
			return s.rows.Err()
		}
		for i := 0; s.mayOmitZeros && i < len(all); i++ {
			s.watchForZero(all[i])
		}
		if err := s.readWideRow(b.group, id, columns, values); err != nil {
			return err
		}
	}
}

func (s *sheet) readWideRow(g *group, id int, columns []int, values []float64) (err error) {
	rows := s.rows
	node, exact := s.find(rows.Cells[id], rows.Line)
	if node < 0 {
		return nil
	}
	for i, column := range columns {
		if values[i], err = s.parse(g.signals[i], column); err != nil {
			return err
		}
	}
	return s.place(g, entry{rows.Line, node, values}, rows.Cells[id], exact)
}

// pickColumns adds a signal for each column that is wanted. It returns their
// columns, and all that could have been picked.
func (s *sheet) pickColumns(id int) (wanted, all []int, err error) {
	rows := s.rows
	first := rows.FirstNamed()
	if id > 0 && first == 0 && rows.Width > 2 && len(s.opts.Columns) == 0 && len(rows.Sample) > 1 && rows.MayBeIndex(0) {
		s.Notef("skipped %s, which numbers the rows; {column} picks it", rows.Describe(0))
		first = 1
	}
	for column := range rows.Width {
		if isIndex := column < first && id >= 0; column != id && !isIndex {
			all = append(all, column)
		}
	}
	var signals, others []*signal
	notData := s.placesAndDates(all)
	for _, column := range all {
		sig := &signal{name: strings.Clone(rows.Name(column)), column: column, numeric: len(s.opts.Columns) > 0}
		sig.unnamed = sig.name == "" && column >= rows.Needed
		if sig.name == "" && (len(all) == 1 || rows.Header == nil && column < rows.Needed && rows.Needed <= 2 && id >= 0) {
			sig.name = "value"
		} else if sig.name == "" {
			sig.name = "column" + strconv.Itoa(column+1)
		}
		if signals = append(signals, sig); slices.Contains(notData, column) && len(s.opts.Columns) == 0 {
			others = append(others, sig)
		}
	}
	if s.key = (key{numbers: s.unnamedNumbers()}); areRecentTimes(rows.Header) {
		s.key.numbers = anyNumbers
	}
	if s.signals, err = s.arrange(s.skip(signals, others, "says where or when")); err != nil {
		return nil, nil, err
	}
	if s.expected != nil {
		s.signals = append(s.signals, s.expected)
	}
	for _, sig := range s.signals {
		wanted = append(wanted, sig.column)
	}
	all = slices.DeleteFunc(all, func(column int) bool { return slices.Contains(notData, column) || s.isExpected(rows.Name(column)) })
	return wanted, all, s.checkSize()
}

// checkSize refuses a table that is too wide before its values take any memory.
func (s *sheet) checkSize() error {
	if len(s.signals) > s.mostSignals() {
		return s.tooManySignals()
	}
	filled := 0
	for _, sig := range s.signals {
		if err := s.checkName(sig.name); err != nil {
			return err
		}
		if len(s.signals) > s.mostFilled() && s.rows.Share(sig.column, number.Is) > 0 {
			filled++
		}
	}
	if filled > s.mostFilled() {
		return s.tooManyValues(filled)
	}
	return nil
}
