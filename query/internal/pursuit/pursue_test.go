package pursuit

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
	"github.com/piecewise-graph/piecewise/store"
)

func smoothDictionary(t *testing.T, g *graph.Graph, options store.BuildOptions) *dictionary {
	t.Helper()
	r := fixture.Must((*index.File)(fixture.Index(t, g, options)).Begin(t.Context()))
	return newDictionary(r, fixture.Must(r.Tree()), true)
}

// noisySignal returns a piecewise-smooth signal with a share of its values missing.
func noisySignal(d *dictionary, g *graph.Graph, missing float64, seed uint64) *index.Signal {
	return fixture.Must(d.reader.NewSignal(fixture.WithGaps(fixture.Signal(g, 4, 0.3, seed), missing, seed)))
}

// atomsOf returns all the atoms of a piece.
func atomsOf(d *dictionary, p hierarchy.Piece) []*atom {
	all, smooth := []*atom{{piece: p}}, fixture.Must(d.smoothAtoms(p))
	for i := range smooth {
		all = append(all, &smooth[i])
	}
	return all
}

func allAtoms(d *dictionary) (all []*atom) {
	d.tree.Walk(d.tree.Root(), func(p hierarchy.Piece) bool { all = append(all, atomsOf(d, p)...); return true })
	return all
}

// zeroMissing returns a copy of values that is 0 where x is missing.
func zeroMissing(x *index.Signal, values []float64) []float64 {
	masked := make([]float64, len(values))
	for i, value := range x.Values() {
		if !math.IsNaN(value) {
			masked[i] = values[i]
		}
	}
	return masked
}

// column returns an atom as a vector over all positions, 0 where x is missing.
func column(x *index.Signal, a *atom) []float64 {
	values := make([]float64, len(x.Values()))
	a.addTo(a.piece.Lo, values[a.piece.Lo:a.piece.Hi], 1)
	return zeroMissing(x, values)
}

// projectOut returns what least squares on some atoms leaves of target, by Gram-Schmidt.
func projectOut(x *index.Signal, target []float64, atoms []*atom) []float64 {
	var basis [][]float64
	orthogonalize := func(v []float64) []float64 {
		for range 2 {
			for _, q := range basis {
				floats.AddScaled(v, -floats.Dot(v, q), q)
			}
		}
		return v
	}
	for _, a := range atoms {
		if v := orthogonalize(column(x, a)); floats.Norm(v, 2) > 1e-9 {
			floats.Scale(1/floats.Norm(v, 2), v)
			basis = append(basis, v)
		}
	}
	return orthogonalize(zeroMissing(x, target))
}

func energyOf(v []float64) float64 { return floats.Dot(v, v) }

func near(a, b, tolerance float64) bool { return math.Abs(a-b) <= tolerance }

// The graph spans several tiles, of which a round rebuilds only some.
func TestEachRoundLeavesTheLeastSquaresResidual(t *testing.T) {
	g := fixture.Must(generate.Roads(2*tileLen+500, 1))
	d := smoothDictionary(t, g, store.BuildOptions{})
	for name, x := range map[string]*index.Signal{
		"dense":  noisySignal(d, g, 0, 1),
		"gaps":   noisySignal(d, g, 0.3, 2),
		"sparse": fixture.Must(d.reader.NewSparseSignal(map[int]float64{3: 5, 4: 4, 5: 4.5, 900: -2, 901: -1, 4000: 1})),
	} {
		p := fixture.Must(newPursuit(d, x))
		for round := 0; round < 20 && fixture.Must(p.round(Goal{Atoms: 100})); round++ {
			want := zeroMissing(x, x.Values())
			for _, m := range p.support.members {
				floats.AddScaled(want, -m.coefficient, column(x, m.atom))
			}
			for _, m := range p.support.members {
				if c := floats.Dot(want, column(x, m.atom)); !near(c, 0, 1e-8) {
					t.Fatalf("%s, round %d: the residual correlates %g with the chosen atom %v", name, round, c, m.key())
				}
			}
			d.tree.Walk(d.tree.Root(), func(piece hierarchy.Piece) bool {
				got, part := p.residual.over(piece.Lo, piece.Hi), want[piece.Lo:piece.Hi]
				if !near(got.Sum, floats.Sum(part), 1e-8) || !near(got.Energy, energyOf(part), 1e-8) {
					t.Fatalf("%s, round %d, piece %d: got %v, want %g and %g", name, round, piece.ID, got, floats.Sum(part), energyOf(part))
				}
				return piece.Size() > 20
			})
		}
		if len(p.support.members) < 3 {
			t.Errorf("%s: only %d atoms were chosen", name, len(p.support.members))
		}
	}
}

// A bound that is too low would drop an atom that a full scan finds.
func TestScreeningMissesNoAtom(t *testing.T) {
	const wanted, share = 3, 0.3
	for _, name := range []string{"grid", "star", "scattered"} {
		g := fixture.Graphs()[name]
		d := smoothDictionary(t, g, store.BuildOptions{})
		p, atoms := fixture.Must(newPursuit(d, noisySignal(d, g, 0, 1))), allAtoms(d)
		for round := range 30 {
			found := fixture.Must(p.run(wanted, share, 0))
			listed, least := map[atomKey]bool{}, share*found[0].gain
			for _, c := range found {
				listed[c.key()] = true
			}
			if len(found) >= wanted {
				least = found[wanted-1].gain
			}
			for _, a := range atoms {
				// Rounding the atoms makes the bounds inexact by a few tenths of a percent.
				if c := p.residual.dot(a); c*c > 1.01*least && !listed[a.key()] {
					t.Fatalf("%s, round %d: atom %v gains %g, above %g, but was skipped", name, round, a.key(), c*c, least)
				}
			}
			fixture.Must(p.round(Goal{Atoms: 100}))
		}
	}
}

// A piece's indicator is the sum of its children's.
func TestSupportRefusesDependentAtoms(t *testing.T) {
	d := smoothDictionary(t, fixture.Must(generate.Path(21)), store.BuildOptions{})
	left, right := d.tree.Children(d.tree.Root())
	children := newSupport(&mask{})
	if !children.add([]candidate{{atom: &atom{piece: left}}, {atom: &atom{piece: right}}}) {
		t.Fatal("two disjoint atoms were refused")
	}
	if children.add([]candidate{{atom: &atom{piece: d.tree.Root()}}}) || len(children.members) != 2 {
		t.Error("their parent's constant atom was accepted")
	}
}

func TestShortenJoinsNeighboursAndKeepsTheRest(t *testing.T) {
	for _, value := range []float64{0, 0.5, 9, 1.0 / 3, 1e300} {
		short := Shorten(value, 26)
		if below, above := Shorten(value*(1-1e-14), 26), Shorten(value*(1+1e-14), 26); below != short || above != short || math.Abs(short-value) > 0x1p-27*value {
			t.Errorf("%v gives %v, and its neighbours %v and %v", value, short, below, above)
		}
	}
}

func TestCellsCutAheadAreThoseCutOnDemand(t *testing.T) {
	d := smoothDictionary(t, fixture.Must(generate.Grid(50, 50)), store.BuildOptions{Bandwidth: 2})
	d.cutInBackground().Wait()
	sketched := 0
	d.tree.Walk(d.tree.Root(), func(p hierarchy.Piece) bool {
		if p.Size() > index.SketchedNodes {
			if sketched++; !reflect.DeepEqual(d.cellsOf(p), cutCells(d.tree, p)) {
				t.Errorf("piece %d has the cells %v", p.ID, d.cellsOf(p).ends)
			}
		}
		return true
	})
	if sketched < 3 || len(*d.cutAhead.Load()) != sketched {
		t.Errorf("%d pieces were cut ahead, of %d", len(*d.cutAhead.Load()), sketched)
	}
}
