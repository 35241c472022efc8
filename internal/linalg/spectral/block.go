package spectral

import (
	"context"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/dense"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/parallel"
)

const (
	lanes     = simd.Lanes
	chunkRows = 96 // rows worked on together, so that they stay in cache

	// The largest pieces come last and one at a time, so the work on a block of
	// more than parallelRows is itself spread over the cores, in stretches.
	parallelRows = 1 << 15
	stretchRows  = 64 * chunkRows
)

// block is a set of vectors on the nodes, in panels of simd.Lanes.
type block [][]simd.Row

func (b block) width() int { return lanes * len(b) }

// resized returns a block of arbitrary values, in b's memory where that fits.
func (b block) resized(panels, rows int) block {
	b = slices.Grow(b[:0], panels)[:panels]
	for p := range b {
		b[p] = reserve(b[p], rows)[:rows]
	}
	return b
}

// view returns the rows from lo to hi of another block, in b's list of panels.
func (b block) view(of block, lo, hi int) block {
	b = b[:0]
	for _, panel := range of {
		b = append(b, panel[lo:hi])
	}
	return b
}

// each runs the jobs of one pass over a block of so many rows.
func each(rows, jobs int, run func(worker, job int)) {
	if rows > parallelRows {
		_ = parallel.For(context.Background(), jobs, func(worker, job int) error { run(worker, job); return nil })
		return
	}
	for job := range jobs {
		run(0, job)
	}
}

func stretches(rows int) int { return (rows + stretchRows - 1) / stretchRows }

func eachStretch(rows int, run func(worker, from, to int)) {
	each(rows, stretches(rows), func(worker, i int) { run(worker, i*stretchRows, min((i+1)*stretchRows, rows)) })
}

// algebra does arithmetic on blocks and keeps the scratch memory for it.
type algebra struct {
	tiles  []simd.Square
	chunks block // some panels for each worker
}

// makeChunks gives each worker of a pass over so many rows this many panels.
func (a *algebra) makeChunks(rows, panels int) {
	a.chunks = a.chunks.resized(stretches(rows)*panels, chunkRows)
}

// gram makes b's first vector constant and sets overlap to bᵀb. Given a graph,
// of which b has the nodes from lo on, it also sets energy to bᵀLb.
// If b starts with whole panels of Ritz vectors, known may
// give their values, from the second on, and their products are not worked out.
func (a *algebra) gram(overlap, energy *dense.Matrix, b block, g *simd.Sparse, lo int, known []float64) {
	rows, count, skipped := len(b[0]), len(b)*len(b), (len(known)+1)/lanes
	level := 1 / math.Sqrt(float64(rows))
	a.tiles = scratch.Zeroed(a.tiles, 2*count*stretches(rows))
	a.makeChunks(rows, 1)
	if skipped == 0 {
		eachStretch(rows, func(_, from, to int) {
			for v := from; v < to; v++ {
				b[0][v][0] = level
			}
		})
	}
	eachStretch(rows, func(worker, from, to int) {
		tiles, image := a.tiles[2*count*(from/stretchRows):], a.chunks[worker]
		for first := from; first < to; first += chunkRows {
			last := min(first+chunkRows, to)
			for q := skipped; q < len(b); q++ {
				for p := range q + 1 {
					simd.Gram(&tiles[p*len(b)+q], b[p][first:last], b[q][first:last], p == q)
				}
				if g == nil {
					continue
				}
				simd.Laplacian(image[:last-first], b[q], g, lo, first)
				for p := range q + 1 {
					simd.Gram(&tiles[count+p*len(b)+q], b[p][first:last], image, p == q)
				}
			}
		}
	})
	for i := 2 * count; i < len(a.tiles); i++ {
		for j := range lanes {
			simd.Combine(a.tiles[i%(2*count)][j][:], one, a.tiles[i][j][:])
		}
	}
	if unfold(overlap, a.tiles, len(b)); g != nil {
		unfold(energy, a.tiles[count:], len(b))
	}
	for i, value := range known {
		overlap.Data[0], overlap.Row(i + 1)[i+1], energy.Row(i + 1)[i+1] = 1, 1, value
	}
}

var one = []float64{1}

// unfold sets m to the symmetric matrix whose upper triangle is in tiles.
func unfold(m *dense.Matrix, tiles []simd.Square, panels int) {
	n := lanes * panels
	m.Reset(n)
	for i := range n {
		for q := i / lanes; q < panels; q++ {
			copy(m.Row(i)[q*lanes:], tiles[i/lanes*panels+q][i%lanes][:])
		}
		for j := range i {
			m.Data[i*n+j] = m.Data[j*n+i]
		}
	}
}

// transform sets dst, which may share panels with src, to the first columns of src·m.
func (a *algebra) transform(dst, src block, m *dense.Matrix) {
	a.tiles = scratch.Sized(a.tiles, len(src)*len(dst))
	for i := range src.width() {
		for q := range dst {
			copy(a.tiles[i/lanes*len(dst)+q][i%lanes][:], m.Row(i)[q*lanes:])
		}
	}
	rows := len(src[0])
	if len(src) == 1 {
		eachStretch(rows, func(_, from, to int) { simd.Multiply(dst[0][from:to], src[0][from:to], &a.tiles[0], false) })
		return
	}
	a.makeChunks(rows, len(dst))
	eachStretch(rows, func(worker, from, to int) {
		chunks := a.chunks[worker*len(dst):]
		for first := from; first < to; first += chunkRows {
			last := min(first+chunkRows, to)
			for q := range dst {
				for p := range src {
					simd.Multiply(chunks[q], src[p][first:last], &a.tiles[p*len(dst)+q], p > 0)
				}
			}
			for q := range dst {
				copy(dst[q][first:last], chunks[q])
			}
		}
	})
}
