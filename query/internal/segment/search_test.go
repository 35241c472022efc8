package segment

import (
	"math"
	"slices"
	"testing"

	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query/internal/denoise"
	"github.com/piecewise-graph/piecewise/store"
)

// newSearch sets up a noisy signal with gaps, and returns its level of single nodes.
func newSearch(t *testing.T, g *graph.Graph) (*search, *level) {
	t.Helper()
	r := fixture.Must((*index.File)(fixture.Index(t, g, store.BuildOptions{Bandwidth: 1})).Begin(t.Context()))
	x := fixture.Must(r.NewSignal(fixture.WithGaps(fixture.Signal(g, 5, 0.5, 1), 0.1, 1)))
	signal := fixture.Must(denoise.NewSignal(r, x.Values()))
	p := fixture.Must(newProblem(r, signal))
	p.denoised = fixture.Must(signal.Presmooth(p.noise))
	return &search{problem: p, buffers: new(buffers)}, p.levelOf(new(level), singletons(nil, g.Len()))
}

func eachGraph(t *testing.T, test func(t *testing.T, s *search, nodes *level)) {
	graphs := fixture.Graphs()
	for _, name := range []string{"grid", "sensors", "social"} {
		t.Run(name, func(t *testing.T) {
			s, nodes := newSearch(t, graphs[name])
			test(t, s, nodes)
		})
	}
}

// pottsEnergy computes the energy of a grouping of the nodes from its definition.
func pottsEnergy(p *problem, regions csr.Groups) (energy float64) {
	positions, starts := regions.Members()
	for i := range regions.Count {
		energy += Measure(p.values, positions[starts[i]:starts[i+1]]).SumSquares
	}
	for v, region := range regions.Of {
		for e := p.graph.Offsets[v]; e < p.graph.Offsets[v+1]; e++ {
			if regions.Of[p.graph.Targets[e]] > region {
				energy += p.penalty * p.graph.Weight(e)
			}
		}
	}
	return energy
}

func allConnected(g *csr.Graph, regions csr.Groups) bool {
	sets, parts := csr.NewSets(g.Len()), g.Len()
	for v := range int32(g.Len()) {
		for _, u := range g.Neighbors(v) {
			if regions.Of[u] == regions.Of[v] && sets.Join(u, v) {
				parts--
			}
		}
	}
	return parts == regions.Count
}

// nested reports whether each inner group lies within one outer group.
func nested(inner, outer csr.Groups) bool {
	return slices.Equal(compose(nil, inner, csr.Groups{Of: restrict(nil, inner, outer.Of)}).Of, outer.Of)
}

// coarsest returns the node of the last level that each node of the first is in.
func coarsest(c coarsening) csr.Groups {
	groups := singletons(nil, c.levels[0].len())
	for _, step := range c.steps {
		groups = compose(nil, groups, step)
	}
	return groups
}

func TestPoolingAddsWardsLinkage(t *testing.T) {
	values := []float64{1, 3, math.NaN(), 7, 8, 12}
	a, b := Measure(values, []int32{0, 1, 2}), Measure(values, []int32{3, 4, 5})
	if a != (Moments{2, 2, 2}) || b != (Moments{3, 9, 14}) {
		t.Fatalf("got the moments %v and %v", a, b)
	}
	if got := ward(total{2, 4}, total{3, 27}); math.Abs(got-58.8) > 1e-12 {
		t.Errorf("the linkage is %v, want 58.8", got)
	}
	if got := a.Join(b); got.Count != 5 || math.Abs(got.Mean-6.2) > 1e-12 || math.Abs(got.SumSquares-74.8) > 1e-12 {
		t.Errorf("pooled, the moments are %v, want {5 6.2 74.8}", got)
	}
}

// The buffers carry nothing over from one contraction to the next.
func TestContractorAgreesWithContract(t *testing.T) {
	eachGraph(t, func(t *testing.T, s *search, nodes *level) {
		var got level
		for _, count := range []int{40, 3, 1, 25} {
			groups := coarsest(s.coarsen(nodes, csr.Groups{}, count))
			want := groups.Contract(&nodes.rows)
			s.contract(&got, nodes, groups).listRows()
			if !slices.Equal(got.rows.Offsets, want.Offsets) {
				t.Fatalf("%d groups make the rows %v, want %v", count, got.rows, want)
			}
			for v := range int32(groups.Count) {
				for i, u := range want.Neighbors(v) {
					j := slices.Index(got.rows.Neighbors(v), u)
					if j < 0 || math.Abs(got.rows.Weight(want.Offsets[v]+int32(j))-want.Weight(want.Offsets[v]+int32(i))) > 1e-9 {
						t.Fatalf("%d groups make %v, want %v", count, got.rows, want)
					}
				}
			}
		}
	})
}

// A move on a coarse level must be worth what it is worth on the graph itself.
func TestContractionKeepsEnergyDifferences(t *testing.T) {
	eachGraph(t, func(t *testing.T, s *search, nodes *level) {
		c := s.coarsen(nodes, csr.Groups{}, 40)
		coarse, cells := c.levels[len(c.steps)], coarsest(c)
		few, many := s.merge(coarse, singletons(nil, 40), 3), s.merge(coarse, singletons(nil, 40), 20)
		got := coarse.energy(few, s.penalty) - coarse.energy(many, s.penalty)
		if want := pottsEnergy(s.problem, compose(nil, cells, few)) - pottsEnergy(s.problem, compose(nil, cells, many)); !(math.Abs(got-want) < 1e-8) {
			t.Errorf("the energies differ by %v, want %v", got, want)
		}
	})
}

func TestMergeJoinsTheCheapestNeighbors(t *testing.T) {
	eachGraph(t, func(t *testing.T, s *search, nodes *level) {
		regions := s.merge(nodes, singletons(nil, nodes.len()), 15)
		for count := 14; count > 0; count-- {
			least, adjacent := math.Inf(1), regions.Contract(s.graph)
			for a := range int32(regions.Count) {
				for _, b := range adjacent.Neighbors(a) {
					sets := csr.NewSets(regions.Count)
					sets.Join(a, b)
					least = min(least, pottsEnergy(s.problem, compose(nil, regions, csr.GroupsOf(sets))))
				}
			}
			merged := s.merge(nodes, regions, count)
			if merged.Count != count || !allConnected(s.graph, merged) || !nested(regions, merged) {
				t.Fatalf("got %d regions, want %d connected unions of the last ones", merged.Count, count)
			}
			if got := pottsEnergy(s.problem, merged); !(math.Abs(got-least) < 1e-8) {
				t.Fatalf("%d regions have the energy %v; the best merge gives %v", count, got, least)
			}
			regions = merged
		}
	})
}

func TestALevelConnectsAsTheGraphDoes(t *testing.T) {
	eachGraph(t, func(t *testing.T, s *search, nodes *level) {
		labels := make([]int32, nodes.len())
		for v := range labels {
			labels[v] = int32(s.random.Uint64() % 3)
		}
		observed := func(v int32) bool { return nodes.raw[v].count > 0 }
		got, want := nodes.connect(nil, labels), connect(&nodes.rows, labels, observed)
		if !slices.Equal(got.Of, want.Of) || !allConnected(s.graph, got) {
			t.Errorf("got the parts %v, want the connected %v", got, want)
		}
		if slices.ContainsFunc(groupTotals(nil, nodes.raw, got), func(part total) bool { return part.count == 0 }) {
			t.Error("a part has no observation")
		}
	})
}

func TestCoarseningStaysWithinRegions(t *testing.T) {
	eachGraph(t, func(t *testing.T, s *search, nodes *level) {
		regions := s.merge(nodes, singletons(nil, nodes.len()), 6)
		if cells := coarsest(s.coarsen(nodes, regions, 9)); cells.Count != 9 || !nested(cells, regions) || !allConnected(s.graph, cells) {
			t.Errorf("got %d cells, want 9 connected ones that cross no boundary", cells.Count)
		}
	})
}

func TestLocalSearchOnlyLowersTheEnergy(t *testing.T) {
	eachGraph(t, func(t *testing.T, s *search, nodes *level) {
		regions := coarsest(s.coarsen(nodes, csr.Groups{}, 6))
		m := mover{level: nodes, labels: regions.Of, penalty: s.penalty, sums: groupTotals(nil, nodes.raw, regions), weightTo: make([]float64, regions.Count), near: make([]int32, regions.Count+1)}
		energy, moves := pottsEnergy(s.problem, regions), 0
		for v := range int32(len(regions.Of)) {
			if before := energy; m.move(v, m.nearRegions(v)) {
				if moves, energy = moves+1, pottsEnergy(s.problem, regions); energy > before+1e-9 {
					t.Fatalf("moving node %d raised the energy from %v to %v", v, before, energy)
				}
			}
		}
		if moves == 0 {
			t.Error("no node moved")
		}
		regions = s.initialize(nodes, 6)
		for range 5 {
			before := pottsEnergy(s.problem, regions)
			regions = s.improve(nodes, regions, 6)
			if after := pottsEnergy(s.problem, regions); after > before+1e-9 || regions.Count != 6 || !allConnected(s.graph, regions) {
				t.Fatalf("got %d regions of energy %v, want 6 connected ones of at most %v", regions.Count, after, before)
			}
		}
	})
}

func TestCellsAreConnectedAndSplitAtBoundaries(t *testing.T) {
	s, _ := newSearch(t, fixture.Must(generate.Social(3*fewestCells, 1)))
	cells := s.cells(4)
	if cells.Count < fewestCells/2 || cells.Count == len(cells.Of) || !allConnected(s.graph, cells) {
		t.Fatalf("got %d cells, want connected ones, not all single nodes", cells.Count)
	}
	coarse := s.levelOf(new(level), cells)
	regions := s.initialize(coarse, 4)
	labels := compose(nil, cells, regions).Of
	finer, finerRegions := splitBoundaryCells(cells, coarse, regions)
	if !slices.Equal(compose(nil, finer, finerRegions).Of, labels) {
		t.Error("splitting cells changed the regions")
	}
	_, starts := finer.Members()
	for v, cell := range finer.Of {
		if size := starts[cell+1] - starts[cell]; size > 1 && onBoundary(s.graph, labels, int32(v)) {
			t.Fatalf("boundary node %d is in a cell of %d", v, size)
		}
	}
}
