package pursuit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// Stored atoms are unit vectors only to about 1e-3, and a difference of running sums
// is only as precise as their total.
const normSlack, sumSlack = 1.01, 1e-12

// drift bounds the correlations of a piece's atoms without computing them again. If
// the residual r moves by Δ, then for a unit vector a on the piece
//
//	|⟨r+Δ,a⟩| ≤ |⟨r,a⟩| + ‖Δ on the piece‖.
//
// A round moves the residual mostly on the piece that it picked, so the bounds of all
// but that piece's ancestors and descendants stay tight.
type drift struct {
	step     int            // counts the calls of measure
	previous []float64      // the residual at the last of them, and then zeros for a vector's lanes
	moved    []simd.Moments // the running moments of Δ, at every groupLen values
	bounds   []bound        // by split
}

// bound is the most that a smooth atom of a piece correlated at some step.
type bound struct {
	correlation float64
	step        int
}

func newDrift(nodes int) *drift {
	groups := (nodes + simd.ShortLanes + groupLen - 1) / groupLen
	return &drift{
		step:     1, // so that no bound of step 0 passes for that of the step before
		previous: make([]float64, groups*groupLen), moved: make([]simd.Moments, groups+1), bounds: make([]bound, nodes),
	}
}

// measure starts a step, and finds how far the residual has moved since the last.
func (d *drift) measure(r *residual) {
	d.step++
	eachTile := func(use func(previous, current []float64)) {
		for i, t := range r.tiles {
			if t != nil { // and otherwise it has always been 0
				previous := d.previous[i*tileLen : min((i+1)*tileLen, len(d.previous))]
				use(previous, t.values[:len(previous)])
			}
		}
	}
	eachTile(floats.Sub)
	simd.RunningMoments(d.moved, d.previous)
	eachTile(func(previous, current []float64) { copy(previous, current) })
}

// record notes the largest correlation of a piece's smooth atoms in this step.
func (d *drift) record(p hierarchy.Piece, correlation float64) {
	d.bounds[p.Split()] = bound{correlation, d.step}
}

// advance carries a piece's bound into this step and returns it. It is infinite if
// the piece had none in the step before.
func (d *drift) advance(p hierarchy.Piece) float64 {
	b := &d.bounds[p.Split()]
	if b.step != d.step-1 {
		return math.Inf(1)
	}
	energy := d.moved[(p.Hi+groupLen-1)/groupLen].Energy - d.moved[p.Lo/groupLen].Energy
	*b = bound{b.correlation + normSlack*math.Sqrt(energy+sumSlack*d.moved[len(d.moved)-1].Energy), d.step}
	return b.correlation
}
