package spectral

import (
	"math"
)

// factorizer eliminates the nodes of a Laplacian, low degrees first. Removing a
// node joins its neighbours pairwise with weights wᵢwⱼ/Σw; nothing is ever
// subtracted, so the factor is accurate however widely the weights range.
//
// It works on adjacency lists until few nodes are left, and then on a dense
// matrix. On roads and small meshes that is the whole story. Where the cliques
// would fill the lists, each is replaced by a random tree with the same
// expectation (Kyng and Sachdeva's approximate elimination), and the factor is
// only a preconditioner.
type factorizer struct {
	steps steps
	exact bool

	rest       remainder // what was last loaded into sparse or front
	sparse     sparseGraph
	front      front
	inFront    bool
	frontNodes int // the most that front may take
	budget     int // the work that exact cliques may still cost in the lists
	candidates []int32
}

// remainder is the graph that elimination has left, its Schur complement.
type remainder struct {
	nodes []int32 // their numbers in the whole graph, ascending
	edges []edge  // each once
}

// edge joins two places in remainder.nodes, the lower first.
type edge struct {
	a, b   int32
	weight float32
}

const (
	// fillBudget is the work, for each node of a piece, that exact cliques may cost in the lists.
	fillBudget = 30
	// frontBudget, for each node of a piece, bounds the cube of the dense matrix's
	// order. At that it costs about as much as an inexact factor would.
	frontBudget    = 100_000
	mostFrontNodes = 1536
)

// load starts on f.rest, which is what is left of a piece of so many nodes.
func (f *factorizer) load(pieceNodes int) {
	f.budget = fillBudget * pieceNodes
	f.frontNodes = min(int(math.Cbrt(frontBudget*float64(pieceNodes))), mostFrontNodes)
	if f.inFront = f.suitsFront(len(f.rest.nodes), 2); f.inFront {
		f.front.load(&f.rest)
	} else {
		f.sparse.load(&f.rest)
	}
}

// suitsFront reports whether so many nodes, of this degree or more, are better off in a matrix.
func (f *factorizer) suitsFront(nodes, degree int) bool {
	if !f.exact { // it would only make a slightly better preconditioner
		nodes *= 2
	}
	return nodes <= min(f.frontNodes, 64*degree)
}

// eliminate removes the nodes that are allowed, as long as the degree times the
// number of nodes left, which foretells the size of the remainder, is within room.
func (f *factorizer) eliminate(allowed func(node int32) bool, room int) {
	if !f.inFront {
		if f.inFront = f.sweep(f.choose(allowed, f.sparse.gone), room); !f.inFront {
			return
		}
		f.sparse.save(&f.rest, f.rest.nodes)
		f.front.load(&f.rest)
	}
	f.front.sweep(f.choose(allowed, f.front.gone), room, f.rest.nodes, &f.steps)
}

func (f *factorizer) choose(allowed, gone func(int32) bool) []int32 {
	f.candidates = f.candidates[:0]
	for v, node := range f.rest.nodes {
		if !gone(int32(v)) && allowed(node) {
			f.candidates = append(f.candidates, int32(v))
		}
	}
	return f.candidates
}

// save copies out what is left.
func (f *factorizer) save(r *remainder) {
	if f.inFront {
		f.front.save(r, f.rest.nodes)
	} else {
		f.sparse.save(r, f.rest.nodes)
	}
}

// sweep goes over some nodes of the lists again and again, eliminating those up
// to a rising degree, and reports whether it stopped for the front to take over.
// It passes over a node that has just gained links, which keeps the cliques of
// one sweep apart and the fill near that of minimum degree.
func (f *factorizer) sweep(nodes []int32, room int) bool {
	g := &f.sparse
	for threshold := 2; len(nodes) > 0 && threshold <= room/g.left; {
		if f.suitsFront(g.left, threshold) {
			return true
		}
		g.sweep++
		before, kept, eligible := len(nodes), nodes[:0], 0
		for _, v := range nodes {
			l := &g.lists[v]
			if l.untidy && l.leastDegree() <= threshold {
				g.tidy(v)
			}
			degree := l.leastDegree()
			if degree <= threshold {
				eligible++
			}
			if degree > threshold || degree > 3 && (f.suitsFront(g.left, threshold) || l.joined == g.sweep && before > 4*degree && f.exact) {
				kept = append(kept, v)
				continue
			}
			// The nodes that the front cannot take will cost about as much as this one, or more.
			exactly := degree <= 3 || f.exact && degree*degree*(g.left-f.frontNodes) <= 3*f.budget
			if g.eliminate(v, exactly, f.rest.nodes, &f.steps); exactly {
				f.budget -= degree * degree
			}
			f.exact = f.exact && exactly
		}
		if nodes = kept; 8*eligible < before {
			threshold += 1 + threshold/8
		}
	}
	return false
}
