package signalfile

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/textio/table"
)

// batch stores a block of rows. Shuffled rows cost a cache miss to find each
// node and another for each value; in tight loops those misses overlap.
type batch struct {
	*sheet
	table.Block
	group *group
	nodes []int32 // of the rows, or -1
	own   []int32
}

// storeBlock stores the rows as [sheet.readWideRow] would have.
func (b *batch) storeBlock(block table.Block) error {
	if b.Block, b.nodes = block, block.Found; b.nodes == nil {
		b.findNodes()
	}
	if len(b.missing.numbers) > 0 {
		for i, value := range b.Values {
			if slices.Contains(b.missing.numbers, value) {
				b.Values[i] = math.NaN()
			}
		}
	}
	width := len(b.group.signals)
	for start := 0; start < len(b.nodes); {
		end := b.claim(start)
		if err := b.storeClaimed(start, end); err != nil {
			return err
		}
		if end < len(b.nodes) {
			if err := b.storeOdd(end, b.Values[end*width:][:width]); err != nil {
				return err
			}
		}
		start = end + 1
	}
	return nil
}

func (b *batch) findNodes() {
	b.own = b.own[:0]
	for _, id := range b.Keys {
		node, ok := b.matcher.Exact(id)
		if !ok {
			node = -1
		}
		b.own = append(b.own, int32(node))
	}
	b.nodes = b.own
}

// claim marks the nodes of the rows from start on, up to the first that is
// unknown or repeated.
func (b *batch) claim(start int) (end int) {
	seen, nodes, line := b.group.lines, b.nodes, b.Line
	for end = start; end < len(nodes) && nodes[end] >= 0 && seen[nodes[end]] == 0; end++ {
		seen[nodes[end]] = shortLine(line + end)
	}
	b.idsSeen += end - start
	return end
}

func (b *batch) storeClaimed(start, end int) error {
	width, nodes, values := len(b.group.signals), b.nodes, b.Values
	for i, sig := range b.group.signals {
		stored := 0
		for row := start; row < end; row++ {
			value := values[row*width+i]
			if math.IsNaN(value) {
				continue
			}
			if stored++; b.spool != nil {
				continue
			}
			if sig.values == nil {
				if err := b.allocate(sig); err != nil {
					return err
				}
			}
			sig.values[nodes[row]] = value
		}
		sig.numbers += stored
	}
	for row := start; row < end && b.spool != nil; row++ {
		if err := b.spoolRow(b.group, int(nodes[row]), values[row*width:][:width]); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) storeOdd(row int, values []float64) error {
	node, exact := b.find(b.Keys[row], b.Line+row)
	if node < 0 {
		return nil
	}
	for i, value := range values {
		if !math.IsNaN(value) {
			b.group.signals[i].numbers++
		}
	}
	return b.place(b.group, entry{b.Line + row, node, values}, b.Keys[row], exact)
}

func shortLine(line int) uint32 { return uint32(min(int64(line), math.MaxUint32)) }
