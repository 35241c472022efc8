package pursuit

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
	"github.com/piecewise-graph/piecewise/store"
)

func TestRoughCorrelationsAreTightBounds(t *testing.T) {
	for name, g := range fixture.Graphs() {
		d := smoothDictionary(t, g, store.BuildOptions{})
		r, x := newRough(d.tree), append(make([]float64, 0, g.Len()+simd.ShortLanes), noisySignal(d, g, 0, 1).Values()...)
		x[len(x)/2] *= 1e6 // too large for the pieces that end just before it
		d.tree.Walk(d.tree.Root(), func(p hierarchy.Piece) bool {
			norm := floats.Norm(x[p.Lo:p.Hi], 2)
			if d.tree.Modes(p, d.bandwidth) == 1 || norm == 0 {
				return true
			}
			a := fixture.Must(r.atomsOf(d, p))
			for i, bound := range r.correlations(a, x[p.Lo:cap(x)], norm) {
				if exact := math.Abs(a.atoms[i].dot(p.Lo, x[p.Lo:p.Hi])); bound < exact || bound > exact+0.01*norm {
					t.Fatalf("%s: mode %d of piece %d correlates %v, and its bound is %v", name, i+1, p.ID, exact, bound)
				}
			}
			return true
		})
	}
}
