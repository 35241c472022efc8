// Package spectral finds the lowest eigenvectors of a connected graph's
// Laplacian L = D - A, in time and memory close to linear in its size.
package spectral

import (
	"context"
	"math/rand/v2"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/dense"
	"github.com/piecewise-graph/piecewise/internal/linalg/format1"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
)

// lightestWeight, relative to the heaviest, is about what 53 bits can tell from 0.
const lightestWeight = 1e-14

// panels returns the width of the block that finds count modes. Vectors to spare
// set the rate of convergence, λ[count]/λ[width].
func panels(count int) int { return (count + count/4 + 3 + lanes - 1) / lanes }

// SmallNodes returns the size up to which count modes are found by a dense method.
func SmallNodes(count int) int { return max(format1.SolvedNodes, 2*lanes*panels(count)) }

// Solver solves one graph, or one piece of a Nest, after another and keeps its
// memory. A piece takes Reduce, Factor and Iterate, in that order. The zero
// value is ready to use.
type Solver struct {
	nest   *Nest
	piece  *Piece
	factor factorizer
	last   simd.Elimination // the steps of the piece that are not kept
	algebra
	private                    block
	x, part, corrections, both block // on the piece's nodes

	taken, owners []int
	random        rand.PCG

	eigen                                           dense.Eigen
	overlap, energy, whitener, applied, ritz, spare dense.Matrix

	// For a graph by itself.
	own    Nest
	direct bool // it was small enough to solve densely
	small  format1.Solver
}

// Solve finds modes 1 to count-1 of g, in ascending order of eigenvalue. Mode 0
// is constant. The count is at most g's size.
func (s *Solver) Solve(ctx context.Context, g *csr.Graph, count int) error {
	if s.direct = g.Len() <= SmallNodes(count); s.direct {
		s.small.Solve(g)
		return nil
	}
	s.own.load(g, count)
	s.Reduce(&s.own, &Piece{Hi: g.Len()})
	s.Factor()
	return s.Iterate(ctx)
}

// Modes returns a panel of the modes that Solve last found, as Nest.Modes does.
func (s *Solver) Modes(panel int) []simd.Row {
	if !s.direct {
		return s.x[panel]
	}
	n := len(s.small.Mode(1))
	s.private = s.private.resized(1, n)
	rows := s.private[0]
	for mode := max(panel*lanes, 1); mode < min((panel+1)*lanes, n); mode++ {
		for v, value := range s.small.Mode(mode) {
			rows[v][mode%lanes] = value
		}
	}
	return rows
}

// Mode copies the unit vector for a mode that Solve last found, from node first on.
func (s *Solver) Mode(mode, first int, dst []float64) {
	if s.direct {
		copy(dst, s.small.Mode(mode)[first:])
		return
	}
	rows := s.x[mode/lanes][first:][:len(dst)]
	for i := range rows {
		dst[i] = rows[i][mode%lanes]
	}
}
