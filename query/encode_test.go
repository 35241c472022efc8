package query_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

var dictionaries = []query.Dictionary{query.Smooth, query.Constant, query.Haar}

func encoded(t *testing.T, ix *store.Index, values []float64, options query.EncodeOptions) *query.Code {
	t.Helper()
	code, err := query.Encode(t.Context(), ix, fixture.Must(ix.DenseSignal(values)), options)
	if err != nil {
		t.Fatal(err)
	}
	code.Stats = query.Stats{}
	return code
}

// synthesized returns the sum of some atoms.
func synthesized(t *testing.T, ix *store.Index, dictionary query.Dictionary, atoms ...query.Atom) []float64 {
	t.Helper()
	code := &query.Code{Dictionary: dictionary, Atoms: atoms, Fingerprint: ix.Info().Fingerprint}
	result, err := query.Decode(t.Context(), ix, code, query.DecodeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return result.Values
}

// observedPart returns values with 0 wherever signal is missing.
func observedPart(values, signal []float64) []float64 {
	part := slices.Clone(values)
	for node := range part {
		if math.IsNaN(signal[node]) {
			part[node] = 0
		}
	}
	return part
}

// checkCode checks that a code is within 1% of a least-squares fit, and has the error it reports.
func checkCode(t *testing.T, ix *store.Index, values []float64, code *query.Code) {
	t.Helper()
	x := observedPart(values, values)
	rest := observedPart(floats.SubTo(slices.Clone(x), x, synthesized(t, ix, code.Dictionary, code.Atoms...)), values)
	if nmse := floats.Dot(rest, rest) / floats.Dot(x, x); !(math.Abs(nmse-code.NMSE) <= 1e-9*nmse+1e-20) {
		t.Errorf("%s: the code reports %g and decodes to %g", code.Dictionary, code.NMSE, nmse)
	}
	least := slices.Clone(rest)
	var basis [][]float64
	for _, atom := range code.Atoms {
		atom.Coefficient = 1
		basis = projectOut(least, observedPart(synthesized(t, ix, code.Dictionary, atom), values), basis)
	}
	if best := floats.Dot(least, least) / floats.Dot(x, x); !(code.NMSE <= 1.01*best+1e-20) {
		t.Errorf("%s: the error is %g, and the same atoms can leave %g", code.Dictionary, code.NMSE, best)
	}
}

func TestCodesAreNearlyLeastSquaresFits(t *testing.T) {
	for name, g := range fixture.Graphs() {
		t.Run(name, func(t *testing.T) {
			ix, whole := fixture.Index(t, g, store.BuildOptions{}), fixture.Signal(g, 4, 0.1, 1)
			for _, values := range [][]float64{whole, fixture.WithGaps(whole, 0.3, 1)} {
				for _, dictionary := range dictionaries {
					plain := encoded(t, ix, values, query.EncodeOptions{Dictionary: dictionary, Atoms: 20})
					refined := encoded(t, ix, values, query.EncodeOptions{Dictionary: dictionary, Atoms: 20, Refine: true})
					checkCode(t, ix, values, plain)
					checkCode(t, ix, values, refined)
					if max(len(plain.Atoms), len(refined.Atoms)) > 20 || refined.NMSE > plain.NMSE {
						t.Errorf("%s: %d atoms leave %g, and %d refined ones %g", dictionary, len(plain.Atoms), plain.NMSE, len(refined.Atoms), refined.NMSE)
					}
					if all := encoded(t, ix, values, query.EncodeOptions{Dictionary: dictionary, Atoms: g.Len()}); all.NMSE > 1e-10 {
						t.Errorf("%s: %d atoms of %d allowed leave %g", dictionary, len(all.Atoms), g.Len(), all.NMSE)
					}
				}
			}
		})
	}
}

// denseAtoms returns each piece's atoms as vectors on all nodes.
func denseAtoms(t *testing.T, ix *store.Index, dictionary query.Dictionary) [][][]float64 {
	var pieces [][][]float64
	for p := range fixture.Must(ix.Tree()).Below(0) {
		var atoms [][]float64
		for mode := 0; mode == 0 || dictionary == query.Smooth && p.Connected && mode < min(p.Size, ix.Info().Bandwidth); mode++ {
			atoms = append(atoms, synthesized(t, ix, dictionary, query.Atom{Piece: p.ID, Mode: mode, Coefficient: 1}))
		}
		pieces = append(pieces, atoms)
	}
	return pieces
}

// projectOut takes an atom's direction off rest, and returns the extended basis.
func projectOut(rest, atom []float64, basis [][]float64) [][]float64 {
	q := slices.Clone(atom)
	for _, b := range slices.Concat(basis, basis) {
		floats.AddScaled(q, -floats.Dot(q, b), b)
	}
	if floats.Norm(q, 2) < 1e-7 {
		return basis
	}
	floats.Scale(1/floats.Norm(q, 2), q)
	floats.AddScaled(rest, -floats.Dot(rest, q), q)
	return append(basis, q)
}

func TestEncodeIsOrthogonalMatchingPursuit(t *testing.T) {
	g := fixture.Must(generate.Sensors(400, 2))
	ix, x := fixture.Index(t, g, store.BuildOptions{}), fixture.Signal(g, 4, 0.2, 2)
	for _, dictionary := range []query.Dictionary{query.Smooth, query.Constant} {
		atoms, rest := slices.Concat(denseAtoms(t, ix, dictionary)...), slices.Clone(x)
		var basis [][]float64
		for range 40 {
			best := slices.MaxFunc(atoms, func(a, b []float64) int {
				return int(math.Copysign(1, math.Abs(floats.Dot(a, rest))-math.Abs(floats.Dot(b, rest))))
			})
			basis = projectOut(rest, best, basis)
		}
		want := floats.Dot(rest, rest) / floats.Dot(x, x)
		if got := encoded(t, ix, x, query.EncodeOptions{Dictionary: dictionary, Atoms: 40}).NMSE; got < want || got > 1.01*want {
			t.Errorf("%s: error %g; a dense pursuit leaves %g", dictionary, got, want)
		}
	}
}

// For one signal the plain pursuit may already be as good.
func TestRefiningLowersTheErrorOnAverage(t *testing.T) {
	const signals = 6
	g := fixture.Must(generate.Sensors(400, 2))
	ix := fixture.Index(t, g, store.BuildOptions{})
	for _, dictionary := range []query.Dictionary{query.Smooth, query.Constant} {
		share := 0.0
		for seed := range signals {
			x := fixture.Signal(g, 4, 0.2, uint64(seed))
			plain := encoded(t, ix, x, query.EncodeOptions{Dictionary: dictionary, Atoms: 40}).NMSE
			share += encoded(t, ix, x, query.EncodeOptions{Dictionary: dictionary, Atoms: 40, Refine: true}).NMSE / plain / signals
		}
		if share > 0.99 {
			t.Errorf("%s: refining leaves %.3f of the error", dictionary, share)
		}
	}
}

// The large graph goes by sketches and picks several atoms a round.
func TestAtomsOfDisjointPiecesAreRecovered(t *testing.T) {
	for _, nodes := range []int{2000, 50_000} {
		ix := fixture.Index(t, fixture.Must(generate.Roads(nodes, 1)), store.BuildOptions{})
		tr := fixture.Must(ix.Tree())
		var planted []query.Atom
		for p := range tr.Below(0) {
			if count := len(planted); p.Depth == 3 {
				below := fixture.Must(tr.Piece(p.ID + count%5))
				planted = append(planted, query.Atom{Piece: below.ID, Mode: count % min(7, below.Size), Coefficient: float64(20 - count)})
			}
		}
		code := encoded(t, ix, synthesized(t, ix, query.Smooth, planted...), query.EncodeOptions{})
		if !slices.EqualFunc(code.Atoms, planted, func(a, b query.Atom) bool {
			return a.Piece == b.Piece && a.Mode == b.Mode && math.Abs(a.Coefficient-b.Coefficient) < 1e-9
		}) {
			t.Errorf("%d nodes: got %v, want %v", nodes, code.Atoms, planted)
		}
	}
}

func TestOneObservationDecodesToAConstant(t *testing.T) {
	ix := fixture.Index(t, fixture.Must(generate.Path(4)), store.BuildOptions{})
	for node := range 4 {
		values := slices.Repeat([]float64{math.NaN()}, 4)
		values[node] = 7
		code := encoded(t, ix, values, query.EncodeOptions{})
		if got := synthesized(t, ix, query.Smooth, code.Atoms...); !floats.EqualApprox(got, []float64{7, 7, 7, 7}, 1e-12) {
			t.Errorf("%v decodes to %v", values, got)
		}
	}
}

func TestEncodeStopsAtTheError(t *testing.T) {
	g := fixture.Must(generate.Roads(800, 1))
	ix, whole := fixture.Index(t, g, store.BuildOptions{}), fixture.Signal(g, 5, 0.05, 3)
	for _, values := range [][]float64{whole, fixture.WithGaps(whole, 0.2, 1)} {
		for _, dictionary := range dictionaries {
			code := encoded(t, ix, values, query.EncodeOptions{Dictionary: dictionary, Error: 0.02})
			shorter := encoded(t, ix, values, query.EncodeOptions{Dictionary: dictionary, Atoms: len(code.Atoms) - 1})
			refined := encoded(t, ix, values, query.EncodeOptions{Dictionary: dictionary, Error: 0.02, Refine: true})
			if code.NMSE > 0.02 || shorter.NMSE <= 0.02 || refined.NMSE > 0.02 || len(refined.Atoms) > len(code.Atoms) {
				t.Errorf("%s: %d atoms leave %g, one fewer %g, %d refined %g", dictionary, len(code.Atoms), code.NMSE, shorter.NMSE, len(refined.Atoms), refined.NMSE)
			}
		}
	}
}

func TestEncodeAtExtremeScales(t *testing.T) {
	g := fixture.Must(generate.Roads(600, 1))
	ix, x := fixture.Index(t, g, store.BuildOptions{}), fixture.Signal(g, 4, 0.1, 4)
	for _, dictionary := range dictionaries {
		options := query.EncodeOptions{Dictionary: dictionary, Atoms: 30}
		want := encoded(t, ix, x, options)
		for _, scale := range []float64{1e300, 1e-300} {
			got := encoded(t, ix, floats.ScaleTo(make([]float64, len(x)), scale, x), options)
			if math.Abs(got.NMSE/want.NMSE-1) > 0.01 || math.Abs(got.Atoms[0].Coefficient/scale/want.Atoms[0].Coefficient-1) > 0.02 {
				t.Errorf("%s times %g: error %g and %v, want %g and %v", dictionary, scale, got.NMSE, got.Atoms[0], want.NMSE, want.Atoms[0])
			}
		}
		var misses [2]float64
		for i, offset := range []float64{1e3, 1e9} {
			shifted := slices.Clone(x)
			floats.AddConst(offset, shifted)
			misses[i] = floats.Distance(shifted, synthesized(t, ix, dictionary, encoded(t, ix, shifted, options).Atoms...), 2)
		}
		if math.Abs(misses[1]/misses[0]-1) > 0.005 {
			t.Errorf("%s misses by %g under a small offset and %g under a large one", dictionary, misses[0], misses[1])
		}
		if zero := encoded(t, ix, make([]float64, len(x)), options); zero.NMSE != 0 || len(zero.Atoms) != 0 {
			t.Errorf("%s: zeros gave %+v", dictionary, zero)
		}
	}
}

func TestLargeGraph(t *testing.T) {
	g := fixture.Must(generate.Roads(80_000, 1))
	path, x := fixture.File(t, g, store.BuildOptions{}), fixture.Signal(g, 6, 0.3, 5)
	ix := fixture.Must(store.Open(path))
	defer ix.Close()
	code := fixture.Must(query.Encode(t.Context(), ix, fixture.Must(ix.DenseSignal(x)), query.EncodeOptions{Atoms: 40}))

	t.Run("encode reads little", func(t *testing.T) {
		if read := code.Stats.BytesRead; read == 0 || read > ix.Info().Bytes/5 {
			t.Errorf("read %d of %d bytes", read, ix.Info().Bytes)
		}
		checkCode(t, ix, x, code)
	})
	t.Run("an atom takes under three bytes", func(t *testing.T) {
		size := func(atoms []query.Atom) int {
			return len(fixture.Must(query.MarshalCodes([]*query.Code{{Dictionary: query.Smooth, Atoms: atoms}})))
		}
		if bytes := size(code.Atoms) - size(nil); bytes > 3*len(code.Atoms) {
			t.Errorf("%d atoms take %d bytes", len(code.Atoms), bytes)
		}
	})
	t.Run("the cores change nothing", func(t *testing.T) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
		if alone := encoded(t, ix, x, query.EncodeOptions{Atoms: 40}); !reflect.DeepEqual(alone.Atoms, code.Atoms) {
			t.Error("the atoms differ")
		}
	})
	t.Run("a part decodes from a part of the atoms", func(t *testing.T) {
		decode := func(options query.DecodeOptions) *query.DecodeResult {
			cold := fixture.Must(store.Open(path))
			defer cold.Close()
			fixture.Must(cold.DenseSignal(x))
			fixture.Must(cold.IDs())
			return fixture.Must(query.Decode(t.Context(), cold, code, options))
		}
		whole := decode(query.DecodeOptions{})
		for _, options := range []query.DecodeOptions{{Piece: 7}, {Nodes: []string{g.ID(900), g.ID(5), g.ID(900)}}} {
			part := decode(options)
			for i, node := range part.Nodes.Numbers() {
				if math.Abs(part.Values[i]-whole.Values[node]) > 1e-12 {
					t.Fatalf("%+v: node %d is %v, want %v", options, node, part.Values[i], whole.Values[node])
				}
			}
			if part.Nodes.Len() < 2 || part.Stats.BytesRead > whole.Stats.BytesRead/2 {
				t.Errorf("%+v: %d nodes took %d bytes, and all %d", options, part.Nodes.Len(), part.Stats.BytesRead, whole.Stats.BytesRead)
			}
		}
	})
	t.Run("sparse signals give the dense answers", func(t *testing.T) {
		random, values, byID := rand.New(rand.NewPCG(1, 1)), make([]float64, g.Len()), map[string]float64{}
		for range 200 {
			node := random.IntN(g.Len() / 20)
			values[node] = 1 + random.Float64()
			byID[g.ID(node)] = values[node]
		}
		sparse, dense := fixture.Must(ix.SparseSignal(byID)), fixture.Must(ix.DenseSignal(values))
		for _, dictionary := range dictionaries {
			options := query.EncodeOptions{Dictionary: dictionary, Atoms: 30}
			got, want := fixture.Must(query.Encode(t.Context(), ix, sparse, options)), fixture.Must(query.Encode(t.Context(), ix, dense, options))
			if math.Abs(got.NMSE-want.NMSE) > 1e-12 {
				t.Errorf("%s: error %g, want %g", dictionary, got.NMSE, want.NMSE)
			}
		}
		got, want := fixture.Must(query.Top(t.Context(), ix, sparse, query.TopOptions{})), fixture.Must(query.Top(t.Context(), ix, dense, query.TopOptions{}))
		if !slices.EqualFunc(got.Pieces, want.Pieces, func(a, b query.TopPiece) bool {
			return a.Piece == b.Piece && math.Abs(a.Mean-b.Mean)+math.Abs(a.Share-b.Share) < 1e-12
		}) {
			t.Errorf("top gave %v, want %v", got.Pieces, want.Pieces)
		}
	})
}

func TestEncodeAndDecodeRefuse(t *testing.T) {
	ix, other := fixture.Index(t, fixture.Must(generate.Path(40)), store.BuildOptions{}), fixture.Index(t, fixture.Must(generate.Star(40)), store.BuildOptions{})
	x := fixture.Must(ix.DenseSignal(slices.Repeat([]float64{1, 2}, 20)))
	encode := func(ix *store.Index, x *store.Signal, options query.EncodeOptions) error {
		_, err := query.Encode(t.Context(), ix, x, options)
		return err
	}
	decode := func(on *store.Index, dictionary query.Dictionary, atom query.Atom, options query.DecodeOptions) error {
		_, err := query.Decode(t.Context(), on, &query.Code{Dictionary: dictionary, Atoms: []query.Atom{atom}, Fingerprint: ix.Info().Fingerprint}, options)
		return err
	}
	for name, err := range map[string]error{
		"no signal":              encode(ix, nil, query.EncodeOptions{}),
		"another index's signal": encode(other, x, query.EncodeOptions{}),
		"negative atoms":         encode(ix, x, query.EncodeOptions{Atoms: -1}),
		"too many atoms":         encode(ix, x, query.EncodeOptions{Atoms: 20_001}),
		"too many to refine":     encode(ix, x, query.EncodeOptions{Atoms: 2001, Refine: true}),
		"NaN error":              encode(ix, x, query.EncodeOptions{Error: math.NaN()}),
		"unknown dictionary":     encode(ix, x, query.EncodeOptions{Dictionary: "fourier"}),
		"another index's code":   decode(other, query.Smooth, query.Atom{}, query.DecodeOptions{}),
		"no such piece":          decode(ix, query.Smooth, query.Atom{Piece: 79}, query.DecodeOptions{}),
		"no such mode":           decode(ix, query.Smooth, query.Atom{Mode: 10}, query.DecodeOptions{}),
		"a mode of a constant":   decode(ix, query.Constant, query.Atom{Mode: 1}, query.DecodeOptions{}),
		"a split of a leaf":      decode(ix, query.Haar, query.Atom{Piece: 78, Mode: 1}, query.DecodeOptions{}),
		"NaN coefficient":        decode(ix, query.Smooth, query.Atom{Coefficient: math.NaN()}, query.DecodeOptions{}),
		"unknown node":           decode(ix, query.Smooth, query.Atom{}, query.DecodeOptions{Nodes: []string{"?"}}),
	} {
		if !errors.Is(err, query.ErrInvalid) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := query.Encode(cancelled, ix, x, query.EncodeOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled query gave %v", err)
	}
}
