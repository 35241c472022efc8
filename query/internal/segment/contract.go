package segment

import (
	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// contractor makes quotient levels in memory that it is given or keeps.
//
// A search makes some hundreds of them. The processor can predict neither the length of a
// row nor whether an edge is kept, so each loop here runs over a plain list of edges,
// writes every one down, and moves on only past those that it keeps. That takes under
// half the time of [csr.Groups.Contract].
type contractor struct {
	crossing, sorted []edge
	starts, latest   []int32 // by group
}

// contract makes dst the level whose nodes are the groups of l's nodes, and returns
// it. It has no rows, and no denoised totals. Every node must be in a group.
func (c *contractor) contract(dst, l *level, groups csr.Groups) *level {
	c.keepCrossing(l.edges, groups.Of)
	c.sortCrossing(groups.Count)
	dst.edges = c.sumParallel(dst.edges, groups.Count)
	dst.raw = groupTotals(dst.raw, l.raw, groups)
	return dst
}

// keepCrossing lists the edges between groups, with the groups as their ends.
func (c *contractor) keepCrossing(edges []edge, groupOf []int32) {
	crossing, kept := scratch.Sized(c.crossing, len(edges)), 0
	for _, e := range edges {
		a, b := groupOf[e.a], groupOf[e.b]
		crossing[kept] = edge{min(a, b), max(a, b), e.weight}
		kept += oneIf(a != b)
	}
	c.crossing = crossing[:kept]
}

// sortCrossing is a counting sort by the higher end.
func (c *contractor) sortCrossing(groups int) {
	starts, sorted := scratch.Zeroed(c.starts, groups), scratch.Sized(c.sorted, len(c.crossing))
	for _, e := range c.crossing {
		starts[e.b]++
	}
	countsToStarts(starts)
	for _, e := range c.crossing {
		sorted[starts[e.b]] = e
		starts[e.b]++
	}
	c.starts, c.sorted = starts, sorted
}

// sumParallel returns the sorted edges, with those of the same ends made one.
func (c *contractor) sumParallel(dst []edge, groups int) []edge {
	// latest holds the last edge of each lower end. At first that is a spare one, which
	// has the ends of no other.
	dst, c.latest = scratch.Sized(dst, len(c.sorted)+1), scratch.Sized(c.latest, groups)
	latest, spare, end := c.latest, int32(len(c.sorted)), int32(0)
	for group := range latest {
		latest[group] = spare
	}
	dst[spare] = edge{}
	for _, e := range c.sorted {
		at := latest[e.a]
		isNew := int32(oneIf(dst[at].b != e.b))
		at += (end - at) & -isNew
		dst[end] = edge{a: e.a, b: e.b}
		dst[at].weight += e.weight
		latest[e.a], end = at, end+isNew
	}
	return dst[:end]
}

// listRows sets a level's rows from its edges.
func (l *level) listRows() {
	offsets := scratch.Zeroed(l.rows.Offsets, l.len()+1)
	targets, weights := scratch.Sized(l.rows.Targets, 2*len(l.edges)), scratch.Sized(l.rows.Weights, 2*len(l.edges))
	next := offsets[1:] // each row's start, which filling the row makes its end
	for _, e := range l.edges {
		next[e.a]++
		next[e.b]++
	}
	countsToStarts(next)
	for _, e := range l.edges {
		i, j := next[e.a], next[e.b]
		targets[i], targets[j], weights[i], weights[j] = e.b, e.a, e.weight, e.weight
		next[e.a], next[e.b] = i+1, j+1
	}
	l.rows = csr.Graph{Offsets: offsets, Targets: targets, Weights: weights}
}

// countsToStarts replaces each count by the sum of those before it.
func countsToStarts(counts []int32) {
	var sum int32
	for i, count := range counts {
		counts[i], sum = sum, sum+count
	}
}

// groupTotals returns the total of each group, in the memory of dst if that has room.
func groupTotals(dst, totals []total, groups csr.Groups) []total {
	dst = scratch.Zeroed(dst, groups.Count)
	for v, group := range groups.Of {
		dst[group].add(totals[v])
	}
	return dst
}
