package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

const (
	sampleRows  = 200
	sampleCells = 20_000  // a wide table's sample stops here,
	fewestRows  = 8       // but not before this many rows
	sampleBytes = 4 << 20 // unless they are this long, and there are three
	topRows     = 40      // the header is among these
)

// sampled is a row near the top of a file.
type sampled struct {
	Row
	start      *text.Cursor // just before the row
	afterBlank bool
	marked     bool // it starts with # or %, and may be a comment
}

// sample splits the first rows, and counts their cells as most of them do.
type sample struct {
	delimiter byte
	rows      []sampled
	width     int
	agreeing  int  // rows of that width
	complete  bool // it reaches the end of the file
}

func takeSample(cursor *text.Cursor, delimiter byte, opts Options) sample {
	s := sample{delimiter: delimiter}
	cut := splitter{cursor: cursor.Fork(sampleBytes), delimiter: delimiter}
	var cells []string
	for total, blank := 0, false; len(s.rows) < sampleRows && (total < sampleCells || len(s.rows) < fewestRows); {
		start := *cut.cursor
		line, ok := cut.cursor.Next()
		if !ok {
			if s.complete = cut.cursor.Rest() == ""; s.complete {
				s.dropFooter(opts)
			}
			break
		}
		marked, certain := commentMark(line)
		if certain {
			continue
		}
		if cells = cut.split(cells[:0], line); cut.err != nil {
			break
		}
		if filled(cells) == 0 && (delimiter != undivided || line != emptyCell) {
			blank = true
			continue
		}
		s.rows = append(s.rows, sampled{Row{start.Line + 1, slices.Clone(cells)}, new(start), blank, marked})
		total, blank = total+len(cells), false
		if len(s.rows) < 3 {
			cut.cursor = cut.cursor.Fork(sampleBytes)
		}
	}
	s.measure()
	return s
}

func (s *sample) measure() {
	counts := map[int]int{}
	s.width, s.agreeing = 0, 0
	for _, row := range s.rows {
		width := len(row.Cells)
		if counts[width]++; counts[width] >= s.agreeing && (width > 1 || counts[width] > s.agreeing) {
			s.width, s.agreeing = width, counts[width]
		}
	}
}

// most reports whether more than half of the rows pass the test.
func (s sample) most(test func(cells []string) bool) bool {
	passed := 0
	for _, row := range s.rows {
		if test(row.Cells) {
			passed++
		}
	}
	return 2*passed > len(s.rows)
}

func allNumbers(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !number.Is(cell) })
}

// detect samples the file with each delimiter, and keeps the one that shows a
// known header, or else the most rows of one width. On a tie the rarer
// character wins: a semicolon in every row is no accident, a comma may be.
func detect(cursor *text.Cursor, opts Options) sample {
	whole := takeSample(cursor, undivided, opts)
	if opts.Decimal == "comma" && len(whole.rows) > 1 &&
		!slices.ContainsFunc(whole.rows[1:], func(row sampled) bool { return isWord(row.Cells[0]) }) &&
		!strings.ContainsAny(whole.rows[0].Cells[0], "; \t") {
		return whole
	}
	// The more cells a delimiter finds, the fewer rows its sample has. All are
	// scored on the lines that they share, or the worst would win in a wide table.
	var samples []sample
	lastLine := math.MaxInt
	for _, delimiter := range []byte{'\t', ';', '|', ',', spaces} {
		s := takeSample(cursor, delimiter, opts)
		if s.isTooWide() && delimiter != spaces { // no other delimiter is worth the time
			return s
		}
		if samples = append(samples, s); !s.complete && len(s.rows) >= fewestRows {
			lastLine = min(lastLine, s.rows[len(s.rows)-1].Line)
		}
	}
	best, bestScore := whole, 0
	for _, s := range samples {
		score := s.upTo(lastLine).score(opts)
		if bestScore > 0 && best.holdsTimesWith(s.delimiter) {
			continue
		}
		if score > bestScore || score == bestScore && score > 0 && s.delimiter == spaces && s.explains(best) {
			best, bestScore = s, score
		}
	}
	return best
}

func (s sample) isTooWide() bool { return len(s.rows) > 0 && len(s.rows[0].Cells) > limits.Columns }

func (s sample) upTo(line int) sample {
	if end := slices.IndexFunc(s.rows, func(row sampled) bool { return row.Line > line }); end >= 0 {
		s.rows = s.rows[:end]
		s.measure()
	}
	return s
}

// holdsTimesWith reports whether a rival delimiter would cut through the time
// that most rows have among their first cells.
func (s sample) holdsTimesWith(rival byte) bool {
	rows := sample{rows: slices.DeleteFunc(slices.Clone(s.rows), func(row sampled) bool { return len(row.Cells) != s.width })}
	if len(rows.rows) > 1 {
		rows.rows = rows.rows[1:] // perhaps the header
	}
	return rows.most(func(cells []string) bool {
		return slices.ContainsFunc(cells[:min(len(cells), 8)], func(cell string) bool {
			return strings.IndexByte(cell, rival) >= 0 && !strings.Contains(cell, `"`) && timestamp.Looks(cell)
		})
	})
}

// explains reports whether a split at spaces accounts for the rival's delimiter.
func (s sample) explains(rival sample) bool {
	switch rival.delimiter {
	case '\t': // KONECT mixes tabs and spaces in one row
		return s.width > rival.width && s.most(allNumbers)
	case ',':
		decimalCommas := s.most(allNumbers) && !rival.most(allNumbers)
		return decimalCommas || s.most(isNetworkX)
	}
	return false
}

// isNetworkX recognizes an edge whose commas are inside tuples or attributes.
func isNetworkX(cells []string) bool {
	isTuple := func(cell string) bool { return strings.HasPrefix(cell, "(") && strings.HasSuffix(cell, ")") }
	return len(cells) == 3 && strings.HasPrefix(cells[2], "{") || len(cells) > 1 && isTuple(cells[0]) && isTuple(cells[1])
}

func (s sample) score(opts Options) int {
	padding := s.delimiter <= ' ' && s.most(func(cells []string) bool {
		return strings.HasSuffix(cells[0], ",") || strings.HasSuffix(cells[0], ";") ||
			len(cells) > 1 && (cells[1] == "," || cells[1] == ";")
	})
	cutsPoints := s.delimiter == spaces && s.most(func(cells []string) bool {
		return len(cells) > 1 && cells[0] == "POINT" && strings.HasPrefix(cells[1], "(")
	})
	cutsSystem := (s.delimiter == ';' || s.delimiter == spaces) && s.most(func(cells []string) bool { return strings.HasPrefix(cells[0], "SRID=") })
	if padding || cutsPoints || cutsSystem {
		return 0
	}
	for i, row := range s.rows[:min(len(s.rows), topRows)] {
		last := i == len(s.rows)-1
		if len(row.Cells) > 1 && (last && i == 0 || !last && len(s.rows[i+1].Cells) > 1) && opts.Judge(row.Cells) == IsHeader {
			return sampleRows + s.agreeing
		}
	}
	if s.width < 2 {
		return 0
	}
	return s.agreeing
}

// delimiter returns the delimiter that was asked for, or 0.
func (o Options) delimiter() (delimiter byte, ok bool) {
	switch d := o.Delimiter; {
	case d == "":
		return 0, true
	case d == "tab" || d == `\t` || d == "\t":
		return '\t', true
	case d == "space" || d == " ":
		return spaces, true
	case len(d) == 1 && d != `"` && d[0] < 0x80 && (unicode.IsPunct(rune(d[0])) || unicode.IsSymbol(rune(d[0]))):
		return d[0], true
	}
	return 0, false
}

func delimiterName(delimiter byte) string {
	switch delimiter {
	case spaces:
		return "a space"
	case '\t':
		return "a tab"
	}
	return strconv.Quote(string(rune(delimiter)))
}

// RowOption names an option that is set and has no meaning outside a table of text, or is "".
func (o Options) RowOption() string {
	switch {
	case o.Delimiter != "":
		return "delimiter"
	case o.Header != "":
		return "header"
	}
	return ""
}
