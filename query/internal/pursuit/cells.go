package pursuit

import (
	"math"

	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// cutAheadNodes is the size from which cutting all cells outlasts waking a core for it.
const cutAheadNodes = 1 << 16

// cells are the stretches of a piece on which its sketch is constant.
type cells struct {
	ends   []int32
	scales []float64 // 1/√size of each cell, which makes its indicator a unit vector
}

func cutCells(t *hierarchy.Tree, p hierarchy.Piece) cells {
	c := cells{t.Cells(make([]int32, 0, index.SketchCells), p, index.SketchCells), make([]float64, index.SketchCells)}
	lo := int32(p.Lo)
	for i, end := range c.ends {
		c.scales[i], lo = 1/math.Sqrt(float64(end-lo)), end
	}
	return c
}

func (d *dictionary) cellsOf(p hierarchy.Piece) cells {
	if all := d.cutAhead.Load(); all != nil {
		return (*all)[p.ID]
	}
	return cutCells(d.tree, p)
}

// cutInBackground has another core cut the cells of every sketched piece. A noisy
// signal needs nearly all of them after its first rounds, which take as long.
func (d *dictionary) cutInBackground() *parallel.Task {
	return parallel.Go(func() {
		all := map[int]cells{}
		d.tree.Walk(d.tree.Root(), func(p hierarchy.Piece) bool {
			if p.Size() > index.SketchedNodes {
				all[p.ID] = cutCells(d.tree, p)
			}
			return p.Size() > index.SketchedNodes
		})
		d.cutAhead.Store(&all)
	})
}
