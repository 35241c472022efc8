package pursuit

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/store"
)

func TestStepwiseUpdatesAgreeWithRefitting(t *testing.T) {
	g := fixture.Must(generate.Grid(8, 9))
	d := smoothDictionary(t, g, store.BuildOptions{})
	pool := allAtoms(d)
	for _, missing := range []float64{0, 0.25} {
		x := noisySignal(d, g, missing, 3)
		e := newStepwise(fixture.Must(newPursuit(d, x)).residual, pool, d.reader.Err)
		check := func(step string) {
			var chosen []*atom
			for _, j := range e.chosen() {
				chosen = append(chosen, pool[j])
			}
			left := projectOut(x, x.Values(), chosen)
			if !near(e.rss, energyOf(left), 1e-8) {
				t.Fatalf("%s: the error is %g, want %g", step, e.rss, energyOf(left))
			}
			for j, a := range pool {
				outside := projectOut(x, column(x, a), chosen)
				if !near(e.unexplained[j], energyOf(outside), 1e-8) || !near(e.correlations[j], floats.Dot(left, outside), 1e-8) {
					t.Fatalf("%s: the table is wrong for atom %v", step, a.key())
				}
			}
		}
		for range 2 { // the poorest choices, for the swaps to undo
			poorest := -1
			for j, c := range e.correlations {
				if e.unexplained[j] > 0.1 && (poorest < 0 || math.Abs(c) < math.Abs(e.correlations[poorest])) {
					poorest = j
				}
			}
			e.add(poorest)
		}
		e.selectForward(12, 0)
		check("selection")
		forward := e.rss
		e.swapAll()
		check("swaps")
		if !(e.rss < forward) {
			t.Errorf("swaps took the error from %g to %g", forward, e.rss)
		}
		predicted := e.rss + e.loss(4)
		e.drop(4)
		check("drop")
		if !near(e.rss, predicted, 1e-8) {
			t.Errorf("the error after a drop is %g, predicted %g", e.rss, predicted)
		}
	}
}
