// Package table reads delimited text as people save it. It finds the delimiter,
// the header and each column's decimal mark, and streams the rows.
package table

import (
	"strings"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// Verdict is what a caller makes of a row near the top of a file.
type Verdict int

// A row is Likely the header if it is one unless its cells recur in the data.
const (
	Unsure Verdict = iota
	IsHeader
	Likely
	IsData
)

// Options settle what a file leaves open. Empty strings mean "detect".
type Options struct {
	Delimiter string // one character, "tab" or "space"
	Header    string // "yes" or "no"
	Decimal   string // "point" or "comma"

	// Judge tells headers from data by what the caller knows of both.
	Judge func(cells []string) Verdict
	// IsID reports whether a cell is a known id, and so starts no footer. It may
	// be nil, as may Judge.
	IsID func(cell string) bool
	// ExpectHeader takes a first row that nothing else settles for the header.
	ExpectHeader bool
}

// Check refuses a setting that has no meaning.
func (o Options) Check() error {
	if _, ok := o.delimiter(); !ok {
		return option.Errorf("{delimiter} is %q; give one punctuation mark, tab or space", o.Delimiter)
	}
	if err := option.OneOf("header", o.Header, "yes", "no"); err != nil {
		return err
	}
	return option.OneOf("decimal", o.Decimal, "point", "comma")
}

// Row is a row of cells and the line on which it starts.
type Row struct {
	Line  int
	Cells []string
}

// Reader streams the rows of a table.
type Reader struct {
	*text.File
	// Row is the current row, which has Width cells. Next overwrites them.
	Row
	// Header has Width names, or is nil. An unnamed column's name is empty.
	Header []string
	Width  int
	// ShortHeader says that the header lacked a cell and that the first column
	// was taken for R's row names, though it lacked R's quotes too.
	ShortHeader bool
	// Needed is the fewest cells that a row may have.
	Needed int
	// Comments are the first few comment lines above the table.
	Comments []string
	// Sample is the first rows of data, each of Width cells.
	Sample []Row

	splitter
	stored     []Row // the rows of a table that is not text
	numericIDs bool  // so a row that starts with # is a comment
	marks      *marks
	opts       Options
	forked     bool
}

// FromRows returns a reader of rows that are as wide as the header and whose
// numbers have decimal points.
func FromRows(file *text.File, header []string, rows []Row) *Reader {
	return &Reader{
		File: file, Header: header, Width: len(header), Needed: len(header), stored: rows,
		Sample: rows[:min(len(rows), sampleRows)], marks: newMarks(len(header), "point"),
	}
}

// Fork returns a reader of about reach bytes of the coming rows, which r will
// still return.
func (r *Reader) Fork(reach int) *Reader {
	fork := *r
	fork.Cells, fork.forked = nil, true
	if r.cursor != nil {
		fork.cursor = r.cursor.Fork(reach)
	}
	return &fork
}

// AtEnd reports whether a fork whose rows have ended has seen all of the file.
func (r *Reader) AtEnd() bool { return r.Err() == nil && (r.cursor == nil || r.cursor.Rest() == "") }

// HasCommas reports whether commas part the cells.
func (r *Reader) HasCommas() bool { return r.delimiter == ',' }

// Next moves to the next row that is not blank, a comment or part of a footer.
func (r *Reader) Next() bool {
	if r.cursor == nil {
		if len(r.stored) == 0 {
			return false
		}
		r.Row, r.stored = r.stored[0], r.stored[1:]
		return true
	}
	if r.err == nil && r.nextPlain() {
		return true
	}
	for blank := false; r.err == nil; {
		line, ok := r.cursor.Next()
		if !ok {
			break
		}
		if line == "" || mayBeComment[line[0]] && r.isComment(line) {
			blank = blank || line == ""
			continue
		}
		r.Line = r.cursor.Line
		r.Cells = r.split(r.Cells[:0], line)
		misfit := len(r.Cells) < r.Needed || len(r.Cells) > r.Width && r.Cells[r.Width] != ""
		if (misfit || r.cursor.EndsWithin(footerBytes)) && r.err == nil && r.skipFooter(blank) {
			continue
		}
		if len(r.Cells) == r.Width && r.Cells[0] != "" {
			return r.err == nil
		}
		if filled(r.Cells) > 0 || r.Width == 1 && line == emptyCell {
			return r.err == nil && r.fit()
		}
		blank = true
	}
	return false
}

// nextPlain takes a full row without quotes or padding in one pass over
// its bytes. For any other row, and one that could open a footer, it consumes nothing.
func (r *Reader) nextPlain() bool {
	rest, delimiter := r.cursor.Buffered(), r.delimiter
	if rest == "" || rest[0] == delimiter || mayBeComment[rest[0]] || delimiter == spaces || delimiter == undivided || cap(r.Cells) < r.Width {
		return false
	}
	cells, count, start, mayBeProse := r.Cells[:r.Width], 0, 0, false
	for i := range len(rest) {
		c := rest[i]
		if isPlain(c) && c != delimiter {
			continue
		}
		if c == ' ' && i > start && i+1 < len(rest) && rest[i+1]-'0' <= 9 && rest[start]-'0' <= 9 { // as in a date and time
			mayBeProse = true
			continue
		}
		if count == len(cells) {
			return false
		}
		if cells[count], count, start = rest[start:i], count+1, i+1; c == delimiter {
			continue
		}
		if strings.HasPrefix(rest[i:], "\r\n") {
			start, mayBeProse = i+2, true
		} else if c != '\n' {
			return false
		}
		if count < len(cells) || cells[0] == "" || len(rest)-start < footerBytes && (mayBeProse || IsTotal(cells[0])) {
			return false
		}
		r.cursor.Skip(start)
		r.cursor.Line++
		r.Row = Row{r.cursor.Line, cells}
		return true
	}
	return false
}

// Err returns the failure that ended the rows, if any.
func (r *Reader) Err() error {
	if r.cursor != nil && r.cursor.Err() != nil {
		return r.cursor.Err()
	}
	return r.err
}

// fit brings the row to the table's width, if no cell is lost or guessed.
func (r *Reader) fit() bool {
	count := len(r.Cells)
	switch {
	case count > limits.Columns:
		r.err = tooWide(r.File, r.Line)
	case count == 2 && r.Width == 1 && r.delimiter == ',' && number.Is(r.Cells[0]+","+r.Cells[1]):
		r.err = r.Errorf(r.Line, "2 cells where the table has 1; give {decimal comma} if they are one number, or name both columns")
	case count > r.Width && filled(r.Cells[r.Width:]) > 0:
		r.err = r.Errorf(r.Line, "%s where the table has %d; quote a cell that holds %s, or set {delimiter}",
			text.Count(count, "cell"), r.Width, delimiterName(r.delimiter))
	case count < r.Needed:
		r.err = r.Errorf(r.Line, "%s where the table has %d; complete the row (NA is a missing value) or remove it",
			text.Count(count, "cell"), r.Width)
	default:
		r.Cells = resize(r.Cells, r.Width)
	}
	return r.err == nil
}

func tooWide(file *text.File, line int) error {
	return file.Errorf(line, "%w: the limit is %d columns", limits.ErrExceeded, limits.Columns)
}

func resize(cells []string, width int) []string {
	for len(cells) < width {
		cells = append(cells, "")
	}
	return cells[:width]
}

var mayBeComment = [256]bool{'#': true, '%': true, '/': true, '`': true, ' ': true, '\t': true, 0x1a: true}

// isComment tells a comment from a row whose first cell is a hashtag.
func (r *Reader) isComment(line string) bool {
	marked, certain := commentMark(line)
	if !marked || certain || r.numericIDs {
		return marked
	}
	probe := splitter{cursor: r.cursor.Fork(1), delimiter: r.delimiter}
	return len(probe.split(nil, line)) != r.Width
}

// commentMark reports whether a line starts as comments do, and whether it
// could not be a row as well.
func commentMark(line string) (marked, certain bool) {
	line = strings.TrimLeft(line, " ")
	switch {
	case line == "\x1a": // the end-of-file mark of DOS
		return true, true
	case strings.HasPrefix(line, "```"):
		fence := !strings.ContainsAny(line, ",; \t")
		return fence, fence
	case strings.HasPrefix(line, "// "):
		return true, true
	case line == "" || line[0] != '#' && line[0] != '%' || errorCell(line):
		return false, false
	}
	rest := strings.TrimLeft(line, "#%")
	return true, rest == "" || rest[0] <= ' '
}

// errorCell matches what a spreadsheet's failed formulas leave, in any language:
// #DIV/0!, #NAME?, #WERT!, #¡VALOR!, #N/A, #NV.
var errorCell = text.Pattern(`^#([¡¿]?[\p{Lu}/0]{3,}[!?]|N/[ABD]\b|NV\b)`)
