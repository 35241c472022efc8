package spectral

import (
	"math/bits"
	"slices"
)

// link is one end of an edge of the graph that elimination has left.
type link struct {
	to     int32
	weight float32
}

// list is a node's links, a stretch of the arena.
type list struct {
	start            int
	length, capacity int32
	lost             int32 // while untidy: the neighbours that have gone since it was tidy
	tidied           int32 // and its length then
	joined           uint8 // the last sweep that gave it links
	gone             bool
	untidy           bool // it may hold repeats, and links to nodes that are gone
}

// lose notes that a neighbour has gone, and leaves its link in the list.
func (l *list) lose() {
	l.disturb()
	l.lost++
}

func (l *list) disturb() {
	if !l.untidy {
		l.untidy, l.tidied, l.lost = true, l.length, 0
	}
}

// leastDegree bounds the number of neighbours without reading the links.
func (l *list) leastDegree() int {
	if l.untidy {
		return int(l.tidied - l.lost)
	}
	return int(l.length)
}

func (g *sparseGraph) links(v int32) []link {
	l := &g.lists[v]
	return g.arena[l.start:][:l.length]
}

func (g *sparseGraph) tidy(v int32) {
	links := g.links(v)
	kept := links[:0]
	for _, l := range links {
		if at := g.place[l.to]; at > 0 {
			kept[at-1].weight += l.weight
		} else if !g.lists[l.to].gone {
			kept = append(kept, l)
			g.place[l.to] = int32(len(kept))
		}
	}
	for _, l := range kept {
		g.place[l.to] = 0
	}
	g.lists[v].length, g.lists[v].untidy = int32(len(kept)), false
}

// makeRoom lets v's list take more links. It tidies before it grows, and
// leaves slack so that tidying stays rare.
func (g *sparseGraph) makeRoom(v int32, more int) {
	l := &g.lists[v]
	if l.untidy {
		g.tidy(v)
		more += int(l.length) / 4
	}
	if needed := int(l.length) + more; needed > int(l.capacity) {
		class := bits.Len(uint(needed - 1))
		start := g.allocate(class)
		copy(g.arena[start:], g.links(v))
		g.release(l)
		l.start, l.capacity = start, 1<<class
	}
}

// allocate returns the start of a stretch of 2^class links.
func (g *sparseGraph) allocate(class int) int {
	if free := g.free[class]; len(free) > 0 {
		g.free[class] = free[:len(free)-1]
		return free[len(free)-1]
	}
	start := len(g.arena)
	if start+1<<class > cap(g.arena) {
		g.arena = slices.Grow(g.arena, start/2+1<<class)
	}
	g.arena = g.arena[:start+1<<class]
	return start
}

func (g *sparseGraph) release(l *list) {
	if class := bits.Len32(uint32(l.capacity)) - 1; class >= 2 {
		g.free[class] = append(g.free[class], l.start)
	}
}

// fill returns a link of a weight that is never a denormal.
func fill(to int32, weight float64) link { return link{to, float32(weight + 1e-36)} }

// addUnsearched appends a link that may repeat another.
func (g *sparseGraph) addUnsearched(v int32, added link) {
	l := &g.lists[v]
	if l.length == l.capacity {
		g.makeRoom(v, 1)
	}
	l.disturb()
	g.arena[l.start+int(l.length)] = added
	l.length++
}
