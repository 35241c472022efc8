package region

import (
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// window is the subgraph on a set and the unmarked nodes around it.
type window struct {
	nodes []int32 // ascending positions
	// graph has normalized weights: each is divided by the mean weighted degree of the
	// edge's ends. A boundary then costs about the same at a hub as along a path, whatever
	// the unit of the weights.
	graph csr.Graph
	// nodeCost is what including a node costs, in units of the penalty, whichever other
	// nodes are included. It is the weight of its edges that leave the window, plus half
	// of what the weight of all its edges falls short of 1/2. Without that second term,
	// the leaves of a hub would be chosen by their noise alone.
	nodeCost []float64
	frontier []bool  // whether a node has an unmarked neighbor outside the window
	solvedAt float64 // the penalty of the solver's flow, or 0 if that is of another window

	// These only keep the memory of the methods that use them.
	degrees, net, couplings, messages []float64
	queue, reverse                    []int32
}

// windowAround searches breadth first from core until it has about size nodes. The
// window always includes the unmarked neighbors of core. It replaces the last window,
// whose memory it takes.
func (g *Graph) windowAround(core []int32, size int) *window {
	w := &g.window
	w.nodes, w.solvedAt = slices.Grow(w.nodes[:0], min(size, g.nodes)), 0
	add := func(v int32) {
		if p, slot := g.page(v); p.local[slot] == 0 && p.owner[slot] == 0 {
			p.local[slot], w.nodes = 1, append(w.nodes, v)
		}
	}
	for _, v := range core {
		add(v)
	}
	for i := 0; i < len(w.nodes) && (len(w.nodes) < size || i < len(core)); i++ {
		for _, u := range g.Neighbors(w.nodes[i]) {
			add(u)
		}
	}
	g.sortReached(w.nodes)
	for i, v := range w.nodes {
		p, slot := g.page(v)
		p.local[slot] = int32(i) + 1
	}
	if g.connect(w); g.err == nil && !w.graph.Valid() {
		g.err = csr.ErrInvalid
	}
	for _, v := range w.nodes {
		p, slot := g.page(v)
		p.local[slot] = 0
	}
	return w
}

// sortReached sorts the nodes that have a local number. If they are a large part of the
// graph, listing them again is faster.
func (g *Graph) sortReached(nodes []int32) {
	if 16*len(nodes) < g.nodes {
		slices.Sort(nodes)
		return
	}
	nodes = nodes[:0]
	for i, p := range g.pages {
		for slot := 0; p != nil && slot < pageSize; slot++ {
			if p.local[slot] != 0 {
				nodes = append(nodes, int32(i*pageSize+slot))
			}
		}
	}
}

// connect fills in the edges, node costs and frontier of a window whose nodes are
// numbered.
func (g *Graph) connect(w *window) {
	w.degrees = scratch.Zeroed(w.degrees, len(w.nodes))
	degrees, arcs := w.degrees, 0
	for i, v := range w.nodes {
		neighbors, weights := g.row(v)
		if arcs += len(neighbors); weights == nil {
			degrees[i] = float64(len(neighbors))
		}
		for _, weight := range weights {
			degrees[i] += weight
		}
	}
	sub := csr.Graph{
		Offsets: scratch.Zeroed(w.graph.Offsets, len(w.nodes)+1), Targets: slices.Grow(w.graph.Targets[:0], arcs), Weights: slices.Grow(w.graph.Weights[:0], arcs),
	}
	w.nodeCost, w.frontier = scratch.Zeroed(w.nodeCost, len(w.nodes)), scratch.Zeroed(w.frontier, len(w.nodes))
	for i, v := range w.nodes {
		neighbors, weights := g.row(v)
		total := 0.0
		for e, u := range neighbors {
			p, slot := g.page(u)
			var normalized float64
			if j := p.local[slot] - 1; j >= 0 {
				normalized = 2 * (weightAt(weights, e) / (degrees[i] + degrees[j]))
				sub.Targets, sub.Weights = append(sub.Targets, j), append(sub.Weights, normalized)
			} else if normalized = weightAt(weights, e) / degrees[i]; p.owner[slot] == 0 {
				w.nodeCost[i], w.frontier[i] = w.nodeCost[i]+normalized, true
			}
			total += normalized
		}
		w.nodeCost[i] += max(0, 0.5-total) / 2
		sub.Offsets[i+1] = int32(len(sub.Targets))
	}
	w.graph = sub
}

func weightAt(weights []float64, e int) float64 {
	if weights == nil {
		return 1
	}
	return weights[e]
}

// indicator reports, for each node of the window, whether it is in an ascending set of
// positions.
func (w *window) indicator(set []int32) []bool {
	in := make([]bool, len(w.nodes))
	for i, v := range w.nodes {
		for len(set) > 0 && set[0] < v {
			set = set[1:]
		}
		in[i] = len(set) > 0 && set[0] == v
	}
	return in
}

// hasRoomFor reports whether a set can go on growing in this window: it has no node on
// the frontier, and it fills under half of a window that could be larger.
func (w *window) hasRoomFor(set []int32) bool {
	return !w.atFrontier(w.indicator(set)) && (2*len(set) < len(w.nodes) || !slices.Contains(w.frontier, true))
}

func (w *window) atFrontier(chosen []bool) bool {
	for v, in := range chosen {
		if in && w.frontier[v] {
			return true
		}
	}
	return false
}

// positions is the inverse of indicator.
func (w *window) positions(in []bool) []int32 {
	set := w.queue[:0]
	for i, v := range w.nodes {
		if in[i] {
			set = append(set, v)
		}
	}
	w.queue = set
	return append([]int32(nil), set...)
}
