// Package denoise estimates a signal on a graph from noisy values with gaps.
//
// Several estimators run side by side: edge-preserving smoothers (package belief)
// and a Bayesian average over the prunings of the index's tree. The result is their
// convex combination with the least value of Stein's unbiased risk estimate. Gaps
// are then filled by harmonic interpolation. docs/segment-denoise.md gives an
// overview.
package denoise

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/quickselect"
	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// Noise is held between these multiples of the range of the values, so that no
// square overflows. Beyond them it would make no difference.
const leastNoise, mostNoise = 1e-100, 1e3

// Signal is a value for each position of an index, NaN where missing.
type Signal struct {
	reader *index.Reader
	tree   *hierarchy.Tree
	graph  *csr.Graph
	values []float64

	count     int       // of the observed values
	low, high float64   // the range of the values
	sampled   []float64 // a sample of them
	median    float64   // of that sample
	nearest   []float64 // the values, with each gap filled from its nearest observation
	gaps      []int32   // the missing positions that have a path to a value, nearest first
}

// NewSignal does not change the values, at least one of which must be observed.
func NewSignal(r *index.Reader, values []float64) (*Signal, error) {
	s := &Signal{reader: r, values: values, nearest: values, low: math.Inf(1), high: math.Inf(-1)}
	var err error
	if s.tree, err = r.Tree(); err != nil {
		return nil, err
	}
	if s.graph, err = r.Graph(); err != nil {
		return nil, err
	}
	for _, value := range values {
		if !math.IsNaN(value) {
			s.count++
		}
		if value < s.low {
			s.low = value
		}
		if value > s.high {
			s.high = value
		}
	}
	s.sampled = s.sampleValues()
	s.median = quickselect.Nth(s.sampled, len(s.sampled)/2)
	if s.count < len(values) {
		s.nearest = slices.Clone(values)
		s.gaps, _ = fillNearest(s.graph, s.nearest)
	}
	return s, nil
}

// Values returns the values as they were given.
func (s *Signal) Values() []float64 { return s.values }

// Nearest returns the values with each gap filled from the observation fewest
// hops away, if there is one. They must not be changed.
func (s *Signal) Nearest() []float64 { return s.nearest }

// Observed returns the number of values that are not missing.
func (s *Signal) Observed() int { return s.count }

// Median returns the median of a sample of the values. Subtracting it before summing
// keeps an offset from costing precision.
func (s *Signal) Median() float64 { return s.median }

func (s *Signal) observed(v int32) bool { return !math.IsNaN(s.values[v]) }

// Denoise returns the estimate for noise of the given standard deviation, with
// the gaps filled. It is NaN on the components that have no observation.
func (s *Signal) Denoise(noise float64) ([]float64, error) {
	fit, err := s.smooth(noise, (*worker).estimate)
	if err != nil || len(s.gaps) == 0 || s.low == s.high {
		return fit, err
	}
	return fit, s.fill(fit)
}

// Presmooth is a quicker and rougher Denoise, good enough to show where the jumps
// are.
func (s *Signal) Presmooth(noise float64) ([]float64, error) {
	return s.smooth(noise, (*worker).presmooth)
}

// smooth calls write for each tile, in parallel, to set the tile's part of the fit.
// The fit starts as the Nearest values.
func (s *Signal) smooth(noise float64, write func(*worker, tile, []float64) error) ([]float64, error) {
	fit := slices.Clone(s.nearest)
	if s.low == s.high || noise <= leastNoise*(s.high-s.low) {
		return fit, s.reader.Err()
	}
	shared := s.newModel(min(noise, mostNoise*(s.high-s.low)))
	tiles := s.tiles()
	workers := make([]worker, parallel.Workers(len(tiles)))
	for w := range workers {
		workers[w].model, workers[w].propagation = shared, propagations.Get().(*propagation)
	}
	err := parallel.For(s.reader.Context(), len(tiles), func(w, i int) error { return write(&workers[w], tiles[i], fit) })
	for w := range workers {
		if cap(workers[w].messages) <= 4*tileEnds {
			propagations.Put(workers[w].propagation)
		}
	}
	return fit, err
}

func (s *Signal) clamp(value float64) float64 { return min(max(value, s.low), s.high) }

// splitMix64 hashes a number to 64 bits, with the finalizer of SplitMix64.
func splitMix64(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
