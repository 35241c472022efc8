package region

import (
	"cmp"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

const (
	// marginalPenalty is larger than cutPenalty, because at the same penalty the marginals
	// shrink a region less than the most probable set does.
	marginalPenalty = 3.5
	// breakEvenOdds are the odds above which a node is worth including. They are a little
	// under 1, because the penalty is biased against a region's thin parts.
	breakEvenOdds = 0.8
)

// marginalOdds returns each node's posterior odds of lying in the region, by loopy
// belief propagation (the sum-product algorithm; HandWiki, "Belief propagation"). A
// node's odds are exp(gain) times the messages from its neighbors. If they are R
// without the message from one neighbor, the message to that neighbor is
//
//	(1 + kR)/(k + R), where k = exp(penalty · the edge's weight).
//
// The messages start from the chosen set, and are updated a fixed number of times.
func (w *window) marginalOdds(gain []float64, chosen []bool) []float64 {
	const penalty, sweeps, mostLogOdds = marginalPenalty, 6, 100
	g := &w.graph
	w.reverse, w.couplings, w.messages = scratch.Sized(w.reverse, len(g.Targets)), scratch.Sized(w.couplings, len(g.Targets)), scratch.Sized(w.messages, len(g.Targets))
	w.queue, w.net = append(w.queue[:0], g.Offsets...), scratch.Sized(w.net, len(gain))
	reverse, couplings, messages, next := w.reverse, w.couplings, w.messages, w.queue
	for e, u := range g.Targets {
		back := next[u]
		if reverse[e], next[u] = back, back+1; int(back) < e {
			couplings[e] = couplings[back]
		} else {
			couplings[e] = math.Exp(penalty * g.Weights[e])
		}
		if messages[e] = couplings[e]; !chosen[u] {
			messages[e] = 1 / couplings[e]
		}
	}
	unary, odds := w.net, make([]float64, len(gain))
	for v := range unary {
		unary[v] = math.Exp(min(max(gain[v]-penalty*w.nodeCost[v], -mostLogOdds), mostLogOdds))
	}
	for range sweeps {
		for v, total := range unary {
			lo, hi := g.Offsets[v], g.Offsets[v+1]
			received, couplings, reverse := messages[lo:hi], couplings[lo:hi], reverse[lo:hi]
			for _, message := range received {
				total *= message
			}
			for i, message := range received {
				messages[reverse[i]] = (message + couplings[i]*total) / (couplings[i]*message + total)
			}
			odds[v] = total
		}
	}
	return odds
}

// bestSubtree returns a connected set that contains the likeliest node of core. A node
// is valued at (odds - b)/(odds + b), with b = breakEvenOdds; for b = 1 that is its
// probability of being inside less that of being outside. The result is the subtree of
// a spanning tree with the largest total value, found from the leaves up, so it
// crosses a few doubtful nodes if there is more of the region behind them.
func (w *window) bestSubtree(odds []float64, core []bool) []bool {
	tree, root := w.spanningTree(odds, core)
	parent, queue := make([]int32, len(odds)), append(w.queue[:0], root)
	parent[root] = -1
	for i := 0; i < len(queue); i++ {
		for _, u := range tree.Neighbors(queue[i]) {
			if u != parent[queue[i]] {
				parent[u], queue = queue[i], append(queue, u)
			}
		}
	}
	value := make([]float64, len(odds))
	for _, v := range slices.Backward(queue[1:]) {
		value[v] += (odds[v] - breakEvenOdds) / (odds[v] + breakEvenOdds)
		value[parent[v]] += max(0, value[v])
	}
	in := make([]bool, len(odds))
	in[root] = true
	for _, v := range queue[1:] {
		in[v] = in[parent[v]] && value[v] > 0
	}
	return in
}

// spanningTree links the nodes of core and those with odds above leastOdds, by
// Kruskal's algorithm with the likeliest nodes first. The root is core's likeliest
// node.
func (w *window) spanningTree(odds []float64, core []bool) (tree *csr.Graph, root int32) {
	const leastOdds = 0.05
	order := make([]int32, 0, len(odds))
	for v := range odds {
		if odds[v] > leastOdds || core[v] {
			order = append(order, int32(v))
		}
	}
	slices.SortFunc(order, func(a, b int32) int {
		if odds[a] == odds[b] {
			return int(a - b)
		}
		return cmp.Compare(odds[b], odds[a])
	})
	sets, seen := csr.NewSets(len(odds)), make([]bool, len(odds))
	edges := make([]csr.Edge, 0, len(order))
	for _, v := range order {
		seen[v] = true
		for _, u := range w.graph.Neighbors(v) {
			if seen[u] && sets.Join(u, v) {
				edges = append(edges, csr.Edge{A: u, B: v})
			}
		}
	}
	return csr.FromEdges(len(odds), edges, nil), order[slices.IndexFunc(order, func(v int32) bool { return core[v] })]
}
