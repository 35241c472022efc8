package spectral

import (
	"context"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
)

// settledChange is the relative fall of a Ritz value at which polishing stops.
const settledChange = 0.01

// polish is preconditioned block steepest descent: project onto X together with
// its residuals solved through the factor, until the wanted Ritz values settle.
func (s *Solver) polish(ctx context.Context, count int) error {
	s.placeCorrections()
	s.both = append(append(s.both[:0], s.x...), s.corrections...)
	for range mostSteps {
		if err := ctx.Err(); err != nil {
			return err
		}
		before := slices.Clone(s.eigen.Values)
		for p, panel := range s.x {
			var shifts simd.Square
			for j := range lanes {
				if mode := p*lanes + j; mode > 0 {
					shifts[j][j] = -before[mode-1]
				}
			}
			eachStretch(len(panel), func(_, from, to int) {
				for first := from; first < to; first += chunkRows {
					residual := s.corrections[p][first:min(first+chunkRows, to)]
					simd.Laplacian(residual, panel, &s.nest.graph, s.piece.Lo, first)
					simd.Multiply(residual, panel[first:][:len(residual)], &shifts, true)
				}
			})
			s.solve(s.corrections[p])
		}
		s.replaceEmptyCorrections()
		s.project(s.both, before[:s.x.width()-1])
		settled := true
		for i, theta := range s.eigen.Values[:count-1] {
			settled = settled && before[i]-theta <= settledChange*theta+s.resolution()
		}
		if settled {
			break
		}
	}
	return nil
}

// placeCorrections finds memory for a second block. Large pieces share the nest's,
// so that it does not grow with the number of solvers.
func (s *Solver) placeCorrections() {
	n, p := s.nest, s.piece
	if n == &s.own || 16*(p.Hi-p.Lo) <= len(n.place) {
		s.private = s.private.resized(len(s.x), p.Hi-p.Lo)
		s.corrections = s.corrections.view(s.private, 0, p.Hi-p.Lo)
		return
	}
	n.makeSpare.Do(func() { n.spare = n.spare.resized(len(n.x), len(n.place)) })
	s.corrections = s.corrections.view(n.spare, p.Lo, p.Hi)
}

// replaceEmptyCorrections adds faint noise. A vector that is exact already, as
// the constant one is, has no residual, and a zero vector would pass for mode 1.
func (s *Solver) replaceEmptyCorrections() {
	var faint simd.Square
	for j := range lanes {
		faint[j][j] = 1e-12
	}
	noise := noiseRows()[:]
	for p, panel := range s.corrections {
		rows := noise[p*lanes:]
		simd.Multiply(panel, rows[:min(len(rows), len(panel))], &faint, true)
	}
}
