package scan

import (
	"math"

	"github.com/piecewise-graph/piecewise/internal/linalg/quickselect"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// madToSigma is 1/Φ⁻¹(3/4), which turns the median absolute deviation of normal noise
// into its standard deviation.
const madToSigma = 1.482602218505602

// median returns the median, or 0 if there are no values. It reorders them, and none
// may be NaN.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	half := len(values) / 2
	upper := quickselect.Nth(values, half)
	if len(values)%2 == 1 {
		return upper
	}
	lower := values[0]
	for _, value := range values[:half] {
		if value > lower {
			lower = value
		}
	}
	return lower/2 + upper/2
}

// robustSummary holds estimates of location and scale that a few outliers hardly
// change.
type robustSummary struct {
	median float64
	level  float64 // the mean after winsorizing at median ± 3·noise
	noise  float64 // the scaled median absolute deviation or, if that is 0, the root mean square one
}

// summarize returns the robust summary of values, which it overwrites.
func summarize(values []float64) robustSummary {
	if len(values) == 0 {
		return robustSummary{}
	}
	m, n := robustSummary{median: median(values)}, float64(len(values))
	sizes, squares := scratch.Sized(make([]float64, mostThinned), len(values)), 0.0 // mostly on the stack
	for i := range values {
		values[i] -= m.median
		sizes[i] = math.Abs(values[i])
		squares += values[i] * values[i]
	}
	if m.noise = madToSigma * median(sizes); m.noise == 0 {
		m.noise = math.Sqrt(squares / n)
	}
	shift := 0.0
	for _, value := range values {
		shift += clamp(value, -3*m.noise, 3*m.noise)
	}
	m.level = m.median + shift/n
	return m
}

func clamp(value, least, most float64) float64 {
	if value < least {
		return least
	}
	if value > most {
		return most
	}
	return value
}

func rootMeanSquare(s *Series, center float64) float64 {
	squares := float64(s.unlisted()) * center * center
	for _, value := range s.Values {
		if !math.IsNaN(value) {
			squares += (value - center) * (value - center)
		}
	}
	return math.Sqrt(squares / float64(s.Nodes))
}
