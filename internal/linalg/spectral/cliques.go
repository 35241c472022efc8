package spectral

import (
	"math"
	"math/bits"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// searchable reports whether v's list is short enough to update in place.
// Searching a hub's list for each of its leaves would be quadratic.
func (g *sparseGraph) searchable(v int32, clique int) bool {
	return !g.lists[v].untidy && int(g.lists[v].length) <= 48+12*clique
}

// redirect replaces v's link to a node that is gone. A replacement that leads to
// the same node only removes it.
func (g *sparseGraph) redirect(v, gone int32, replacement link) {
	if !g.searchable(v, 2) {
		g.lists[v].lose()
		if replacement.to != gone {
			g.addUnsearched(v, replacement)
		}
		return
	}
	links, old, existing := g.links(v), 0, -1
	for k, l := range links {
		if l.to == gone {
			old = k
		}
		if l.to == replacement.to {
			existing = k
		}
	}
	if existing < 0 {
		links[old] = replacement
		return
	}
	links[existing].weight += replacement.weight
	links[old] = links[len(links)-1]
	g.lists[v].length--
}

func (g *sparseGraph) joinAll(v int32, clique []link, inverse float64) {
	for _, own := range clique {
		share, l := float64(own.weight)*inverse, &g.lists[own.to]
		if l.joined = g.sweep; !g.searchable(own.to, len(clique)) {
			l.lose()
			for _, other := range clique {
				if other.to != own.to {
					g.addUnsearched(own.to, fill(other.to, share*float64(other.weight)))
				}
			}
			continue
		}
		if int(l.length)+len(clique) > int(l.capacity) {
			g.makeRoom(own.to, len(clique))
		}
		links, place, length := g.arena[l.start:][:l.capacity], g.place, l.length
		for k, existing := range links[:length] {
			place[existing.to] = int32(k + 1)
		}
		old := place[v] - 1
		place[own.to] = old + 1 // its share of itself lands on the link that is about to go
		for _, other := range clique {
			links[length] = link{to: other.to}
			at := place[other.to] - 1
			if at < 0 {
				at = length
				length++
			}
			links[at].weight += fill(other.to, share*float64(other.weight)).weight
		}
		for _, existing := range links[:l.length] {
			place[existing.to] = 0
		}
		place[own.to], links[old], l.length = 0, links[length-1], length-1
	}
}

// joinSample links each neighbour to one heavier one, drawn by weight.
func (g *sparseGraph) joinSample(clique []link, inverse float64) {
	clique = g.heaviestFirst(clique)
	g.sums = scratch.Sized(g.sums, len(clique))
	heavier := 0.0
	for i, own := range clique {
		g.lists[own.to].lose()
		if i > 0 {
			other := clique[countBelow(g.sums[:i], heavier*float64(g.random.Uint64()>>11)*0x1p-53)].to
			weight := float64(own.weight) * heavier * inverse
			g.addUnsearched(own.to, fill(other, weight))
			g.addUnsearched(other, fill(own.to, weight))
		}
		heavier += float64(own.weight)
		g.sums[i] = heavier
	}
}

// heaviestFirst returns the links sorted to within a factor of √2, by counting.
// Any order gives the right expectation; this one keeps the variance low.
func (g *sparseGraph) heaviestFirst(clique []link) []link {
	const classes, classShift = 32, 22 // positive floats order as their bits do
	var top uint32
	for _, l := range clique {
		top = max(top, math.Float32bits(l.weight))
	}
	class := func(l link) uint32 { return min((top-math.Float32bits(l.weight))>>classShift, classes-1) }
	var starts [classes]int32
	var used uint32
	for _, l := range clique {
		starts[class(l)]++
		used |= 1 << class(l)
	}
	for next := int32(0); used != 0; used &= used - 1 {
		start := &starts[bits.TrailingZeros32(used)]
		*start, next = next, next+*start
	}
	g.sorted = scratch.Sized(g.sorted, len(clique))
	for _, l := range clique {
		g.sorted[starts[class(l)]] = l
		starts[class(l)]++
	}
	return g.sorted
}

// countBelow is a binary search of ascending positive values, short of the last.
// Its outcomes are random, so it is written without branches.
func countBelow(values []float64, limit float64) (count int) {
	for n := len(values); n > 1; n -= n / 2 {
		below := int64(math.Float64bits(values[count+n/2-1])-math.Float64bits(limit)) >> 63
		count += n / 2 & int(below)
	}
	return count
}
