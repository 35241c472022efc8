package table

import (
	"slices"
	"strings"
)

// WithDecimal applies [Options.Decimal] to a reader from [FromRows]. Only a number that
// its file stores as text can have a comma, so the others keep their points. isText says
// which columns are typed as text; any other counts as text if one of its cells has a comma.
func (r *Reader) WithDecimal(decimal string, isText []bool) *Reader {
	if r.marks.commaInText = decimal == "comma"; !r.marks.commaInText {
		return r
	}
	for column := range r.Width {
		hasComma := func(row Row) bool { return strings.Contains(row.Cells[column], ",") }
		if column < len(isText) && isText[column] || slices.ContainsFunc(r.stored, hasComma) {
			r.marks.settled[column] = ','
		}
	}
	return r
}
