package table

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// ErrWord is what [Reader.Number] returns for a cell that is not a number.
var ErrWord = errors.New("not a number")

// surveyBytes is how far a reader looks ahead to settle a number like 1,234.
const surveyBytes = 1 << 20

// marks holds what is known of each column's decimal mark: '.', ',' or 0.
type marks struct {
	settled  []byte
	hinted   []byte // by the survey; nil before it
	shared   byte   // the mark of the file as a whole, once surveyed
	imposed  bool   // by Options.Decimal
	reported bool
	labels   []int // columns that say nothing about the mark

	commaInText bool // set by [Reader.WithDecimal]
}

func newMarks(width int, decimal string) *marks {
	mark := map[string]byte{"point": '.', "comma": ','}[decimal]
	return &marks{settled: slices.Repeat([]byte{mark}, width), imposed: mark != 0}
}

// Labels names columns of ids or names. One like "1,2" is then not taken for a
// sign that the other columns have decimal commas.
func (r *Reader) Labels(columns ...int) { r.marks.labels = append(r.marks.labels, columns...) }

// Plain is [Reader.Number] for a cell that is empty or a finite number beyond
// doubt. It draws no conclusions about the column.
func (r *Reader) Plain(column int) (value float64, ok bool) {
	cell := r.Cells[column]
	if cell == "" {
		return math.NaN(), true
	}
	value, ok = number.Plain(cell)
	return value, ok && value-value == 0 && (r.marks.settled[column] == '.' || strings.IndexByte(cell, '.') < 0)
}

// Number returns the value of a cell of the current row, NaN if it is missing.
// It may be infinite.
func (r *Reader) Number(column int) (float64, error) {
	if value, ok := r.Plain(column); ok {
		return value, nil
	}
	cell := r.Cells[column]
	if number.Missing(cell) {
		return math.NaN(), nil
	}
	if mark := r.marks.settled[column]; mark != 0 {
		if value, ok := number.Parse(cell, mark); ok {
			return value, nil
		}
	}
	mark, ambiguous, ok := evidence(cell)
	switch {
	case !ok:
		return 0, ErrWord
	case r.marks.commaInText: // one column of JSON can hold both numbers and text
		value, _ := number.Parse(cell, '.')
		return value, nil
	case r.marks.settled[column] != 0:
		return 0, r.conflict(column)
	case ambiguous:
		if mark = r.settle(column); mark == 0 {
			return 0, r.Errorf(r.Line, "%s in %s could have decimals or thousands; give {decimal point} or {decimal comma}",
				text.Quote(cell), r.Describe(column))
		}
	}
	r.marks.settled[column] = mark
	if mark == 0 {
		mark = '.'
	}
	value, _ := number.Parse(cell, mark)
	return value, nil
}

// Finite is [Reader.Number] for a cell that must hold a finite number.
func (r *Reader) Finite(column int) (float64, error) {
	value, err := r.Number(column)
	if errors.Is(err, ErrWord) || err == nil && (math.IsNaN(value) || math.IsInf(value, 0)) {
		err = r.Errorf(r.Line, "%s in %s is not a finite number", text.Quote(r.Cells[column]), r.Describe(column))
	}
	return value, err
}

func (r *Reader) conflict(column int) error {
	cause := option.Sprintf("the numbers above it; write them all one way, or give {decimal}")
	if r.marks.imposed {
		cause = option.Sprintf("the one asked for; check {decimal}")
	}
	if (r.Origin != text.FromText || r.cursor == nil) && r.marks.settled[column] == '.' {
		cause = option.Sprintf("a point, and is stored as text; give {decimal comma}")
	}
	return r.Errorf(r.Line, "%s in %s has another decimal mark than %s", text.Quote(r.Cells[column]), r.Describe(column), cause)
}

// evidence returns the only decimal mark with which cell is a number, or 0 if
// both will do; it is ambiguous if they give different values.
func evidence(cell string) (mark byte, ambiguous, ok bool) {
	withPoint, point := number.Parse(cell, '.')
	withComma, comma := number.Parse(cell, ',')
	switch {
	case point && comma:
		return 0, withPoint != withComma, true
	case point:
		return '.', false, true
	case comma:
		return ',', false, true
	}
	return 0, false, false
}

// settle finds the decimal mark of a column whose cell is like 1,234 or 1.234:
// from the rows below, else from the other columns, else by the custom that
// goes with the delimiter. It returns 0 if there is none.
func (r *Reader) settle(column int) byte {
	m := r.marks
	if m.hinted == nil {
		r.survey(column)
	}
	cell := r.Cells[column]
	hasPoint := strings.Contains(cell, ".")
	switch {
	case m.hinted[column] != 0:
		return m.hinted[column]
	case hasPoint && m.shared != ',' && r.delimiter != ';':
		return '.'
	case m.shared == 0 && r.delimiter != ',':
		return 0
	}
	mark := m.shared
	if mark == 0 {
		mark = '.'
	}
	if thousands := hasPoint == (mark == ','); thousands && !m.reported {
		m.reported = true
		r.Notef("numbers like %s are read as thousands; {decimal} settles it", text.Quote(cell))
	}
	return mark
}

// survey reads ahead until the column shows its mark.
func (r *Reader) survey(column int) {
	m := r.marks
	m.hinted = slices.Clone(m.settled)
	ahead := r.Fork(surveyBytes)
	for cells := r.Cells; m.hinted[column] == 0; cells = ahead.Cells {
		for i, cell := range cells {
			if m.hinted[i] == 0 && strings.ContainsAny(cell, ".,") && !slices.Contains(m.labels, i) {
				m.hinted[i], _, _ = evidence(cell)
			}
		}
		if !ahead.Next() {
			break
		}
	}
	point, comma := slices.Contains(m.hinted, '.'), slices.Contains(m.hinted, ',')
	if point && !comma {
		m.shared = '.'
	} else if comma && !point {
		m.shared = ','
	}
}
