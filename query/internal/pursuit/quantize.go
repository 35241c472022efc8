package pursuit

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// allowance returns how much squared error the rounding of coefficients may add to
// a fit: the goal's Slack, but not so much that an error which was reached is lost.
func (g Goal) allowance(squaredError, energy float64) float64 {
	allowed := g.Slack * squaredError
	if room := g.NMSE*energy - squaredError; room >= 0 {
		allowed = min(allowed, room)
	}
	return 0.999 * allowed // the error is measured again, and its last digits differ
}

// quantize rounds coefficients to multiples of the largest power of two that adds
// at most the allowed error and makes none of them 0. The function round does that
// for one step, and returns the error that it adds. If no step will do, as for a
// fit that is exact, the result is nil.
//
// Uniform quantization of k coefficients with the step Δ adds about k·Δ²/12, so the
// search starts just above the Δ for which that is the allowance.
func quantize(coefficients []float64, allowed float64, round func(step float64, rounded []float64) float64) []float64 {
	largest, smallest := 0.0, math.Inf(1)
	for _, c := range coefficients {
		largest, smallest = max(largest, math.Abs(c)), min(smallest, math.Abs(c))
	}
	guess := min(2*math.Sqrt(12*allowed/float64(len(coefficients))), 2*smallest)
	if len(coefficients) == 0 || !(guess > 0) {
		return nil
	}
	rounded := make([]float64, len(coefficients))
	for step := math.Ldexp(1, math.Ilogb(guess)); step > 0x1p-52*largest; step /= 2 {
		if round(step, rounded) <= allowed && !slices.Contains(rounded, 0) {
			return rounded
		}
	}
	return nil
}

// quantize rounds the members' coefficients by Babai's nearest plane method: going
// down the tree, each makes up for the rounding of its ancestors. With AᵀA = LᵀDL,
// a change δ of a least-squares fit adds Σ Dᵢ·(Lδ)ᵢ² to the error.
func (s *support) quantize(allowed float64) (changed bool) {
	exact, change := make([]float64, len(s.members)), make([]float64, len(s.members))
	for i, m := range s.members {
		exact[i] = m.coefficient
	}
	rounded := quantize(exact, allowed, func(step float64, rounded []float64) (added float64) {
		for i, m := range s.members {
			own, target := len(m.ancestors)-1, exact[i]
			for depth, j := range m.ancestors[:own] {
				target -= m.row[depth] * change[j]
			}
			rounded[i] = step * math.Round(target/step)
			change[i] = rounded[i] - exact[i]
			added += m.row[own] * (rounded[i] - target) * (rounded[i] - target)
		}
		return added
	})
	for i, c := range rounded {
		s.members[i].coefficient, s.members[i].changed = c, true
	}
	return rounded != nil
}

// quantizeHaar rounds Haar coefficients in place, and returns the error that this
// adds. The values are the signal's if some are missing, and otherwise nil.
func quantizeHaar(t *hierarchy.Tree, values []float64, kept []detail, allowed float64) (added float64) {
	exact := make([]float64, len(kept))
	for i, d := range kept {
		exact[i] = d.value
	}
	rounded := quantize(exact, allowed, func(step float64, rounded []float64) float64 {
		added = 0
		for i, c := range exact {
			rounded[i] = step * math.Round(c/step)
			added += (rounded[i] - c) * (rounded[i] - c)
		}
		return added
	})
	if rounded == nil {
		return 0
	}
	for i := range kept {
		kept[i].value = rounded[i]
	}
	if values == nil {
		return added
	}
	// Only the part of the change that falls on observed nodes counts.
	change := make([]float64, t.Len())
	for i, d := range kept {
		change[d.split+1] = rounded[i] - exact[i]
	}
	added = 0
	for position, c := range t.InverseHaar(change) {
		if !math.IsNaN(values[position]) {
			added += c * c
		}
	}
	return added
}

// Shorten rounds a value to so many bits after its first. The bits that it drops
// are those in which processors differ, by the order and the fusing of their sums.
func Shorten(value float64, bits int) float64 {
	half := uint64(1) << (51 - bits)
	return math.Float64frombits((math.Float64bits(value) + half) &^ (2*half - 1))
}
