package spectral

import (
	"math/rand/v2"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// sparseGraph is a remainder in adjacency lists.
type sparseGraph struct {
	lists []list
	left  int // the nodes that are not gone
	sweep uint8

	arena  []link
	free   [32][]int // the starts of unused stretches, by the logarithm of their length
	place  []int32   // a node's index plus 1 in the list being worked on, or 0
	sorted []link
	sums   []float64
	random rand.PCG
}

func (g *sparseGraph) load(r *remainder) {
	n := len(r.nodes)
	g.lists, g.place, g.left, g.sweep = scratch.Zeroed(g.lists, n), scratch.Zeroed(g.place, n), n, 0
	g.random.Seed(uint64(r.nodes[0]), uint64(n))
	for class := range g.free {
		g.free[class] = g.free[class][:0]
	}
	for _, e := range r.edges {
		g.lists[e.a].capacity++
		g.lists[e.b].capacity++
	}
	start := 0
	for v := range g.lists {
		l := &g.lists[v]
		l.capacity += l.capacity / 2
		l.start, start = start, start+int(l.capacity)
	}
	g.arena = reserve(g.arena, start+start/2)[:start]
	for _, e := range r.edges {
		a, b := &g.lists[e.a], &g.lists[e.b]
		g.arena[a.start+int(a.length)], g.arena[b.start+int(b.length)] = link{e.b, e.weight}, link{e.a, e.weight}
		a.length++
		b.length++
	}
}

func (g *sparseGraph) gone(v int32) bool { return g.lists[v].gone }

// save sets r to the nodes that are left. The names may be r's own nodes.
func (g *sparseGraph) save(r *remainder, names []int32) {
	ends := 0
	for v := range int32(len(names)) {
		if l := &g.lists[v]; !l.gone {
			if l.untidy {
				g.tidy(v)
			}
			ends += int(l.length)
		}
	}
	r.nodes, r.edges = slices.Grow(r.nodes[:0], g.left), slices.Grow(r.edges[:0], ends/2)
	for v := range int32(len(names)) {
		if g.gone(v) {
			continue
		}
		g.place[v] = int32(len(r.nodes))
		r.nodes = append(r.nodes, names[v])
		for _, l := range g.links(v) {
			if l.to < v {
				r.edges = append(r.edges, edge{g.place[l.to], g.place[v], l.weight})
			}
		}
	}
	clear(g.place)
}

// eliminate removes v, whose list is tidy.
func (g *sparseGraph) eliminate(v int32, exactly bool, names []int32, out *steps) {
	clique := g.links(v) // nothing writes there until it is released, even if the arena moves
	g.lists[v].gone = true
	g.left--
	inverse := out.add(v, clique, names)
	switch {
	case len(clique) == 1:
		g.redirect(clique[0].to, v, link{to: v})
	case len(clique) == 2:
		weight := float64(clique[0].weight) * float64(clique[1].weight) * inverse
		g.redirect(clique[0].to, v, fill(clique[1].to, weight))
		g.redirect(clique[1].to, v, fill(clique[0].to, weight))
	case exactly:
		g.joinAll(v, clique, inverse)
	default:
		g.joinSample(clique, inverse)
	}
	g.release(&g.lists[v])
}
