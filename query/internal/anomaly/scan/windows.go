package scan

import (
	"slices"
	"sync"

	"github.com/piecewise-graph/piecewise/query/internal/anomaly/window"
	"github.com/piecewise-graph/piecewise/query/internal/memo"
)

// shared is what all searches over one set of windows have in common.
type shared struct {
	counts  classCounts
	scratch sync.Pool // of *windowSums
	nulls   nullCache
}

var sharedByWindows memo.Map[window.Set, shared]

func sharedOf(set *window.Set) *shared {
	return sharedByWindows.Get(set, func() *shared {
		s := new(shared)
		for w := range set.Len() {
			s.counts[set.Class(w)]++
		}
		return s
	})
}

// windowSums holds a signal's weighted sum over every window.
type windowSums struct {
	set           *window.Set
	sums, weights []float64
	spare         []float64
	taken         [2][]float64 // how many nodes of each window the findings of a side hold
	counted       [2]int       // how many nodes taken is up to date for
	averages      [2]average
	leaves        []weightedSum
}

// borrowSums returns memory for the sums, which release gives back.
func borrowSums(set *window.Set) *windowSums {
	w, ok := sharedOf(set).scratch.Get().(*windowSums)
	if !ok {
		vector := func() []float64 { return make([]float64, set.Len()) }
		w = &windowSums{sums: vector(), weights: vector(), spare: vector(), leaves: make([]weightedSum, blockSize)}
	}
	w.set, w.counted = set, [2]int{}
	return w
}

func (w *windowSums) release() {
	set := w.set
	w.set = nil // or the pool would keep the windows alive
	sharedOf(set).scratch.Put(w)
}

// terms are the nodes' weighted sums, as a sweep takes them.
type terms struct {
	// fill sets leaves to the terms of a series' values, from the index first on.
	fill      func(first int, leaves []weightedSum)
	positions []int32     // those that a sparse series lists; nil for a dense one
	unlisted  weightedSum // the term of a zero that it does not list
}

// add computes the sums. A sparse series costs only its own size and that of the windows.
func (w *windowSums) add(t terms) {
	bounds := w.set.Bounds()
	count := int(bounds[w.set.Cells()])
	if t.positions != nil {
		count = len(t.positions)
	}
	first, leaves := 0, w.leaves[:0] // leaves holds the terms from first on
	for cell := range w.set.Cells() {
		listed, m := int(bounds[cell+1]-bounds[cell]), weightedSum{}
		if t.positions != nil {
			size := listed
			listed, _ = slices.BinarySearch(t.positions[first:], bounds[cell+1])
			m = weightedSum{float64(size-listed) * t.unlisted.sum, float64(size-listed) * t.unlisted.weight}
		}
		for listed > 0 {
			if len(leaves) == 0 {
				leaves = w.leaves[:min(blockSize, count-first)]
				t.fill(first, leaves)
			}
			n := min(listed, len(leaves))
			for _, leaf := range leaves[:n] {
				m = m.plus(leaf)
			}
			first, listed, leaves = first+n, listed-n, leaves[n:]
		}
		w.sums[cell], w.weights[cell] = m.sum, m.weight
	}
	w.set.FillBoth(w.sums, w.weights)
}

// countTaken brings the counts of taken nodes up to date.
func (w *windowSums) countTaken(taken [2][]int32) {
	for side, positions := range taken {
		if len(positions) == w.counted[side] {
			continue
		}
		if w.counted[side] = len(positions); w.taken[side] == nil {
			w.taken[side] = make([]float64, w.set.Len())
		}
		for cell, end := range w.set.Bounds()[1:] {
			count := 0
			for count < len(positions) && positions[count] < end {
				count++
			}
			w.taken[side][cell], positions = float64(count), positions[count:]
		}
		w.set.Fill(w.taken[side])
	}
}

// depleted is the function of that name for a window.
func (w *windowSums) depleted(window int, side Side) bool {
	var taken [2]int
	for side, count := range w.counted {
		if count > 0 {
			taken[side] = int(w.taken[side][window])
		}
	}
	return depleted(w.set.Size(window), taken[side], taken[1-side])
}
