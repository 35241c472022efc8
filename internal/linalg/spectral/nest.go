package spectral

import (
	"slices"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
)

// Nest is a graph whose pieces, nested ranges of its nodes, are solved from the
// smallest up. Each piece hands two things to the one around it:
//
//   - the elimination of the nodes that have no edge out of it, which is the
//     same in every larger piece, as in nested dissection;
//   - its modes, from which the larger piece's iteration starts.
//
// Solvers may work on disjoint pieces at the same time.
type Nest struct {
	graph  simd.Sparse // with the heaviest weight scaled to 1
	raised bool        // some weight was raised to lightestWeight
	count  int
	x      block   // on each range, the modes of the piece that was last solved there
	place  []int32 // of each node in the remainder of the piece that was last reduced there

	spare     block // beside x, once a large piece needs it
	makeSpare sync.Once
}

// Piece is a connected range of a Nest's nodes, of more than SmallNodes.
type Piece struct {
	Lo, Hi int
	Parts  []*Piece // the largest pieces inside it, in order; they need not cover it

	// Its shared steps are those kept, then those of its solver from first to last.
	kept        sealedSteps
	first, last int
	sealed      bool // all are kept
	exact       bool
	rest        remainder
	values      []float64 // of modes 1 and up
}

// sealedSteps are stretches of a factor. Those apart have no node in common, and
// all come before the later ones, which are in order.
type sealedSteps struct{ apart, later []*simd.Elimination }

// NewNest prepares to find modes 1 to count-1 of g's pieces.
func NewNest(g *csr.Graph, count int) *Nest {
	n := new(Nest)
	n.load(g, count)
	return n
}

func (n *Nest) load(g *csr.Graph, count int) {
	var values []float64
	n.raised = false
	if len(g.Weights) > 0 {
		values = scratch.Sized(n.graph.Values, len(g.Weights))
		heaviest := slices.Max(g.Weights)
		for e, weight := range g.Weights {
			values[e] = max(weight/heaviest, lightestWeight)
		}
		n.raised = slices.Min(values) == lightestWeight
	}
	n.graph, n.count = simd.Sparse{Offsets: g.Offsets, Indices: g.Targets, Values: values}, count
	n.x, n.place = n.x.resized(panels(count), g.Len()), scratch.Sized(n.place, g.Len())
}

// Resolves reports whether the nest's scale suits p. It does not if p has weights
// that were raised, and none far above them. Such a piece must go through the nest
// like any other, but its true modes are those that Solve finds for its subgraph.
func (n *Nest) Resolves(p *Piece) bool {
	if !n.raised {
		return true
	}
	raised := false
	for e := n.graph.Offsets[p.Lo]; e < n.graph.Offsets[p.Hi]; e++ {
		if u, weight := int(n.graph.Indices[e]), n.graph.Values[e]; p.Lo <= u && u < p.Hi {
			if weight > 1e10*lightestWeight {
				return true
			}
			raised = raised || weight == lightestWeight
		}
	}
	return !raised
}

// Modes returns p's rows of a panel of modes, from when p is solved until the
// piece around it is. Mode m is lane m%simd.Lanes of panel m/simd.Lanes.
func (n *Nest) Modes(p *Piece, panel int) []simd.Row { return n.x[panel][p.Lo:p.Hi] }
