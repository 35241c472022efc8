package scan

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/window"
)

// Series is a signal in tree order, NaN where missing.
type Series struct {
	Nodes int
	// Positions ascend, and the series is 0 elsewhere. If they are nil, Values has every node.
	Positions []int32
	Values    []float64

	owned bool // Values may be changed
}

// Dense returns the series of a value for each position.
func Dense(values []float64) Series { return Series{Nodes: len(values), Values: values} }

// unlisted returns the number of zeros that a sparse series leaves out.
func (s *Series) unlisted() int { return s.Nodes - len(s.Values) }

// position returns where Values[i] stands.
func (s *Series) position(i int) int32 {
	if s.Positions == nil {
		return int32(i)
	}
	return s.Positions[i]
}

func (s *Series) at(position int32) float64 {
	if s.Positions == nil {
		return s.Values[position]
	}
	if i, listed := slices.BinarySearch(s.Positions, position); listed {
		return s.Values[i]
	}
	return 0
}

// exclude makes the values at ascending positions missing.
func (s *Series) exclude(positions []int32) {
	if s.Positions != nil {
		all := window.Union(s.Positions, positions)
		values := make([]float64, len(all))
		for i, position := range all {
			if values[i] = s.at(position); contains(positions, position) {
				values[i] = math.NaN()
			}
		}
		s.Positions, s.Values = all, values
		return
	}
	if !s.owned {
		s.Values, s.owned = slices.Clone(s.Values), true
	}
	for _, position := range positions {
		s.Values[position] = math.NaN()
	}
}

// restore gives some excluded positions their values from the original again.
func (s *Series) restore(original *Series, positions []int32) {
	for _, position := range positions {
		i := int(position)
		if s.Positions != nil {
			i, _ = slices.BinarySearch(s.Positions, position)
		}
		s.Values[i] = original.at(position)
	}
}

// sample returns a stratified sample of the observed positions: one from each run of
// consecutive positions. It begins with as many runs as wanted, and halves their length
// until it has a quarter of that number, or all the positions that are observed. The
// sample is in the memory of dst, if that has room.
func (s *Series) sample(dst []int32, wanted int) []int32 {
	for stride := (s.Nodes + wanted - 1) / wanted; ; stride /= 2 {
		positions := slices.Grow(dst[:0], min(wanted, s.Nodes))
		if stride == 1 && s.Positions == nil {
			for position, value := range s.Values {
				if !math.IsNaN(value) {
					positions = append(positions, int32(position))
				}
			}
			return positions
		}
		for lo := 0; lo < s.Nodes; lo += stride {
			// Hashing the offset keeps the sample from falling in step with a lattice's period.
			position := int32(lo)
			if stride > 1 {
				position += int32(int(uint32(lo)*2654435761>>8) % min(stride, s.Nodes-lo))
			}
			if !math.IsNaN(s.at(position)) {
				positions = append(positions, position)
			}
		}
		if stride == 1 || 4*len(positions) >= wanted {
			return positions
		}
	}
}

// gather returns the values at some positions, in the memory of dst if that has room.
func (s *Series) gather(dst []float64, positions []int32) []float64 {
	values := scratch.Sized(dst, len(positions))
	for i, position := range positions {
		values[i] = s.at(position)
	}
	return values
}

func contains(set []int32, position int32) bool {
	_, found := slices.BinarySearch(set, position)
	return found
}

// without returns the positions of a that are not in b. Both ascend. The result is in
// the memory of dst, if that has room.
func without(dst, a, b []int32) []int32 {
	rest := slices.Grow(dst[:0], len(a))
	for _, position := range a {
		for len(b) > 0 && b[0] < position {
			b = b[1:]
		}
		if len(b) == 0 || b[0] != position {
			rest = append(rest, position)
		}
	}
	return rest
}

// mostThinned values are enough for the level by which a boundary is drawn.
const mostThinned = 1024

// thinned keeps up to mostThinned evenly spaced values, in place.
func thinned[T int32 | float64](values []T) []T {
	stride, kept := 1+len(values)/mostThinned, 0
	for i := 0; i < len(values); i += stride {
		values[kept] = values[i]
		kept++
	}
	return values[:kept]
}
