package scan

import (
	"math"

	"github.com/piecewise-graph/piecewise/query/internal/anomaly/region"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/window"
)

// sampleSize is about how many values a level and a noise are estimated from.
const sampleSize = 8192

// ranks is the null hypothesis that the values are exchangeable among the observed
// nodes. It is tested by a permutation test on the sum of a set's normal scores.
type ranks struct {
	signal    Series
	expected  []float64 // or nil
	residuals Series    // signal less expected
	rest      Series    // residuals without the excluded nodes
	excluded  []int32   // ascending
	precision float64   // smaller differences in rest are rounding errors

	independent
	*histogram
	null   *permutationNull
	sample []int32
	usual  robustSummary

	// These only keep the memory of the methods that use them.
	sampled []float64
	outside []int32
}

// Ranks returns the model in which a signal less its expected values is one level plus
// noise of any distribution. The expected values may be nil.
func Ranks(signal Series, expected []float64) Model {
	r := &ranks{signal: signal, expected: expected, rest: signal, independent: independent{share: 1 - outlierShare}}
	if expected != nil {
		r.rest = Series{Nodes: signal.Nodes, Values: make([]float64, signal.Nodes)}
		for i, value := range signal.Values {
			r.rest.Values[i] = value - expected[i]
			if size := math.Abs(expected[i]); size > r.precision {
				r.precision = size
			}
		}
		r.precision = 0x1p-51 * (r.precision + math.Abs(median(r.rest.gather(nil, r.rest.sample(nil, sampleSize/8)))))
	}
	r.residuals = r.rest
	return r
}

func (r *ranks) seeds(space *Space, o Options, best *candidates) ([2]seed, error) {
	if r.sample = r.rest.sample(r.sample, sampleSize); space.Graph.Crowded(0) {
		r.sample = thinned(r.sample)
	}
	r.usual = r.summarizeAt(r.sample)
	if r.histogram == nil {
		r.histogram = newHistogram(&r.rest, r.usual, r.precision)
	}
	if r.null = r.assignScores(); len(r.null.scores) < 2 {
		return [2]seed{}, nil
	}
	r.fit = r.newFit(r.null)
	return r.independent.seeds(space, o, best)
}

func (r *ranks) summarizeAt(positions []int32) robustSummary {
	r.sampled = r.rest.gather(r.sampled, positions)
	return summarize(r.sampled)
}

func (*ranks) finish(*Result, Options) {}

func (r *ranks) observed(position int32) bool { return !math.IsNaN(r.residuals.at(position)) }

func (r *ranks) departure(set []int32, side Side) float64 {
	sum, count := 0.0, 0.0
	for _, position := range set {
		if value := r.rest.at(position); !math.IsNaN(value) {
			sum, count = sum+value-r.usual.median, count+1
		}
	}
	return min(side.sign()*sum/math.Sqrt(max(count, 1))*r.inverseNoise, 1e300)
}

func (r *ranks) gains(side Side) region.Gains {
	return func(set, window []int32) []float64 {
		usual := r.usual
		// A large, strong region biases the usual level, so that is estimated again from the
		// nodes outside it. A faint region's nodes were chosen largely by their noise, and
		// leaving them out would only exaggerate the contrast.
		if 50*len(set) > r.rest.Nodes && r.departure(set, side) > math.Sqrt(float64(len(set))) {
			if r.outside = without(r.outside, r.sample, set); 4*len(r.outside) > len(r.sample) {
				usual = r.summarizeAt(thinned(r.outside))
			}
		}
		departures := func(dst []float64, positions []int32) []float64 {
			values := r.rest.gather(dst, positions)
			for i := range values {
				values[i] -= usual.level
			}
			return values
		}
		r.sampled = departures(r.sampled, set)
		return shiftGains(r.sampled, departures(nil, window), usual.noise, side)
	}
}

func (r *ranks) exclude(set []int32) {
	r.histogram.exclude(&r.rest, set)
	r.excluded = window.Union(r.excluded, set)
}

func (r *ranks) levels(set []int32) (observed, expected float64) {
	count := 0.0
	for _, position := range set {
		value, usual := r.signal.at(position), 0.0
		if r.expected != nil {
			usual = r.expected[position]
		}
		if !math.IsNaN(value - usual) {
			observed, expected, count = observed+value, expected+usual, count+1
		}
	}
	return observed / max(count, 1), expected/max(count, 1) + r.usual.level
}
