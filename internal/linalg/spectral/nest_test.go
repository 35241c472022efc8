package spectral

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
	"github.com/piecewise-graph/piecewise/internal/tree/partition"
)

// solveNest solves the pieces of g's tree, and shows each as it is solved. Pieces
// above sealedNodes, and their parts, each get a solver of their own.
func solveNest(t *testing.T, g *csr.Graph, count, sealedNodes int, solved func(*Solver, *csr.Graph)) {
	tree, err := hierarchy.Build(t.Context(), g, partition.Balanced, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	g = g.Permute(tree.Order())
	nest := NewNest(g, count)
	var solve func(p hierarchy.Piece, s *Solver) []*Piece
	solve = func(p hierarchy.Piece, s *Solver) []*Piece {
		if p.Size() <= SmallNodes(count) {
			return nil
		}
		left, right := tree.Children(p)
		if !tree.Connected(p) {
			return append(solve(left, s), solve(right, s)...)
		}
		sealed := s == nil
		if sealed {
			s = new(Solver)
		}
		below := s
		if p.Size() > sealedNodes {
			below = nil
		}
		piece := &Piece{Lo: p.Lo, Hi: p.Hi, Parts: append(solve(left, below), solve(right, below)...)}
		if s.Reduce(nest, piece); sealed {
			s.Seal()
		}
		s.Factor()
		if err := s.Iterate(t.Context()); err != nil {
			t.Fatal(err)
		}
		var subgraph csr.Graph
		subgraph.SetRange(g, p.Lo, p.Hi)
		solved(s, &subgraph)
		return []*Piece{piece}
	}
	solve(tree.Root(), nil)
}

// Among so many pieces, a few have the next mode in the place of their last.
func TestNestedModesAgreeWithGonum(t *testing.T) {
	var excess []float64
	inexact := 0
	for name, plain := range map[string]*csr.Graph{
		"path":                adjacency(generate.Path(300)),
		"grid":                adjacency(generate.Grid(18, 18)),
		"star":                adjacency(generate.Star(200)),
		"roads":               adjacency(generate.Roads(400, 1)),
		"sensors":             adjacency(generate.Sensors(400, 1)),
		"social":              adjacency(generate.Social(400, 1)),
		"too dense to factor": randomGraph(520, 30),
	} {
		for _, c := range []struct {
			decades float64
			count   int
		}{{0, 10}, {3, 2}, {3, 20}, {12, 10}} {
			t.Run(fmt.Sprintf("%s/%v decades/%d modes", name, c.decades, c.count), func(t *testing.T) {
				solveNest(t, reweighted(plain, c.decades), c.count, 150, func(s *Solver, g *csr.Graph) {
					modes := func(panel int) []simd.Row { return s.nest.Modes(s.piece, panel) }
					excess = append(excess, checkModes(t, modes, g, denseEigenvalues(t, g), c.count, 0.2)...)
					if !s.factor.exact {
						inexact++
					}
				})
			})
		}
	}
	slices.Sort(excess)
	if usual, rare := excess[len(excess)*9/10], excess[len(excess)*99/100]; usual > 0.005 || rare > 0.05 {
		t.Errorf("one quotient in ten is off by %.2g or more, and one in a hundred by %.2g", usual, rare)
	}
	if inexact == 0 {
		t.Error("no piece needed an approximate factor")
	}
}

func TestLargeNestIsRightOnAnyNumberOfCores(t *testing.T) {
	const side, count = 190, 10
	g := adjacency(generate.Grid(side, side))
	var want []float64
	for i := range count {
		for j := range count {
			want = append(want, 4-2*math.Cos(math.Pi*float64(i)/side)-2*math.Cos(math.Pi*float64(j)/side))
		}
	}
	slices.Sort(want)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var roots [][]simd.Row
	for _, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		solveNest(t, g, count, 4000, func(s *Solver, piece *csr.Graph) {
			if piece.Len() > parallelRows {
				checkModes(t, s.Modes, piece, want, count, 0.01)
				roots = append(roots, s.Modes(0))
			}
		})
	}
	if len(roots) != 2 || !slices.Equal(roots[0], roots[1]) {
		t.Error("the root's modes depend on the number of cores")
	}
}

func TestNestDisownsPiecesOfAnotherScale(t *testing.T) {
	edges := []csr.Edge{{A: 0, B: 1}, {A: 1, B: 2}, {A: 2, B: 3}, {A: 3, B: 4}, {A: 4, B: 5}}
	nest := NewNest(csr.FromEdges(6, edges, []float64{1, 1e-20, 1e-18, 1e-9, 1e-12}), 2)
	for _, c := range []struct {
		lo, hi int
		want   bool
	}{{0, 6, true}, {0, 3, true}, {1, 4, false}, {1, 6, false}, {3, 6, true}} {
		if got := nest.Resolves(&Piece{Lo: c.lo, Hi: c.hi}); got != c.want {
			t.Errorf("nodes %d to %d: got %v", c.lo, c.hi-1, got)
		}
	}
}
