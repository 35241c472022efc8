package table

import (
	"slices"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// Open finds the table in a text and returns a reader before its first row.
func Open(cursor *text.Cursor, opts Options) (*Reader, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	if cursor.Origin != text.FromText {
		opts.Delimiter, opts.Decimal = ",", cursor.Decimal
	}
	if cursor.Origin == text.FromParquet {
		opts.Header = "yes"
	}
	if opts.Judge == nil {
		opts.Judge = func([]string) Verdict { return Unsure }
	}
	if opts.IsID == nil {
		opts.IsID = func(string) bool { return false }
	}
	r := &Reader{File: cursor.File, opts: opts}
	lastComment := r.readPreamble(cursor, &opts)
	if cursor.Err() != nil {
		return nil, cursor.Err()
	}
	var s sample
	if delimiter, _ := opts.delimiter(); delimiter != 0 {
		s = takeSample(cursor, delimiter, opts)
	} else {
		s = detect(cursor, opts)
	}
	if s.isTooWide() {
		return nil, tooWide(r.File, s.rows[0].Line)
	}
	r.splitter = splitter{cursor: cursor, delimiter: s.delimiter}
	unmarked := sample{rows: slices.DeleteFunc(slices.Clone(s.rows), func(row sampled) bool { return row.marked })}
	r.numericIDs = unmarked.most(func(cells []string) bool { return number.Is(cells[0]) })
	if comment := r.dropComments(&s, opts); comment != "" {
		lastComment = comment
	}
	if len(s.rows) == 0 {
		return nil, r.whyNoRows()
	}
	first, isHeader := s.findStart(opts)
	last, stacked := s.stackedHeader(opts)
	if stacked != nil {
		first, isHeader = last, true
		r.Notef("joined the first %d rows into one header", last+1)
	} else if first > 0 {
		r.Notef("skipped %s above the table, from %s", text.Count(first, "row"), text.Quote(s.rows[0].Cells[0]))
	}
	s.rows = s.rows[first:]
	for line := s.rows[0].Line; cursor.Line < line-1; {
		if _, ok := cursor.Next(); !ok {
			return nil, r.whyNoRows()
		}
	}
	r.takeHeader(&s, isHeader, lastComment, opts)
	if stacked != nil {
		r.Header, r.Width, r.Needed = stacked, len(stacked), len(stacked)
	}
	r.skipUnits(&s)
	if r.Width > limits.Columns {
		return nil, tooWide(r.File, cursor.Line)
	}
	for _, row := range s.rows {
		if len(r.Sample) < fewestRows || len(r.Sample)*r.Width < sampleCells {
			r.Sample = append(r.Sample, Row{row.Line, resize(row.Cells, r.Width)})
		}
	}
	r.marks = newMarks(r.Width, opts.Decimal)
	return r, r.Err()
}

// readPreamble consumes leading comments, blank lines and Excel's sep= line.
// It returns the last comment.
func (r *Reader) readPreamble(cursor *text.Cursor, opts *Options) (comment string) {
	for {
		ahead := *cursor
		line, ok := ahead.Next()
		_, certain := commentMark(line)
		separator, declared := strings.CutPrefix(strings.Trim(line, `"`), "sep=")
		switch {
		case !ok:
		case certain:
			if comment = line; len(r.Comments) < topRows {
				r.Comments = append(r.Comments, line)
			}
		case declared && separator != "" && Options{Delimiter: separator[:1]}.Check() == nil:
			if opts.Delimiter == "" {
				opts.Delimiter = separator[:1]
			}
		case strings.TrimSpace(line) != "":
			return comment
		}
		if *cursor = ahead; !ok {
			return comment
		}
	}
}

// dropComments removes the sample's doubtful comments, and returns the one
// just above the table.
func (r *Reader) dropComments(s *sample, opts Options) (above string) {
	var kept []sampled
	hashtag := 0
	for _, row := range s.rows {
		if row.marked {
			line, _ := row.start.Next()
			header := len(kept) == 0 && opts.Judge(r.commentCells(line)) == IsHeader
			if header || r.numericIDs || len(row.Cells) != s.width {
				if len(kept) == 0 {
					above = line
				}
				continue
			}
			if hashtag == 0 {
				hashtag = row.Line
			}
		}
		kept = append(kept, row)
	}
	if hashtag > 0 {
		r.Notef("line %d is read as a row; a comment needs a space after its # or %%", hashtag)
	}
	s.rows = kept
	s.measure()
	return above
}

func (r *Reader) commentCells(line string) []string {
	probe := splitter{cursor: r.cursor.Fork(1), delimiter: r.delimiter}
	cells := probe.split(nil, strings.TrimLeft(line, "#% "))
	return resize(cells, max(len(cells), 1))
}

func (r *Reader) whyNoRows() error {
	r.Width = 1
	if r.Next(); r.Err() != nil {
		return r.Err()
	}
	return r.Errorf(0, "the file has no rows")
}

// takeHeader sets the header and the width, and leaves only data in s.
func (r *Reader) takeHeader(s *sample, isHeader bool, comment string, opts Options) {
	quoted := false
	if isHeader {
		line, _ := r.cursor.Next()
		r.Header, quoted = r.split(nil, line), strings.HasPrefix(line, `"`)
		s.rows = s.rows[1:]
		if opts.Header == "" && CountsFromZero(r.Header) {
			r.Notef("took line %d (%s) for the header that pandas writes", r.cursor.Line, text.List(r.Header))
		}
	}
	s.measure()
	if !isHeader && comment != "" && opts.Header != "no" {
		// SNAP and numpy.savetxt put the names in a comment.
		if names := r.commentCells(comment); len(names) == s.width && opts.Judge(names) == IsHeader {
			r.Header = names
		}
	}
	if r.Header == nil {
		r.Width, r.Needed = s.width, s.width
		for r.Needed > 1 && !s.anyFilled(r.Needed-1) {
			r.Needed--
		}
		return
	}
	// R gives its row names no heading. With commas and no quotes, the extra
	// cell is more likely half of a number.
	if s.width == len(r.Header)+1 && s.agreeing == len(s.rows) && s.anyFilled(s.width-1) && (quoted || s.delimiter != ',' && s.distinctFirstCells()) {
		r.Header, r.ShortHeader = slices.Insert(r.Header, 0, ""), !quoted
	}
	for i, name := range r.Header {
		r.Header[i] = strings.Clone(cell.Unguard(name))
	}
	for i := 0; i < len(r.Header) && (strings.HasPrefix(r.Header[i], "Unnamed: ") || r.Header[i] == "...1" || r.Header[i] == ""); i++ {
		r.Header[i] = ""
	}
	r.Width, r.Needed = len(r.Header), len(r.Header)
	for r.Needed > 1 && r.Header[r.Needed-1] == "" {
		r.Needed--
	}
}

func (s sample) anyFilled(column int) bool {
	return slices.ContainsFunc(s.rows, func(row sampled) bool { return column < len(row.Cells) && row.Cells[column] != "" })
}

func (s sample) distinctFirstCells() bool {
	seen := map[string]bool{}
	for _, row := range s.rows {
		seen[row.Cells[0]] = true
	}
	return len(seen) == len(s.rows)
}
