package spectral

import (
	"math"
	"math/bits"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
)

// front is a small remainder as a dense matrix, the frontal matrix of a
// multifrontal method. A clique is joined without any search.
type front struct {
	weights       []float32 // by rows; only the places above the diagonal that adjacent marks mean anything
	adjacent      []uint64  // a set of bits for each node
	stride, words int       // the lengths of a row of each
	degree        []int32   // -1 for a node that is gone
	left          int

	clique  []link
	members []int32
	spread  []float32 // by node; zero between eliminations
}

func (f *front) load(r *remainder) {
	n := len(r.nodes)
	// An odd number of vectors a row keeps the rows in different sets of the cache.
	f.stride, f.words, f.left = ((n+simd.OuterAlign-1)/simd.OuterAlign|1)*simd.OuterAlign, (n+63)/64, n
	f.weights, f.adjacent = scratch.Zeroed(reserve(f.weights, n*f.stride), n*f.stride), scratch.Zeroed(f.adjacent, n*f.words)
	f.degree, f.spread = scratch.Zeroed(f.degree, n), scratch.Zeroed(f.spread, f.stride)
	f.clique, f.members = scratch.Sized(f.clique, n), scratch.Sized(f.members, n)
	for _, e := range r.edges {
		a, b := int(e.a), int(e.b)
		f.weights[a*f.stride+b] = e.weight
		f.adjacent[a*f.words+b>>6] |= 1 << (b & 63)
		f.adjacent[b*f.words+a>>6] |= 1 << (a & 63)
	}
	for v := range int32(n) {
		for _, word := range f.neighbors(v) {
			f.degree[v] += int32(bits.OnesCount64(word))
		}
	}
}

func (f *front) gone(v int32) bool { return f.degree[v] < 0 }

func (f *front) neighbors(v int32) []uint64 { return f.adjacent[int(v)*f.words:][:f.words] }

// save sets r to the nodes that are left.
func (f *front) save(r *remainder, names []int32) {
	ends, place := 0, f.members
	r.nodes = slices.Grow(r.nodes[:0], f.left)
	for v, degree := range f.degree {
		if degree >= 0 {
			place[v], ends = int32(len(r.nodes)), ends+int(degree)
			r.nodes = append(r.nodes, names[v])
		}
	}
	edges := slices.Grow(r.edges[:0], ends/2)
	for v := range int32(len(names)) {
		if f.gone(v) {
			continue
		}
		row, set := f.weights[int(v)*f.stride:], f.neighbors(v)
		for w, above := int(v>>6), uint64(math.MaxUint64)<<(v&63); w < len(set); w, above = w+1, math.MaxUint64 {
			for word := set[w] & above; word != 0; word &= word - 1 {
				u := w<<6 + bits.TrailingZeros64(word)
				edges = append(edges, edge{place[v], place[u], row[u]})
			}
		}
	}
	r.edges = edges
}

// sweep eliminates some nodes, those of about the least degree first, while the
// degree times the number of nodes left is within room.
func (f *front) sweep(nodes []int32, room int, names []int32, out *steps) {
	for threshold := int32(2); len(nodes) > 0; {
		kept, least := nodes[:0], int32(math.MaxInt32)
		for _, v := range nodes {
			if degree := f.degree[v]; degree > threshold {
				kept, least = append(kept, v), min(least, degree)
			} else {
				f.eliminate(v, names, out)
			}
		}
		if nodes = kept; len(nodes) == 0 || int(least) > max(room/f.left, 2) {
			return
		}
		threshold = least + least/8
	}
}

func (f *front) eliminate(v int32, names []int32, out *steps) {
	clique, members, own := f.clique[:f.degree[v]], f.members[:f.degree[v]], f.neighbors(v)
	k := 0
	for w, word := range own {
		for ; word != 0; word &= word - 1 {
			u := int32(w<<6 + bits.TrailingZeros64(word))
			clique[k], members[k] = link{u, f.weights[int(min(u, v))*f.stride+int(max(u, v))]}, u
			k++
		}
	}
	root := math.Sqrt(out.add(v, clique, names))
	for _, u := range members {
		set := f.neighbors(u)
		set[v>>6] &^= 1 << (v & 63)
		if f.degree[u]--; int(f.degree[u]) == f.left-2 { // it has every neighbour already
			continue
		}
		degree := -1
		for w, word := range own[:len(set)] {
			set[w] |= word
			degree += bits.OnesCount64(set[w])
		}
		set[u>>6] &^= 1 << (u & 63)
		f.degree[u] = int32(degree)
	}
	f.degree[v] = -1
	f.left--
	if len(clique) > 1 {
		f.join(clique, members, root)
	}
}

// join adds wᵢwⱼ·root² between all members, whose links are ascending.
func (f *front) join(clique []link, members []int32, root float64) {
	for k, l := range clique {
		clique[k].weight = float32(float64(l.weight)*root) + 1e-18 // no product is a denormal
	}
	last := len(members) - 1
	end := int(members[last]) | (simd.OuterAlign - 1) + 1
	if last < 4 || end-int(members[0]) > 12*last {
		for k, own := range clique[:last] {
			row := f.weights[int(own.to)*f.stride:]
			for _, other := range clique[k+1:] {
				row[other.to] += own.weight * other.weight
			}
		}
		return
	}
	for _, l := range clique {
		f.spread[l.to] = l.weight
	}
	simd.AddOuter(f.weights, f.stride, members[:last], f.spread[:end])
	clear(f.spread[members[0]:end])
}
