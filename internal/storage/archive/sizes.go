package archive

import (
	"math"
	"time"

	"github.com/piecewise-graph/piecewise/internal/storage/archive/block"
)

// The writer's choices of size. They are no part of the format.
const (
	// A full span has usualRows. A small graph's has more, so that it is not mostly
	// overhead, and a large one's fewer, so that it fits in memory.
	usualRows        = 512
	fewestSpanValues = 1 << 17

	// Short spans are merged when they add up to fewRows, then to headRows, then to a full one.
	fewRows  = 16
	headRows = 128

	narrowestBlock    = 8
	fewestBlockValues = 4000
	// mostValuesAYear is how many may have to be decoded for one node's year.
	mostValuesAYear = 900_000
	// A node without any value counts as this share of one with values.
	emptyNodeCost = 1.0 / 16
	// mostBlockCells bounds a coder's memory.
	mostBlockCells = 1 << 19
)

// fullRows returns the rows of a full span.
func fullRows(nodes int) int {
	return max(1, min(max(usualRows, fewestSpanValues/nodes), mostRows, mostSpanValues/nodes))
}

// blockWidth returns the nodes in a block. Wide blocks predict better, and narrow
// ones make a node's history quicker to read, which matters in a fast stream.
func blockWidth(rows []row) int {
	const year = 365 * 24 * time.Hour
	years := float64(rows[len(rows)-1].time.Sub(rows[0].time)) / float64(year)
	width, values := narrowestBlock, max(filledShare(rows), emptyNodeCost)*float64(len(rows))
	for wider := 2 * width; wider <= block.MaxWidth && wider*len(rows) <= mostBlockCells; wider *= 2 {
		quick := float64(wider)*values*(1-1/float64(len(rows))) <= mostValuesAYear*years && float64(width)*values < 24*fewestBlockValues
		if !quick && float64(width)*values >= fewestBlockValues {
			break
		}
		width = wider
	}
	return width
}

// filledShare returns the share of the nodes that have a value in some of a sample of the rows.
func filledShare(rows []row) float64 {
	const sampled = 16
	filled, stride := 0, len(rows)/sampled+1
	for node := range rows[0].values {
		for i := 0; i < len(rows); i += stride {
			if !math.IsNaN(rows[i].values[node]) {
				filled++
				break
			}
		}
	}
	return float64(filled) / float64(len(rows[0].values))
}
