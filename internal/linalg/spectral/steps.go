package spectral

import (
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
)

// steps is a factor that is being written.
type steps struct{ simd.Elimination }

// add records the elimination of v, and returns the inverse of its pivot. Nodes
// are given by their places in names.
func (s *steps) add(v int32, clique []link, names []int32) (inverse float64) {
	var pivot float64
	for _, l := range clique {
		pivot += float64(l.weight)
	}
	if pivot > 0 { // the last node has no links, and is held at 0
		inverse = 1 / pivot
	}
	shares, first := &s.Shares, len(s.Shares.Indices)
	shares.Indices, shares.Values = extended(shares.Indices, len(clique)), extended(shares.Values, len(clique))
	indices, values := shares.Indices[first:][:len(clique)], shares.Values[first:][:len(clique)]
	for k, l := range clique {
		indices[k], values[k] = names[l.to], float64(l.weight)*inverse
	}
	s.Nodes, s.InversePivots = append(s.Nodes, names[v]), append(s.InversePivots, inverse)
	shares.Offsets = append(shares.Offsets, int32(len(shares.Indices)))
	return inverse
}

// extended adds n arbitrary values to s. It grows by doubling, where append's
// smaller steps would leave four times the final size as garbage.
func extended[T int32 | float64](s []T, n int) []T {
	if len(s)+n > cap(s) {
		s = slices.Grow(s, max(n, len(s)))
	}
	return s[:len(s)+n]
}

// reserve empties s and makes room for n elements. Pieces come in rising sizes,
// so it leaves room for the next.
func reserve[T int32 | float32 | uint64 | link | list | edge | simd.Row](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, 0, max(n, 2*cap(s)))
	}
	return s[:0]
}

// truncate keeps the first n steps.
func (s *steps) truncate(n int) {
	shares := &s.Shares
	s.Nodes, s.InversePivots, shares.Offsets = s.Nodes[:n], s.InversePivots[:n], scratch.Sized(shares.Offsets, n+1)
	shares.Indices, shares.Values = shares.Indices[:shares.Offsets[n]], shares.Values[:shares.Offsets[n]]
}

// clone copies the first n steps.
func (s *steps) clone(n int) *simd.Elimination {
	shares, end := &s.Shares, s.Shares.Offsets[n]
	return &simd.Elimination{Nodes: slices.Clone(s.Nodes[:n]), InversePivots: slices.Clone(s.InversePivots[:n]), Shares: simd.Sparse{
		Offsets: slices.Clone(shares.Offsets[:n+1]), Indices: slices.Clone(shares.Indices[:end]), Values: slices.Clone(shares.Values[:end]),
	}}
}
