package table

import (
	"math"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
)

// The slots of the columns that hold no wanted number.
const (
	keySlot     = -1
	skippedSlot = -2
)

// layout is all that the parser of a chunk knows about its table.
type layout struct {
	delimiter, mark byte
	slots           []int32 // by column: its place among a row's values
	values          int     // in a row
	find            func(keys []string, found []int32)
}

// parsedChunk holds the plain rows of a chunk of text. Each line is parsed as if it
// began a row; the reader never stops at one that is inside a quoted cell.
type parsedChunk struct {
	text  string
	start int64 // in the file
	task  *parallel.Task

	keys   []string
	found  []int32
	values []float64
	starts []int32 // of each row, in text
	runs   []run
	marked []bool // by slot: some number has a decimal mark

	row, run int // the first that the reader has not passed
}

// run is where a stretch of plain rows ends.
type run struct{ row, offset int }

// runAt returns the rows from the one that starts at the offset to the end of its
// run, and the offset after them. Offsets must not go down from call to call.
func (c *parsedChunk) runAt(offset int) (first, end, after int) {
	for c.row < len(c.starts) && int(c.starts[c.row]) < offset {
		c.row++
	}
	if c.row == len(c.starts) || int(c.starts[c.row]) != offset {
		return 0, 0, offset
	}
	for c.runs[c.run].row <= c.row {
		c.run++
	}
	return c.row, c.runs[c.run].row, c.runs[c.run].offset
}

func (l *layout) parse(c *parsedChunk) {
	// A row takes a byte for each cell, which bounds the room that blank lines can ask for.
	most := min(strings.Count(c.text, "\n"), len(c.text)/len(l.slots)) + 1
	c.keys, c.found = scratch.Sized(c.keys, most), scratch.Sized(c.found, most)
	c.starts, c.values = scratch.Sized(c.starts, most), scratch.Sized(c.values, most*l.values)
	c.marked, c.runs, c.row, c.run = scratch.Zeroed(c.marked, l.values), c.runs[:0], 0, 0
	rows := 0
	for at := 0; at < len(c.text); {
		for {
			rows, at = l.parseNumericRows(c, rows, at)
			next := l.parseRow(c, rows, at)
			if next == 0 {
				break
			}
			c.starts[rows], rows, at = int32(at), rows+1, next
		}
		c.runs = append(c.runs, run{rows, at})
		lineEnd := strings.IndexByte(c.text[at:], '\n')
		if lineEnd < 0 {
			break
		}
		at += lineEnd + 1
	}
	if c.keys, c.found, c.starts = c.keys[:rows], c.found[:rows], c.starts[:rows]; l.find != nil {
		l.find(c.keys, c.found)
	}
}

// parseNumericRows is [layout.parseRow] for a run of the commonest rows, whose every
// cell is a short number. It returns the row and the offset after them.
func (l *layout) parseNumericRows(c *parsedChunk, row, start int) (int, int) {
	text, last := c.text, len(l.slots)-1
	for at := start; ; row, start = row+1, at {
		for column, slot := range l.slots {
			if len(text)-at < number.Reach {
				return row, start
			}
			cell, length := text[at:at+number.Reach], 0
			if slot >= 0 {
				var marked bool
				if c.values[row*l.values+int(slot)], length, marked = number.Prefix(cell, l.mark); marked {
					c.marked[slot] = true
				}
			} else if slot == skippedSlot {
				_, length, _ = number.Prefix(cell, l.mark)
			} else if cell[0] != '0' {
				c.found[row], length = number.LeadingDigits(cell)
				c.keys[row] = cell[:length]
			}
			end := l.delimiter
			if column == last {
				if end = '\n'; length > 0 && cell[length] == '\r' {
					length++
				}
			}
			if length == 0 || cell[length] != end {
				return row, start
			}
			at += length + 1
		}
		c.starts[row] = int32(start)
	}
}

// parseRow stores the row that starts at an offset, and returns the offset after
// it, or 0 if it is not plain.
func (l *layout) parseRow(c *parsedChunk, row, at int) int {
	text, values := c.text, c.values[row*l.values:][:l.values]
	if len(text)-at < footerBytes && !l.startsWithNumber(text[at:]) || !startsRow(text[at:], l.delimiter) {
		return 0
	}
	for column, slot := range l.slots {
		rest, length := text[at:], 0
		if slot >= 0 {
			marked := false
			if len(rest) >= number.Reach {
				values[slot], length, marked = number.Prefix(rest, l.mark)
			}
			if length == 0 || !l.endsCell(rest[length]) {
				values[slot], length, marked = l.otherNumber(rest)
			}
			if marked {
				c.marked[slot] = true
			}
		} else if slot == keySlot {
			c.keys[row], c.found[row], length = l.key(rest)
		} else {
			_, length = l.word(rest)
		}
		if length < 0 {
			return 0
		}
		if at += length; column < len(l.slots)-1 && text[at] != l.delimiter {
			return 0
		}
		at++
	}
	if text[at-1] == '\r' && at < len(text) {
		at++
	}
	if text[at-1] != '\n' {
		return 0
	}
	return at
}

// startsRow reports whether text begins as no comment does, and with a filled cell.
func startsRow(text string, delimiter byte) bool {
	return len(text) > 2 && text[0] > ' ' && !mayBeComment[text[0]] && text[0] != delimiter && text[:2] != emptyCell
}

// startsWithNumber reports whether a row's first cell is digits, which no footer has.
func (l *layout) startsWithNumber(text string) bool {
	cell, length := l.word(text)
	return length > 0 && number.Digits(cell) && l.delimiter != spaces
}

func (l *layout) endsCell(c byte) bool { return c == l.delimiter || c == '\n' || c == '\r' }

// key is [layout.word] that also returns the number of a short, plain integer, or else -1.
func (l *layout) key(text string) (cell string, integer int32, length int) {
	if len(text) >= number.Reach && text[0] != '0' {
		if integer, length = number.LeadingDigits(text); length > 0 && l.endsCell(text[length]) {
			return text[:length], integer, length
		}
	}
	cell, length = l.word(text)
	return cell, -1, length
}

// word returns the cell that starts text and its length with any quotes, or -1 if
// it has padding, brackets or a quote of its own, or if its row goes on past the text.
func (l *layout) word(text string) (cell string, length int) {
	if strings.HasPrefix(text, `"`) {
		closing := 1 + strings.IndexAny(text[1:], "\"\r\n")
		if closing == 0 || text[closing] != '"' || closing+1 == len(text) {
			return "", -1
		}
		return text[1:closing], closing + 1
	}
	for ; length < len(text) && !l.endsCell(text[length]); length++ {
		if text[length] < ' ' {
			return "", -1
		}
	}
	switch cell = text[:length]; {
	case length == len(text), l.delimiter == spaces && (cell == "" || cell == "#"):
		return "", -1
	case cell != "" && (!isPlain(cell[0]) || !isPlain(cell[length-1]) || cell[0] == '(' || cell[0] == '{'):
		return "", -1
	}
	return cell, length
}

// otherNumber is [number.Prefix] for a whole cell that is missing, quoted, long or
// has an exponent. The length is -1 if it is no finite number.
func (l *layout) otherNumber(text string) (value float64, length int, marked bool) {
	cell, length := l.word(text)
	if marked = strings.IndexByte(cell, l.mark) >= 0; l.mark == ',' {
		if strings.IndexByte(cell, '.') >= 0 {
			return 0, -1, false
		}
		cell = strings.Replace(cell, ",", ".", 1)
	}
	if value, ok := number.Plain(cell); ok && !math.IsInf(value, 0) {
		return value, length, marked
	}
	if number.Missing(cell) {
		return math.NaN(), length, false
	}
	return 0, -1, false
}
