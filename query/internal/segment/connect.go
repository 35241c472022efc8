package segment

import (
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
)

// connect splits the sets of equal label into their connected components. A
// component without an observation joins one beside it.
func connect(g *csr.Graph, labels []int32, observed func(v int32) bool) csr.Groups {
	sets := csr.NewSets(len(labels))
	for v := range int32(len(labels)) {
		root := v
		for _, u := range g.Neighbors(v) {
			if u < v && labels[u] == labels[v] {
				other := sets.Find(u)
				sets[max(root, other)], root = min(root, other), min(root, other)
			}
		}
	}
	parts := csr.GroupsOf(sets)
	hasValue := make([]bool, parts.Count)
	for v, part := range parts.Of {
		hasValue[part] = hasValue[part] || observed(int32(v))
	}
	return joinUnobserved(g, parts, hasValue)
}

// connect is the function of that name for a level. The result is in the memory of dst,
// if that has room.
func (l *level) connect(dst, labels []int32) csr.Groups {
	sets := csr.Sets(singletons(dst, l.len()).Of)
	for _, e := range l.edges {
		if labels[e.a] == labels[e.b] {
			a, b := find(sets, e.a), find(sets, e.b)
			root := min(a, b)
			sets[max(a, b)], sets[e.a], sets[e.b] = root, root, root
		}
	}
	parts := csr.GroupsOf(sets)
	hasValue := make([]bool, parts.Count)
	for v, part := range parts.Of {
		if l.raw[v].count > 0 {
			hasValue[part] = true
		}
	}
	return joinUnobserved(&l.rows, parts, hasValue)
}

// find is [csr.Sets.Find] that takes its first two steps without a test. Few nodes are
// further from their root, so the test that follows can be predicted.
func find(sets csr.Sets, v int32) int32 { return sets.Find(sets[sets[v]]) }

// joinUnobserved joins each part without a value to one beside it.
func joinUnobserved(g *csr.Graph, parts csr.Groups, hasValue []bool) csr.Groups {
	if !slices.Contains(hasValue, false) {
		return parts
	}
	sets := csr.NewSets(parts.Count)
	for v, part := range parts.Of {
		for _, u := range g.Neighbors(int32(v)) {
			if int(u) > v || parts.Of[u] == part {
				continue
			}
			if a, b := sets.Find(parts.Of[u]), sets.Find(part); !hasValue[a] || !hasValue[b] {
				sets.Join(a, b)
				hasValue[min(a, b)] = hasValue[a] || hasValue[b]
			}
		}
	}
	return compose(parts.Of, parts, csr.GroupsOf(sets))
}
