package query_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

func TestOutliersInSmallGraphs(t *testing.T) {
	t.Parallel()
	const trials = 200
	random := rand.New(rand.NewPCG(1, 1))
	student := distuv.StudentsT{Sigma: 1, Nu: 3, Src: random}
	for _, side := range []int{5, 7, 10} {
		ix := fixture.Index(t, fixture.Must(generate.Grid(side, side)), store.BuildOptions{Bandwidth: 1})
		for _, c := range []struct {
			name        string
			noise       func() float64
			spike       float64
			least, most float64
		}{
			{"a spike", random.NormFloat64, max(15, 1100/float64(side*side)), 0.7, 1},
			{"normal", random.NormFloat64, 0, 0, 0.02},
			{"Student's t", student.Rand, 0, 0, 0.03},
			{"Cauchy", func() float64 { return random.NormFloat64() / random.NormFloat64() }, 0, 0, 0.05},
			{"lognormal", func() float64 { return math.Exp(random.NormFloat64()) }, 0, 0, 0.05},
		} {
			share := 0.0
			for range trials {
				values := make([]float64, side*side)
				for i := range values {
					values[i] = c.noise()
				}
				values[0] += c.spike
				if found := fixture.Must(query.Localize(t.Context(), ix, fixture.Must(ix.DenseSignal(values)), query.LocalizeOptions{})); len(found.Outliers) > 0 {
					share += 1.0 / trials
				}
			}
			t.Logf("%d nodes, %s: %.3f", side*side, c.name, share)
			if share < c.least || share > c.most+1e-9 {
				t.Errorf("%d nodes, %s: %.3f of the signals have an outlier", side*side, c.name, share)
			}
		}
	}
}
