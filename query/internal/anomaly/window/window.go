// Package window makes the overlapping sets of nodes that a scan statistic tests, and
// adds up a vector over all of them at once.
//
// The tree is cut into cells of at most 1, 2, 4, … nodes. At each of those levels the
// windows are the cells, pairs of adjacent cells, the cells within one and two hops of
// each, strips of cells along shortest paths and, given positions, circles of nearest
// cells. That is 10 to 20 windows a node, and about 50 in a graph of a few hundred. A
// large graph leaves out its finest levels.
//
// Nodes are named by their positions in tree order. The numbering of windows may change
// between releases, so a file that depends on it must check [Set.Digest].
package window

import (
	"math/bits"
	"slices"
)

// Set is the windows of one graph, numbered from 0. The first are the finest cells, in
// tree order. No two windows are equal, and none is the whole graph unless that has one
// node. Circles need not be connected. A Set never changes, so queries can share it.
type Set struct {
	bounds []int32 // cell c holds the positions bounds[c] to bounds[c+1]-1
	sizes  []int32
	// steps build each window from disjoint earlier ones. Those of window w end at ends[w].
	steps  []step
	ends   []int32
	digest uint64
}

// step sets the sum of window to to those of a and b. A window of more than two parts
// takes several steps, and a equals to in all but the first.
type step struct{ to, a, b int32 }

// Len returns the number of windows.
func (s *Set) Len() int { return len(s.sizes) }

// Cells returns the number of finest cells, which are single nodes in a small graph.
func (s *Set) Cells() int { return len(s.bounds) - 1 }

// Bounds returns where each finest cell starts, followed by the number of nodes.
func (s *Set) Bounds() []int32 { return s.bounds }

// Size returns the number of nodes in a window.
func (s *Set) Size(w int) int { return int(s.sizes[w]) }

// Class returns a window's size class ⌊log₂ size⌋, which groups the sizes 1, 2 to 3, 4
// to 7 and so on.
func (s *Set) Class(w int) int { return bits.Len32(uint32(s.sizes[w])) - 1 }

// Digest differs between sets whose windows, or their order, differ.
func (s *Set) Digest() uint64 { return s.digest }

// Additions returns how many additions one call of Fill takes.
func (s *Set) Additions() int { return len(s.steps) }

// Nodes returns a new slice of a window's positions, ascending.
func (s *Set) Nodes(w int) []int32 {
	nodes := make([]int32, 0, s.sizes[w])
	for _, cell := range s.CellsOf(w) {
		for v := s.bounds[cell]; v < s.bounds[cell+1]; v++ {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

// CellsOf returns a new slice of a window's finest cells, ascending.
func (s *Set) CellsOf(w int) []int32 {
	var cells []int32
	for stack := []int32{int32(w)}; len(stack) > 0; {
		top := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; int(top) < s.Cells() {
			cells = append(cells, top)
			continue
		}
		steps := s.steps[s.ends[top-1]:s.ends[top]]
		stack = append(stack, steps[0].a)
		for _, step := range steps {
			stack = append(stack, step.b)
		}
	}
	slices.Sort(cells)
	return cells
}

// Sums returns the sum of values over every window, in dst if that has room. There is
// a value for each position. A NaN spreads to its windows, so give 0 for a missing one.
func (s *Set) Sums(dst, values []float64) []float64 {
	dst = slices.Grow(dst[:0], s.Len())[:s.Len()]
	for cell := range s.Cells() {
		sum := 0.0
		for _, value := range values[s.bounds[cell]:s.bounds[cell+1]] {
			sum += value
		}
		dst[cell] = sum
	}
	s.Fill(dst)
	return dst
}

// Fill completes the sums of all windows, given those of the finest cells at the start
// of the slice.
func (s *Set) Fill(sums []float64) {
	for _, step := range s.steps {
		sums[step.to] = sums[step.a] + sums[step.b]
	}
}

// Spread is the transpose of Fill. Given a weight for each window, it returns for each
// finest cell the total weight of the windows that hold it. It overwrites weights.
func (s *Set) Spread(weights []float64) []float64 {
	for _, step := range slices.Backward(s.steps) {
		if weight := weights[step.to]; weight != 0 {
			if weights[step.b] += weight; step.a != step.to {
				weights[step.a] += weight
			}
		}
	}
	return weights[:s.Cells()]
}

// FillBoth is Fill for two vectors, in less time than two calls.
func (s *Set) FillBoth(x, y []float64) {
	y = y[:len(x)]
	for _, step := range s.steps {
		x[step.to], y[step.to] = x[step.a]+x[step.b], y[step.a]+y[step.b]
	}
}

// Union merges two ascending sets of positions into a new one.
func Union(a, b []int32) []int32 {
	all := make([]int32, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if a[0] > b[0] {
			a, b = b, a
		}
		below, shared := slices.BinarySearch(a, b[0])
		if all, a = append(all, a[:below]...), a[below:]; shared {
			a = a[1:]
		}
	}
	return append(append(all, a...), b...)
}
