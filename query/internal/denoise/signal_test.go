package denoise

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/store"
)

func reader(t *testing.T, g *graph.Graph) *index.Reader {
	t.Helper()
	return fixture.Must((*index.File)(fixture.Index(t, g, store.BuildOptions{})).Begin(t.Context()))
}

func withNoise(clean []float64, noise float64, seed uint64) []float64 {
	random, noisy := rand.New(rand.NewPCG(seed, 7)), slices.Clone(clean)
	for v := range noisy {
		noisy[v] += noise * random.NormFloat64()
	}
	return noisy
}

// Noise takes the least of its estimates, which would hide one that is too high.
func TestEachNoiseEstimateIsCalibrated(t *testing.T) {
	const noise = 3
	g := fixture.Must(generate.Roads(4000, 1))
	r, values := reader(t, g), withNoise(make([]float64, g.Len()), noise, 1)
	s, sparse := fixture.Must(NewSignal(r, values)), fixture.Must(NewSignal(r, fixture.WithGaps(values, 0.5, 1)))
	differences, residuals := s.roughness()
	for name, got := range map[string]float64{
		"edges":           madScale(differences),
		"neighbors' mean": madScale(residuals),
		"tree order":      madScale(sparse.distantDifferences()),
		"tails":           tailBound(slices.Clone(s.sampled)),
	} {
		if !(math.Abs(got/noise-1) < 0.15) {
			t.Errorf("%s: got %.2f, want %v", name, got, noise)
		}
	}
}

func TestTilesCoverEachNodeAndEdgeOnce(t *testing.T) {
	g := fixture.Must(generate.Grid(80, 80))
	s := fixture.Must(NewSignal(reader(t, g), withNoise(make([]float64, g.Len()), 1, 1)))
	tiles, next := s.tiles(), int32(0)
	var p patch
	for _, one := range tiles {
		if one.lo != next {
			t.Fatalf("a tile starts at %d, want %d", one.lo, next)
		}
		next = one.hi
		p.load(s.newModel(1), one)
		neighbors := make([][]int32, len(p.positions))
		for _, e := range p.edges {
			neighbors[e.A], neighbors[e.B] = append(neighbors[e.A], p.positions[e.B]), append(neighbors[e.B], p.positions[e.A])
		}
		for v := one.lo; v < one.hi; v++ {
			got, want := slices.Sorted(slices.Values(neighbors[v-one.lo])), slices.Sorted(slices.Values(s.graph.Neighbors(v)))
			if !slices.Equal(got, want) {
				t.Fatalf("node %d has the neighbors %v in its tile, want %v", v, got, want)
			}
		}
	}
	if len(tiles) < 2 || int(next) != g.Len() {
		t.Errorf("%d tiles cover %d of %d nodes", len(tiles), next, g.Len())
	}
}

func TestFillNearestGoesByHops(t *testing.T) {
	nan := math.NaN()
	values := []float64{1, nan, nan, nan, nan, 2, nan}
	reached, ends := fillNearest(generate.Adjacency(fixture.Must(generate.Path(7))), values)
	if !slices.Equal(values, []float64{1, 1, 1, 2, 2, 2, 2}) || !slices.Equal(reached, []int32{1, 4, 6, 2, 3}) || !slices.Equal(ends, []int{0, 3, 5}) {
		t.Errorf("got the values %v, filled in the order %v, with the ends %v", values, reached, ends)
	}
}

// Curvature continues into a gap in a smooth signal, and must be undone in white noise.
func TestCrossValidationFindsTheSignOfTheCorrection(t *testing.T) {
	g := fixture.Must(generate.Path(600))
	r, wave := reader(t, g), make([]float64, g.Len())
	for v := range wave {
		wave[v] = math.Sin(float64(v) / 10)
	}
	gain := func(values []float64) float64 {
		s := fixture.Must(NewSignal(r, fixture.Must(r.Tree()).ToTreeOrder(values)))
		return fixture.Must(s.crossValidate(s.values, 0)).gain
	}
	if smooth, rough := gain(wave), gain(withNoise(wave, 10, 1)); !(smooth > 0.3 && rough < -0.1) {
		t.Errorf("the gains are %.2f for a wave and %.2f for noise", smooth, rough)
	}
}
