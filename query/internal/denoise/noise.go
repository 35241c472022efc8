package denoise

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/quickselect"
)

const (
	// sampleSize is about how many values an estimate of the noise looks at.
	sampleSize = 1 << 13
	// leastSample is the fewest numbers from which anything is estimated.
	leastSample = 10
	// rounding is the share of a value below which differences are not noise.
	rounding = 1e-14
	// normalMedian is Φ⁻¹(¾), the median absolute value of a standard normal variable.
	normalMedian = 0.6744897501960817
)

// Noise estimates the standard deviation of the noise as the least of
//
//	median |yᵢ - yⱼ|/√2 / Φ⁻¹(¾) over the edges,
//	median |yᵢ - mean of its d neighbors|·√(d/(d+1)) / Φ⁻¹(¾) over the nodes,
//	the bound from the tails of the values, which may at most halve the others.
//
// Each is biased upwards by a different kind of signal. The first is the
// difference-based MAD estimator; see estimateSd in the R package jointseg.
func (s *Signal) Noise() float64 {
	differences, residuals := s.roughness()
	if len(differences) < max(leastSample, len(s.sampled)/8) {
		differences, residuals = s.distantDifferences(), nil
	}
	if len(differences) < leastSample {
		return 0
	}
	noise := madScale(differences)
	if len(residuals) >= leastSample {
		noise = min(noise, madScale(residuals)*margin(len(residuals), 2))
	}
	noise = min(noise, max(tailBound(slices.Clone(s.sampled)), noise/2))
	if noise <= rounding*math.Abs(s.median) {
		return 0
	}
	return noise
}

// margin returns a factor that raises an estimate from count numbers by about the
// given number of standard errors, so that it is not the least by chance.
func margin(count int, errors float64) float64 { return 1 + errors/math.Sqrt(float64(count)) }

// madScale estimates a normal standard deviation from absolute deviations, by their
// median (MAD). It reorders them.
func madScale(sizes []float64) float64 {
	return quickselect.Nth(sizes, (len(sizes)-1)/2) / normalMedian
}

// sample calls visit for every observed position, or on a large graph for about
// sampleSize of them, at pseudorandom intervals.
func (s *Signal) sample(visit func(v int32)) {
	stride := uint64(max(1, s.count/sampleSize))
	var seen, next uint64
	for v := range int32(len(s.values)) {
		if s.observed(v) {
			if seen == next {
				visit(v)
				if next++; stride > 1 {
					next += splitMix64(seen) % (2*stride - 1)
				}
			}
			seen++
		}
	}
}

func (s *Signal) sampleValues() []float64 {
	values := make([]float64, 0, min(s.count, 2*sampleSize))
	s.sample(func(v int32) { values = append(values, s.values[v]) })
	return values
}

// roughness returns two samples, both scaled to the noise's standard deviation. The
// absolute differences along edges are robust to jumps. The absolute residuals of
// nodes from their neighbors' mean are robust to slopes.
func (s *Signal) roughness() (differences, residuals []float64) {
	perNode := max(2, 2*sampleSize/s.count)
	differences, residuals = make([]float64, 0, min(len(s.graph.Targets), perNode*len(s.sampled))), make([]float64, 0, len(s.sampled))
	s.sample(func(v int32) {
		row := s.graph.Neighbors(v)
		sum, count := 0.0, 0
		for i, at := 0, int(v)%max(len(row), 1); i < len(row); i, at = i+1, at+1 {
			if at == len(row) {
				at = 0
			}
			u := row[at]
			if difference := s.values[v] - s.values[u]; !math.IsNaN(difference) {
				if sum, count = sum+difference, count+1; count <= perNode {
					differences = append(differences, math.Abs(difference)/math.Sqrt2)
				}
			}
		}
		if count > 0 {
			residuals = append(residuals, math.Abs(sum)/math.Sqrt(float64(count)*float64(count+1)))
		}
	})
	return differences, residuals
}

// distantDifferences replaces the differences along edges where few observed nodes
// are neighbors. It compares the observations that are closest in tree order, which
// are likely to be close in the graph.
func (s *Signal) distantDifferences() (differences []float64) {
	if len(s.gaps) == 0 || s.count < 5*leastSample {
		return nil
	}
	var pairs []csr.Edge
	s.sample(func(v int32) {
		if next := slices.IndexFunc(s.values[v+1:], func(value float64) bool { return !math.IsNaN(value) }); next >= 0 {
			pairs = append(pairs, csr.Edge{A: v, B: v + 1 + int32(next)})
		}
	})
	slices.SortStableFunc(pairs, func(p, q csr.Edge) int { return cmp.Compare(p.B-p.A, q.B-q.A) })
	for _, pair := range pairs[:max(4*leastSample, len(pairs)/4)] {
		differences = append(differences, math.Abs(s.values[pair.A]-s.values[pair.B])/math.Sqrt2)
	}
	return differences
}

// tailBound returns an upper bound on the noise from a normal Q-Q plot of the
// values. Adding a signal to normal noise only moves its quantiles apart, so the
// slope of either tail is at least the noise's standard deviation. This helps with a
// rough signal that has a floor, such as traffic. A tail that is not straight in the
// plot is not due to normal noise, and is ignored. It overwrites the values.
func tailBound(values []float64) float64 {
	bound, tail := math.Inf(1), max(40, len(values)/20)
	if len(values) < 4*tail {
		return bound
	}
	for range 2 {
		quickselect.Nth(values, tail)
		slices.Sort(values[:tail])
		whole, tip := quantileSlope(values, tail), quantileSlope(values, tail/4)
		if whole > 0 && tip > 0.65*whole {
			bound = min(bound, whole*margin(tail, 1))
		}
		floats.Scale(-1, values)
	}
	return bound
}

// quantileSlope regresses the first count values, which are the least and sorted, on Blom's normal scores,
// Φ⁻¹((rank - ⅜)/(n + ¼)).
func quantileSlope(sorted []float64, count int) float64 {
	var sumX, sumY, sumXX, sumXY float64
	for i, value := range sorted[:count] {
		x := math.Sqrt2 * math.Erfinv(2*(float64(i)+0.625)/(float64(len(sorted))+0.25)-1)
		y := math.Abs(value - sorted[0])
		sumX, sumY, sumXX, sumXY = sumX+x, sumY+y, sumXX+x*x, sumXY+x*y
	}
	n := float64(count)
	return (n*sumXY - sumX*sumY) / (n*sumXX - sumX*sumX)
}
