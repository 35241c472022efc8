package graphfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// adjacencyMatrix reads a square table. Its first row and column may hold names,
// which can be numbers too, so they are kept as text until the rows have been counted.
type adjacencyMatrix struct {
	*collector
	marks   string // the decimal marks to try
	top     []string
	side    []string
	lines   []int
	missing text.Tally
	entries []pendingEdge // those that are not 0, by row and column from the top row
}

func (c *collector) readMatrix(cursor *text.Cursor) error {
	start := *cursor
	rows, err := c.openEdges(cursor)
	if err != nil {
		return err
	}
	return c.readMatrixRows(rows, start)
}

func (c *collector) readMatrixRows(rows *table.Reader, start text.Cursor) (err error) {
	// A row of entries whose first is blank looks like a header, and R's header of numbers like a row.
	isEntries := len(rows.Header) > 2 && !areIDs(rows.Header[1:], rows.Width-1) && rows.Needed == rows.Width &&
		!slices.ContainsFunc(rows.Header, func(cell string) bool { return !isEntry(cell) })
	if c.opts.Header == "" && (isEntries || hasShortTop(rows)) {
		dialect := c.opts.dialect()
		if dialect.Header = "yes"; isEntries {
			dialect.Header = "no"
		}
		if rows, err = table.Open(&start, dialect); err != nil {
			return err
		}
	}
	m := &adjacencyMatrix{collector: c, marks: ".,"}
	if c.opts.Decimal == "comma" {
		m.marks = ","
	}
	rows.Labels(0)
	if rows.Header != nil {
		m.top, m.side, m.lines = rows.Header, []string{""}, []int{0}
	}
	width := rows.Needed
	if hasBlankLastColumn(rows) {
		width = rows.Width
	}
	for rows.Next() {
		if len(m.side) > width {
			return c.notSquare(fmt.Sprint("more than ", width), width)
		}
		if m.top == nil {
			m.top = slices.Clone(rows.Cells)
		} else if err := m.addRow(rows, width); err != nil {
			return err
		}
		m.side, m.lines = append(m.side, strings.Clone(rows.Cells[0])), append(m.lines, rows.Line)
	}
	if rows.Err() != nil {
		return rows.Err()
	}
	if len(m.top) == 0 {
		return c.notSquare("no", width)
	}
	m.top = m.top[:width]
	_, cornerErr := parseEntry(m.top[0], m.marks)
	switch namedCorner := rows.Header != nil || c.opts.Header == "" && (cornerErr != nil || m.top[0] == "") && areIDs(m.top[1:], width-1); {
	case len(m.side) == width+1 && c.opts.Header != "no":
		return m.finish(1, 0)
	case len(m.side) == width && namedCorner:
		return m.finish(1, 1)
	case len(m.side) == width:
		return m.finish(0, 0)
	case len(m.side) == width-1 && rows.Header == nil:
		return m.finish(0, 1)
	}
	return c.notSquare(strconv.Itoa(len(m.side)), width)
}

func (c *collector) notSquare(rows string, columns int) error {
	return c.Errorf(0, "an adjacency matrix is square, and this has %s rows of %d cells; it may be cut short, or else %s", rows, columns, nameEnds())
}

func (m *adjacencyMatrix) addRow(rows *table.Reader, width int) error {
	for column := 1; column < width; column++ {
		if rows.Cells[column] == "0" {
			continue
		}
		value, err := rows.Number(column)
		if errors.Is(err, table.ErrWord) {
			if value, err = parseEntry(rows.Cells[column], m.marks); err != nil {
				err = m.Errorf(rows.Line, "%w", err)
			}
		}
		if err != nil {
			return err
		}
		if len(m.entries) >= limits.Edges {
			return m.Errorf(rows.Line, "%w: the limit is %d edges", ErrTooLarge, limits.Edges)
		}
		if math.IsNaN(value) && rows.Cells[column] != "" && column != len(m.side) {
			m.missing.Add(rows.Cells[column])
		}
		if value != 0 && !math.IsNaN(value) {
			m.entries = append(m.entries, pendingEdge{int32(len(m.side)), int32(column), value})
		}
	}
	return nil
}

// parseEntry reads a cell as a number, a truth value, or 0 for a blank.
func parseEntry(cell, marks string) (float64, error) {
	switch {
	case number.Missing(cell), cell == "-", cell == ".", strings.EqualFold(cell, "false"):
		return 0, nil
	case strings.EqualFold(cell, "true"):
		return 1, nil
	}
	for _, mark := range []byte(marks) {
		if value, ok := number.Parse(cell, mark); ok {
			return value, nil
		}
	}
	return 0, fmt.Errorf("%s is not a number, as the entries of an adjacency matrix are", text.Quote(cell))
}

// finish adds the nodes and edges of the square that starts at a row and a column.
func (m *adjacencyMatrix) finish(firstRow, firstColumn int) error {
	n := len(m.top) - firstColumn
	var across, down []string
	if firstRow == 1 {
		across = m.top[firstColumn:]
	}
	if firstColumn == 1 {
		down = m.side[firstRow:]
	}
	nodeOf, err := m.nameNodes(n, across, down)
	if err != nil {
		return m.Errorf(0, "%w", err)
	}
	for i, cell := range slices.Concat(m.top, m.side[1:]) {
		row, column := max(0, i+1-len(m.top)), i
		if row > 0 {
			column = 0
		}
		if row < firstRow || column < firstColumn {
			continue
		}
		value, err := parseEntry(cell, m.marks)
		if err != nil {
			return m.Errorf(m.lines[row], "%w", err)
		}
		if value != 0 {
			m.entries = append(m.entries, pendingEdge{int32(row), int32(column), value})
		}
	}
	if m.sharedSides = true; m.missing.N > 0 {
		m.Notef("took %s without a value (%s) for no edge", text.Count(m.missing.N, "cell"), m.missing)
	}
	varies := false
	for _, e := range m.entries {
		if math.IsInf(e.value, 1) && m.attribute() != "" && m.opts.Length != "" {
			continue // no way leads there
		}
		varies = varies || e.value != m.entries[0].value
		if err := m.entry(int(e.source)-firstRow, nodeOf[int(e.target)-firstColumn], e.value); err != nil {
			return m.Errorf(m.lines[e.source], "%w", err)
		}
	}
	if varies && m.listed == n*(n-1) && m.report.SelfLoops == 0 && m.opts.Weight == "" && m.opts.Length == "" {
		m.Notef("the entries are taken for weights, larger meaning more alike, but only the diagonal is 0, as with distances; {length weight} converts those")
	}
	return nil
}

// entry adds the edge of a matrix's entry that is not 0.
func (c *collector) entry(row, column int, value float64) error {
	if c.ignoresValues() {
		value = 1
	}
	return c.edge(row, column, value)
}
