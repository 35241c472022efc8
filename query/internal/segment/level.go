package segment

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// total is the number and the sum of some values.
type total struct{ count, sum float64 }

func (t *total) add(other total)    { t.count, t.sum = t.count+other.count, t.sum+other.sum }
func (t *total) remove(other total) { t.count, t.sum = t.count-other.count, t.sum-other.sum }

// ward returns Ward's linkage, the rise in the sum of squares when two sets of
// values are pooled. For sets of a and b values it is
//
//	ab/(a+b)·(difference of their means)².
//
// See ELKI's documentation of WardLinkage.
func ward(a, b total) float64 {
	if a.count == 0 || b.count == 0 {
		return 0
	}
	cross := a.sum*b.count - b.sum*a.count
	return cross * cross / (a.count * b.count * (a.count + b.count))
}

// edge joins two nodes of a level, of which a is the lower.
type edge struct {
	a, b   int32
	weight float64
}

// level is a quotient graph: each of its nodes stands for a connected set of the
// signal's nodes.
type level struct {
	edges    []edge
	rows     csr.Graph // the same edges by node, for moving nodes
	raw      []total   // of the observed values
	denoised []total   // of the denoised ones, gaps included
}

func (l *level) len() int { return len(l.raw) }

// levelOf makes dst the level whose nodes are the cells, and returns it.
func (p *problem) levelOf(dst *level, cells csr.Groups) *level {
	g := p.graph
	if cells.Count < g.Len() {
		g = cells.Contract(g)
	}
	dst.edges = slices.Grow(dst.edges[:0], len(g.Targets)/2)
	for v := range int32(g.Len()) {
		for e := g.Offsets[v]; e < g.Offsets[v+1]; e++ {
			if u := g.Targets[e]; u < v {
				dst.edges = append(dst.edges, edge{u, v, g.Weight(e)})
			}
		}
	}
	dst.raw, dst.denoised = scratch.Zeroed(dst.raw, cells.Count), scratch.Zeroed(dst.denoised, cells.Count)
	for v, cell := range cells.Of {
		if !math.IsNaN(p.values[v]) {
			dst.raw[cell].add(total{1, p.values[v] - p.median})
		}
		if !math.IsNaN(p.denoised[v]) {
			dst.denoised[cell].add(total{1, p.denoised[v] - p.median})
		}
	}
	dst.listRows()
	return dst
}

// withoutIsolated returns the edges and raw totals of the nodes that have a neighbor.
func (l *level) withoutIsolated() *level {
	out, numbers := new(level), make([]int32, l.len())
	for _, e := range l.edges {
		numbers[e.a], numbers[e.b] = 1, 1
	}
	for v, linked := range numbers {
		if numbers[v] = int32(out.len()); linked == 1 {
			out.raw = append(out.raw, l.raw[v])
		}
	}
	for _, e := range l.edges {
		out.edges = append(out.edges, edge{numbers[e.a], numbers[e.b], e.weight})
	}
	return out
}

// energy returns the Potts energy of the regions. It leaves out the sum of squares
// within the level's nodes, which is the same for any regions.
func (l *level) energy(regions csr.Groups, penalty float64) float64 {
	var squares, cut float64
	sums := groupTotals(nil, l.raw, regions)
	for v, region := range regions.Of {
		if own := l.raw[v]; own.count > 0 {
			off := own.sum/own.count - sums[region].sum/sums[region].count
			squares += own.count * off * off
		}
	}
	for _, e := range l.edges {
		if regions.Of[e.a] != regions.Of[e.b] {
			cut += e.weight
		}
	}
	return squares + penalty*cut
}

func onBoundary(g *csr.Graph, labels []int32, v int32) bool {
	for _, u := range g.Neighbors(v) {
		if labels[u] != labels[v] {
			return true
		}
	}
	return false
}
