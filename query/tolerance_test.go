package query_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

func mapped(values []float64, change func(float64) float64) []float64 {
	changed := slices.Clone(values)
	for i, value := range values {
		changed[i] = change(value)
	}
	return changed
}

// checkTolerance checks every promise of a tolerance, by way of a file.
func checkTolerance(t *testing.T, ix *store.Index, values []float64, options query.EncodeOptions) *query.Code {
	t.Helper()
	made := encoded(t, ix, values, options)
	code := fixture.Must(query.UnmarshalCodes(fixture.Must(query.MarshalCodes([]*query.Code{made}))))[0]
	if !reflect.DeepEqual(code, made) {
		t.Fatalf("%+v: the file changed the code", options)
	}
	whole := !slices.ContainsFunc(values, func(x float64) bool { return x != math.Round(x) && !math.IsNaN(x) })
	nonnegative := !slices.ContainsFunc(values, func(x float64) bool { return x < 0 })
	got := fixture.Must(query.Decode(t.Context(), ix, code, query.DecodeOptions{})).Values
	for node, want := range values {
		if x := got[node]; math.IsNaN(x) != math.IsNaN(want) || math.Abs(x-want) > options.Tolerance || nonnegative && x < 0 || whole && x > math.Floor(x) {
			t.Fatalf("%+v: node %d is %v, and was %v", options, node, x, want)
		}
	}
	part := fixture.Must(query.Decode(t.Context(), ix, code, query.DecodeOptions{Piece: min(2, 2*len(values)-2)}))
	for i, node := range part.Nodes.Numbers() {
		if math.Float64bits(part.Values[i]) != math.Float64bits(got[node]) {
			t.Fatalf("%+v: node %d is %v in a piece, and %v in the whole", options, node, part.Values[i], got[node])
		}
	}
	return code
}

func TestNoValueIsOffByMoreThanTheTolerance(t *testing.T) {
	for name, g := range fixture.Graphs() {
		t.Run(name, func(t *testing.T) {
			ix, x := fixture.Index(t, g, store.BuildOptions{}), fixture.Signal(g, 4, 0.1, 1)
			random := rand.New(rand.NewPCG(1, 2))
			for i, values := range [][]float64{
				x, fixture.WithGaps(x, 0.3, 1),
				mapped(x, func(v float64) float64 { return max(v, 0) }),
				mapped(x, func(v float64) float64 { return math.Round(100*v) / 100 }),
				fixture.WithGaps(mapped(x, func(v float64) float64 { return math.Floor(math.Exp(v) * random.ExpFloat64()) }), 0.1, 2),
				mapped(x, func(v float64) float64 { return v * math.Pow(10, float64(random.IntN(300)-150)) }),
				mapped(x, func(v float64) float64 { return v + 1e15 }),
				mapped(x, func(float64) float64 { return 0 }),
			} {
				for k, tolerance := range []float64{5e-324, 1e-9, 0.05, 0.5, 2.7, 1e308} {
					checkTolerance(t, ix, values, query.EncodeOptions{Tolerance: tolerance, Dictionary: dictionaries[(i+k)%3], Atoms: 20})
				}
			}
		})
	}
}

func TestAtomsAreUsedOnlyWhereTheyPay(t *testing.T) {
	g := fixture.Must(generate.Grid(70, 70))
	ix, wave := fixture.Index(t, g, store.BuildOptions{}), make([]float64, g.Len())
	for node := range wave {
		wave[node] = math.Sin(g.Position(node)[0]/20) * math.Cos(g.Position(node)[1]/25)
	}
	coarse := checkTolerance(t, ix, wave, query.EncodeOptions{Tolerance: 0.02})
	if size := len(fixture.Must(query.MarshalCodes([]*query.Code{coarse}))); len(coarse.Atoms) == 0 || 8*size > len(wave) {
		t.Errorf("a smooth signal takes %d atoms and %d bytes", len(coarse.Atoms), size)
	}
	// Gaussian noise in steps of σ/8 has an entropy of 5.05 bits.
	random := rand.New(rand.NewPCG(1, 1))
	noisy := mapped(wave, func(v float64) float64 { return v + 0.016*random.NormFloat64() })
	fine := checkTolerance(t, ix, noisy, query.EncodeOptions{Tolerance: 0.001})
	if bits := 8 * float64(len(fine.Corrections)) / float64(len(wave)); len(fine.Atoms) > 0 || bits > 5.9 {
		t.Errorf("a noisy signal takes %d atoms and %.2f bits a value", len(fine.Atoms), bits)
	}
}

func TestACodeWithAToleranceSurvivesJSON(t *testing.T) {
	ix := fixture.Index(t, fixture.Must(generate.Path(3)), store.BuildOptions{})
	x := fixture.Must(ix.DenseSignal([]float64{4, math.NaN(), 9}))
	var code query.Code
	if err := json.Unmarshal(fixture.Must(json.Marshal(fixture.Must(query.Encode(t.Context(), ix, x, query.EncodeOptions{Tolerance: 0.5})))), &code); err != nil {
		t.Fatal(err)
	}
	result := fixture.Must(query.Decode(t.Context(), ix, &code, query.DecodeOptions{}))
	if got := fmt.Sprint(result.Values); got != "[4 NaN 9]" {
		t.Error(got)
	}
	code.Corrections = nil
	if _, err := query.Decode(t.Context(), ix, &code, query.DecodeOptions{}); !errors.Is(err, query.ErrInvalid) {
		t.Errorf("a code that lost its corrections gave %v", err)
	}
	for _, options := range []query.EncodeOptions{{Tolerance: -1}, {Tolerance: math.NaN()}, {Tolerance: math.Inf(1)}, {Tolerance: 1, Error: 0.1}} {
		if _, err := query.Encode(t.Context(), ix, x, options); !errors.Is(err, query.ErrInvalid) {
			t.Errorf("%+v gave %v", options, err)
		}
	}
}

func BenchmarkTolerance(b *testing.B) {
	g := fixture.Must(generate.Roads(100_000, 1))
	ix := fixture.Index(b, g, store.BuildOptions{})
	x, options := fixture.Must(ix.DenseSignal(fixture.Signal(g, 6, 0.3, 1))), query.EncodeOptions{Tolerance: 0.01}
	code := fixture.Must(query.Encode(b.Context(), ix, x, options))
	b.Run("encode", func(b *testing.B) {
		for b.Loop() {
			fixture.Must(query.Encode(b.Context(), ix, x, options))
		}
	})
	b.Run("decode", func(b *testing.B) {
		for b.Loop() {
			fixture.Must(query.Decode(b.Context(), ix, code, query.DecodeOptions{}))
		}
	})
}
