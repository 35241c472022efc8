package segment

import (
	"math"
	"math/bits"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// linkage says which neighbors may merge, and at what cost.
type linkage struct {
	totals  []total
	within  []int32   // only nodes of the same label merge
	penalty float64   // what a merge saves for each unit of edge weight between the two
	factors []float32 // a factor for each node's costs
}

// cost returns the change in energy from merging the ends of an edge. Earlier merges of
// the round may have made them part of the larger sets a and b.
func (p *linkage) cost(e edge, a, b int32) float64 {
	return ward(p.totals[a], p.totals[b])*float64(p.factors[e.a]*p.factors[e.b]) - p.penalty*e.weight
}

// cheapest lists each node's cheapest merge, if it has one. A merge is the key of its
// cost, with the edge's number in place of the low bits that edgeBits has set.
func (p *linkage) cheapest(merges []int64, edges []edge, edgeBits int64) []int64 {
	const none = math.MaxInt64
	merges = scratch.Sized(merges, len(p.totals))
	for v := range merges {
		merges[v] = none
	}
	totals, factors, within, penalty := p.totals, p.factors[:len(merges)], p.within[:len(merges)], p.penalty
	for i, e := range edges {
		merge := keyOf(ward(totals[e.a], totals[e.b])*float64(factors[e.a]*factors[e.b])-penalty*e.weight)&^edgeBits | int64(i)
		if within[e.a] != within[e.b] {
			merge = none
		}
		merges[e.a], merges[e.b] = min(merges[e.a], merge), min(merges[e.b], merge)
	}
	return keepUpTo(merges, none-1)
}

// mergeRound is one batch of Ward's agglomerative clustering, in which only
// neighbors may merge (as in scikit-learn's cluster.ward_tree with a connectivity
// matrix). It finds each node's cheapest merge, and sets a limit on the cost that
// about the given number of nodes meet. It then makes up to most of those merges,
// skipping any whose cost earlier ones have raised above the limit.
//
// The usual heap of single merges would take quadratic time around a hub.
// The result is in the memory of dst, if that has room.
func (s *search) mergeRound(dst []int32, edges []edge, p linkage, nodes, most int) csr.Groups {
	edgeBits := int64(1)<<bits.Len(uint(len(edges))) - 1
	s.merges = p.cheapest(s.merges, edges, edgeBits)
	s.totals = append(s.totals[:0], p.totals...)
	sets, merges := csr.Sets(singletons(dst, len(p.totals)).Of), s.merges
	p.totals = s.totals // they change as nodes merge
	if len(merges) == 0 {
		return csr.GroupsOf(sets)
	}
	limit := s.quantile(len(merges), func(i int) int64 { return merges[i] }, (float64(nodes)-0.5)/float64(len(merges))) | edgeBits
	// If the merges are few, the cheapest come first. Among many small ones the order hardly matters.
	if merges = keepUpTo(merges, limit); len(merges) < 500 {
		slices.Sort(merges)
	}
	for _, merge := range merges {
		e := edges[merge&edgeBits]
		if a, b := find(sets, e.a), find(sets, e.b); a != b && most > 0 && keyOf(p.cost(e, a, b)) <= limit {
			sets[max(a, b)] = min(a, b)
			p.totals[min(a, b)].add(p.totals[max(a, b)])
			most--
		}
	}
	return csr.GroupsOf(sets)
}

// merge joins regions by least added energy until count are left, or until each
// is a component.
func (s *search) merge(l *level, regions csr.Groups, count int) csr.Groups {
	merged := singletons(nil, regions.Count)
	p := linkage{penalty: s.penalty, within: make([]int32, regions.Count), factors: slices.Repeat([]float32{1}, regions.Count)}
	for groups, round := regions, 0; merged.Count > count && s.reader.Err() == nil; round++ {
		l = s.contract(&s.merging[round%2], l, groups)
		excess := merged.Count - count
		p.totals = l.raw
		if groups = s.mergeRound(nil, l.edges, p, (excess+1)/2, excess); groups.Count == merged.Count {
			break
		}
		merged = compose(merged.Of, merged, groups)
	}
	return compose(nil, regions, merged)
}

// coarsening is a sequence of ever coarser levels. steps[i] groups the nodes of
// levels[i] into those of levels[i+1].
type coarsening struct {
	levels []*level
	steps  []csr.Groups
}

const (
	// Each node's merge costs are multiplied by a random factor from 1 to
	// 1+factorRange.
	factorRange = 4
	// mergeShare is the share of the surplus nodes that try to merge in a round. Those
	// with the costliest merges wait, so that a small region with a distinct value
	// survives.
	mergeShare = 0.85
)

// coarsen merges nodes with similar denoised values until count are left. If within
// is set, no merge crosses a boundary between its regions. The costs are randomized,
// so that each call gives different levels and refine gets different moves to try.
// They are valid until the next call.
func (s *search) coarsen(l *level, within csr.Groups, count int) coarsening {
	out := coarsening{levels: []*level{l}}
	s.labels[0] = scratch.Sized(s.labels[0], l.len())
	clear(s.labels[0])
	copy(s.labels[0], within.Of)
	for n := l.len(); n > count && s.reader.Err() == nil; n = l.len() {
		depth := len(out.steps)
		if depth == len(s.levels) {
			s.levels, s.steps = append(s.levels, new(level)), append(s.steps, nil)
		}
		s.factors = scratch.Sized(s.factors, n)
		for v := range s.factors {
			s.factors[v] = 1 + factorRange*float32(int32(s.random.Uint64()>>40))/(1<<24)
		}
		p := linkage{totals: l.denoised, within: s.labels[0], factors: s.factors}
		groups := s.mergeRound(s.steps[depth], l.edges, p, int(float64(n-count)*mergeShare)+1, n-count)
		if s.steps[depth] = groups.Of; groups.Count == n {
			break
		}
		l = s.contract(s.levels[depth], l, groups)
		l.denoised = groupTotals(l.denoised, p.totals, groups)
		l.listRows()
		s.labels[0], s.labels[1] = restrict(s.labels[1], groups, p.within), p.within
		out.levels, out.steps = append(out.levels, l), append(out.steps, groups)
	}
	return out
}
