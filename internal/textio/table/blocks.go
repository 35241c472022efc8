package table

import (
	"slices"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// chunksAhead is how many chunks of text are parsed before they are needed.
const chunksAhead = 8

// Block is rows that follow each other in a file, with a key and plain numbers.
type Block struct {
	Line   int // of the first row; each row has one line
	Keys   []string
	Found  []int32   // what the function of [Reader.Blocks] made of the keys
	Values []float64 // row by row; NaN is missing
}

// Blocks parses the coming rows of a table on all cores. It leaves to [Reader.Next]
// every row that needs any judgement, so the two together read as Next alone would.
type Blocks struct {
	reader  *Reader
	layout  *layout // nil if the table gives no blocks
	columns []int
	ahead   *text.Cursor   // at the end of the last pending chunk
	pending []*parsedChunk // in the file's order
	spare   []*parsedChunk
}

// Blocks starts to read a column of keys and columns of numbers in blocks. Unless
// it is nil, find is called with the keys, by several goroutines at once. Its second
// argument starts out as the number that each key spells, or -1 where that is not known.
func (r *Reader) Blocks(key int, columns []int, find func(keys []string, found []int32)) *Blocks {
	b := &Blocks{reader: r, columns: columns}
	if r.cursor == nil || r.forked || strings.IndexByte("\n-.", r.delimiter) >= 0 { // one column, or a delimiter that numbers have
		return b
	}
	slots := slices.Repeat([]int32{skippedSlot}, r.Width)
	slots[key] = keySlot
	for slot, column := range columns {
		if slots[column] != skippedSlot {
			return b
		}
		slots[column] = int32(slot)
	}
	b.layout = &layout{delimiter: r.delimiter, mark: r.likelyMark(columns), slots: slots, values: len(columns), find: find}
	return b
}

// likelyMark guesses the decimal mark. A wrong guess costs only time.
func (r *Reader) likelyMark(columns []int) byte {
	hasComma := func(row Row) bool {
		return slices.ContainsFunc(columns, func(column int) bool { return strings.Contains(row.Cells[column], ",") })
	}
	if r.delimiter != ',' && slices.ContainsFunc(r.Sample, hasComma) {
		return ','
	}
	return '.'
}

// Next consumes the plain rows that come next, if the next row is one. The block
// is the caller's until the next call.
func (b *Blocks) Next() (block Block, ok bool) {
	r := b.reader
	if b.layout == nil || r.Err() != nil || r.cursor.Rest() == "" {
		return block, false
	}
	chunk := b.current()
	from := int(r.cursor.Offset() - chunk.start)
	first, end, to := chunk.runAt(from)
	if first == end {
		return block, false
	}
	for slot, marked := range chunk.marked {
		if marked && r.marks.settled[b.columns[slot]] != b.layout.mark {
			return block, false
		}
	}
	block = Block{Line: r.cursor.Line + 1, Keys: chunk.keys[first:end], Values: chunk.values[first*len(b.columns) : end*len(b.columns)]}
	if b.layout.find != nil {
		block.Found = chunk.found[first:end]
	}
	r.cursor.Skip(to - from)
	r.cursor.Line += end - first
	return block, true
}

// current returns the chunk that the reader is in, and starts work on those after it.
func (b *Blocks) current() *parsedChunk {
	cursor := b.reader.cursor
	for len(b.pending) > 0 && b.pending[0].start+int64(len(b.pending[0].text)) <= cursor.Offset() {
		b.pending[0].task.Wait()
		b.spare, b.pending = append(b.spare, b.pending[0]), slices.Delete(b.pending, 0, 1)
	}
	if len(b.pending) == 0 {
		b.ahead = cursor.Fork(1)
	}
	for len(b.pending) < chunksAhead && b.ahead.Rest() != "" {
		chunk := new(parsedChunk)
		if last := len(b.spare) - 1; last >= 0 {
			chunk, b.spare = b.spare[last], b.spare[:last]
		}
		chunk.text, chunk.start = b.ahead.Rest(), b.ahead.Offset()
		b.ahead.Skip(len(chunk.text))
		chunk.task = parallel.Go(func() { b.layout.parse(chunk) })
		b.pending = append(b.pending, chunk)
	}
	b.pending[0].task.Wait()
	return b.pending[0]
}
