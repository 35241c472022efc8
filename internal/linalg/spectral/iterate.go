package spectral

import (
	"context"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
)

const (
	// The fewest steps from each kind of start. The test of convergence cannot see
	// a mode that the block lacks, and noise takes some steps to bring one out.
	boundedSteps = 2
	noisySteps   = 4
	mostSteps    = 24
	// errorLimit bounds the estimated relative error of a Ritz value θ: the squared
	// residual ‖Lv - θv‖²/θ² over the relative gap to the block's highest value.
	errorLimit = 0.03
)

// Iterate finds the modes of the piece just factored, whose parts must be solved.
func (s *Solver) Iterate(ctx context.Context) error {
	p, f := s.piece, &s.factor
	s.x = s.x.view(s.nest.x, p.Lo, p.Hi)
	s.last = f.steps.From(p.first)
	defer f.steps.truncate(p.last)
	err := s.invert(ctx)
	if err == nil && !f.exact {
		err = s.polish(ctx, s.nest.count)
	}
	if err == nil {
		p.values, p.Parts = slices.Clone(s.eigen.Values[:s.x.width()-1]), nil
	}
	return err
}

// invert is inverse subspace iteration, X ← orthonormal(L⁺X), until each wanted
// Ritz pair is within errorLimit. With an inexact factor it only gives
// polish a start.
func (s *Solver) invert(ctx context.Context) error {
	least, bound := noisySteps, s.start()
	if bound > 0 {
		least = boundedSteps
	} else if len(s.piece.Parts) > 0 && !s.factor.exact {
		least-- // polish takes the last
	}
	for step := 1; ; step++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, panel := range s.x {
			s.solve(panel)
		}
		if step < least {
			s.orthonormalize(s.x)
			continue
		}
		s.project(s.x, nil)
		if bound > 0 && s.eigen.Values[s.nest.count-2] > bound { // the start may have lacked a wanted mode
			s.addNoise()
			least, bound = step+noisySteps-1, 0
			continue
		}
		if !s.factor.exact || step >= mostSteps || s.converged(s.nest.count) {
			return nil
		}
	}
}

// solve applies the inverse of the factor to a panel, in place.
func (s *Solver) solve(x []simd.Row) {
	lo, kept := s.piece.Lo, &s.piece.kept
	each(len(x), len(kept.apart), func(_, i int) { simd.Forward(x, lo, kept.apart[i]) })
	for _, steps := range kept.later {
		simd.Forward(x, lo, steps)
	}
	simd.Forward(x, lo, &s.last)
	simd.Backward(x, lo, &s.last)
	for _, steps := range slices.Backward(kept.later) {
		simd.Backward(x, lo, steps)
	}
	each(len(x), len(kept.apart), func(_, i int) { simd.Backward(x, lo, kept.apart[len(kept.apart)-1-i]) })
}

// converged needs no product with L. The Ritz vectors are L⁺X·C for the
// orthonormal X before them, so L takes each to one as long as its column of C.
func (s *Solver) converged(count int) bool {
	coordinates := &s.ritz
	if s.applied.N > 0 {
		coordinates = &s.spare
		coordinates.Product(&s.applied, &s.ritz)
	}
	for mode := 1; mode < count; mode++ {
		theta, image := s.eigen.Values[mode-1], 0.0
		for i := 1; i < coordinates.N; i++ {
			term := coordinates.Row(i)[mode]
			image += term * term
		}
		scale := theta + s.resolution()
		gap := min(max(s.eigen.Values[len(s.eigen.Values)-1]/scale-1, errorLimit), 1)
		if image-theta*theta > errorLimit*gap*scale*scale {
			return false
		}
	}
	return true
}
