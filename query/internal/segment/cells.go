package segment

import (
	"math"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// The search starts from about fewestCells cells, or from cellsPerRegion for each
// region if that is more.
const fewestCells, cellsPerRegion = 3000, 16

// cells partitions the graph into connected pieces of the tree, which serve as the
// superpixels of an image do. It splits the pieces in which the denoised signal
// varies most, until there are enough cells for the given number of regions.
func (s *search) cells(regions int) csr.Groups {
	n, wanted := s.tree.Len(), max(fewestCells, cellsPerRegion*regions)
	if n <= 2*wanted {
		return singletons(nil, n)
	}
	sumsOfSquares := s.sumsOfSquares()
	// Each split adds one cell, and a parent's sum of squares is at least its
	// children's. So one threshold selects the top of the tree with about the wanted
	// number of cells.
	limit := valueOf(s.quantile(len(sumsOfSquares), func(i int) int64 { return keyOf(sumsOfSquares[i]) }, 1-float64(wanted)/float64(n)))
	cells := csr.Groups{Of: make([]int32, n)}
	s.tree.Walk(s.tree.Root(), func(piece hierarchy.Piece) bool {
		if piece.Size() > 1 && (sumsOfSquares[piece.Split()] > limit || !s.tree.Connected(piece)) {
			return true
		}
		for v := piece.Lo; v < piece.Hi; v++ {
			cells.Of[v] = int32(cells.Count)
		}
		cells.Count++
		return false
	})
	return cells
}

// sumsOfSquares returns, for each split, the sum of squares of the denoised signal
// about its mean on the piece.
func (p *problem) sumsOfSquares() []float64 {
	sumsOfSquares := make([]float64, p.tree.Len()-1)
	var measure func(piece hierarchy.Piece) Moments
	measure = func(piece hierarchy.Piece) Moments {
		if piece.Size() > 1 {
			left, right := p.tree.Children(piece)
			moments := measure(left).Join(measure(right))
			sumsOfSquares[piece.Split()] = moments.SumSquares
			return moments
		}
		if math.IsNaN(p.denoised[piece.Lo]) {
			return Moments{}
		}
		return Moments{Count: 1, Mean: p.denoised[piece.Lo]}
	}
	measure(p.tree.Root())
	return sumsOfSquares
}

// splitBoundaryCells breaks the cells that lie on a boundary into single nodes. It
// returns the new cells, which are runs of positions like the old, and their
// regions.
func splitBoundaryCells(cells csr.Groups, coarse *level, regions csr.Groups) (finer, finerRegions csr.Groups) {
	broken := make([]bool, cells.Count)
	for cell := range int32(cells.Count) {
		broken[cell] = onBoundary(&coarse.rows, regions.Of, cell)
	}
	finer.Of, finerRegions.Count = cells.Of, regions.Count
	previous := int32(-1)
	for v, cell := range cells.Of {
		if cell != previous || broken[cell] {
			finer.Count++
			finerRegions.Of = append(finerRegions.Of, regions.Of[cell])
		}
		finer.Of[v], previous = int32(finer.Count-1), cell
	}
	return finer, finerRegions
}
