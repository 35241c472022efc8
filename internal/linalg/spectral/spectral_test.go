package spectral

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
)

func adjacency(g *graph.Graph, err error) *csr.Graph {
	if err != nil {
		panic(err)
	}
	return generate.Adjacency(g)
}

// reweighted draws each weight from the given number of decades.
func reweighted(g *csr.Graph, decades float64) *csr.Graph {
	random := rand.New(rand.NewPCG(1, 1))
	var edges []csr.Edge
	var weights []float64
	for v := range int32(g.Len()) {
		for _, u := range g.Neighbors(v) {
			if u > v {
				edges = append(edges, csr.Edge{A: v, B: u})
				weights = append(weights, math.Pow(10, decades*(random.Float64()-0.5)))
			}
		}
	}
	return csr.FromEdges(g.Len(), edges, weights)
}

func randomGraph(n, degree int) *csr.Graph {
	random := rand.New(rand.NewPCG(2, 2))
	var edges []csr.Edge
	for v := int32(1); v < int32(n); v++ {
		for range degree {
			edges = append(edges, csr.Edge{A: v, B: random.Int32N(v)})
		}
	}
	return csr.FromEdges(n, edges, nil)
}

func denseEigenvalues(t *testing.T, g *csr.Graph) []float64 {
	laplacian := mat.NewSymDense(g.Len(), nil)
	for v := range g.Len() {
		for e := g.Offsets[v]; e < g.Offsets[v+1]; e++ {
			laplacian.SetSym(v, int(g.Targets[e]), -g.Weight(e))
			laplacian.SetSym(v, v, laplacian.At(v, v)+g.Weight(e))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(laplacian, false) {
		t.Fatal("gonum did not converge")
	}
	return eigen.Values(nil)
}

func rayleighQuotient(g *csr.Graph, x []float64) (sum float64) {
	for v := range g.Len() {
		for e := g.Offsets[v]; e < g.Offsets[v+1]; e++ {
			step := x[v] - x[g.Targets[e]]
			sum += g.Weight(e) * step * step / 2
		}
	}
	return sum
}

func TestModesAgreeWithGonum(t *testing.T) {
	graphs := map[string]*csr.Graph{
		"two nodes":           adjacency(generate.Path(2)),
		"small roads":         adjacency(generate.Roads(30, 1)),
		"33 nodes":            adjacency(generate.Roads(33, 1)),
		"path":                adjacency(generate.Path(300)),
		"grid":                adjacency(generate.Grid(18, 18)),
		"star":                adjacency(generate.Star(200)),
		"roads":               adjacency(generate.Roads(400, 1)),
		"sensors":             adjacency(generate.Sensors(400, 1)),
		"social":              adjacency(generate.Social(400, 1)),
		"expander":            randomGraph(400, 8),
		"near clique":         randomGraph(130, 2000),
		"too dense to factor": randomGraph(520, 30),
	}
	var solver Solver
	inexact := 0
	for name, plain := range graphs {
		for _, decades := range []float64{0, 3, 12} {
			g := plain
			if decades > 0 {
				g = reweighted(plain, decades)
			}
			want := denseEigenvalues(t, g)
			for _, bandwidth := range []int{2, 10, 40} {
				t.Run(fmt.Sprintf("%s/%v decades/%d modes", name, decades, bandwidth), func(t *testing.T) {
					count := min(bandwidth, g.Len())
					if err := solver.Solve(t.Context(), g, count); err != nil {
						t.Fatal(err)
					}
					checkModes(t, solver.Modes, g, want, count, 0.05)
					if !solver.direct && !solver.factor.exact {
						inexact++
					}
				})
			}
		}
	}
	if inexact == 0 {
		t.Error("no graph needed an approximate factor")
	}
}

// checkModes wants the modes orthonormal to 1e-6, and their Rayleigh quotients
// within a tolerance of the eigenvalues. It returns the relative error of each.
func checkModes(t *testing.T, panel func(int) []simd.Row, g *csr.Graph, want []float64, count int, tolerance float64) (excess []float64) {
	modes := [][]float64{make([]float64, g.Len())}
	floats.AddConst(1/math.Sqrt(float64(g.Len())), modes[0])
	for mode := 1; mode < count; mode++ {
		x := make([]float64, g.Len())
		for v, row := range panel(mode / lanes) {
			x[v] = row[mode%lanes]
		}
		for other, y := range modes {
			if dot := floats.Dot(x, y); !(math.Abs(dot) < 1e-6) {
				t.Errorf("modes %d and %d have product %g", other, mode, dot)
			}
		}
		if norm := floats.Norm(x, 2); !(math.Abs(norm-1) < 1e-6) {
			t.Errorf("mode %d has length %g", mode, norm)
		}
		gonumError := 1e-14 * want[len(want)-1]
		got := rayleighQuotient(g, x)
		if !(math.Abs(got-want[mode]) <= tolerance*want[mode]+gonumError) {
			t.Errorf("mode %d has quotient %g, want %g", mode, got, want[mode])
		}
		excess = append(excess, max(math.Abs(got-want[mode])-gonumError, 0)/want[mode])
		modes = append(modes, x)
	}
	return excess
}

func TestSolveStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var solver Solver
	if err := solver.Solve(ctx, adjacency(generate.Grid(10, 10)), 10); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
