package scan

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/query/internal/anomaly/region"
)

// valueSnapshot models one snapshot of measurements as a linear function of the nodes'
// past means.
type valueSnapshot struct {
	*Profile
	signal []float64
	rest   Series
	line   line
	// noiseFactor is how much noisier than its past the snapshot is, and at least 1.
	noiseFactor float64
	leaves      []weightedSum
}

// mostNoiseFactor allows a snapshot about twice the variance that was forecast.
const mostNoiseFactor = 1.4

// line predicts the value mean + shift + slope·(mean - center) for a node with that
// past mean.
type line struct {
	center, shift, slope float64
	noise                float64 // the robust scale of the residuals, each in units of its node's noise
}

func (l line) residual(value, mean float64) float64 {
	return value - mean - l.shift - l.slope*(mean-l.center)
}

// plausible keeps a slope near those of a pure shift and a pure factor. A district with a
// cycle of its own has the most extreme forecasts, so a free slope would explain away
// whatever it does.
func (l line) plausible(slope float64) float64 {
	const slack = 0.25
	factor := l.shift / l.center
	if math.IsNaN(factor) {
		factor = 0
	}
	return clamp(slope, min(0, factor)-slack, max(0, factor)+slack)
}

// fitLine is Huber's robust regression, by iteratively reweighted least squares. A
// standardized residual r has the weight min(1, k·s/|r|), where k is 1.5 and s is the
// scaled median absolute residual. It starts from the median shift, and takes a fixed
// number of steps on a sample of the nodes. See rlm in the R package MASS.
func (p *Profile) fitLine(s *Series) line {
	const steps, fewestForSlope, huberK = 6, 16, 1.5
	sample := slices.DeleteFunc(s.sample(nil, sampleSize/4), func(v int32) bool { return math.IsNaN(p.Means[v]) })
	scratch := make([]float64, len(sample))
	medianOver := func(value func(v int32) float64) float64 {
		for i, v := range sample {
			scratch[i] = value(v)
		}
		return median(scratch)
	}
	l := line{center: medianOver(func(v int32) float64 { return p.Means[v] })}
	l.shift = medianOver(func(v int32) float64 { return s.Values[v] - p.Means[v] })
	size := func(v int32) float64 { return math.Abs(l.residual(s.Values[v], p.Means[v])) / float64(p.Noise[v]) }
	for range steps {
		if l.noise = madToSigma * medianOver(size); l.noise == 0 {
			break
		}
		var w, wx, wy, wxx, wxy float64
		for _, v := range sample {
			noise, x, y := float64(p.Noise[v]), p.Means[v]-l.center, l.residual(s.Values[v], p.Means[v])
			weight := huberK * l.noise / max(size(v), huberK*l.noise) / (noise * noise)
			w, wx, wy, wxx, wxy = w+weight, wx+weight*x, wy+weight*y, wxx+weight*x*x, wxy+weight*x*y
		}
		slopeStep := 0.0
		if sxx := wxx - wx*wx/w; len(sample) >= fewestForSlope && sxx > 1e-9*wxx {
			slopeStep = (wxy - wx*wy/w) / sxx
		}
		if p.forecast {
			slopeStep = l.plausible(l.slope+slopeStep) - l.slope
		}
		l.shift, l.slope = l.shift+(wy-slopeStep*wx)/w, l.slope+slopeStep
	}
	return l
}

// score returns a node's residual in units of its noise, or of the snapshot's if that is larger.
func (s *valueSnapshot) score(position int32) float64 {
	noise := float64(s.Noise[position]) * s.noiseFactor
	return clamp(s.line.residual(s.rest.Values[position], s.Means[position])/noise, -1e100, 1e100)
}

func (s *valueSnapshot) fit() ([]weightedSum, float64) {
	s.line = s.fitLine(&s.rest)
	if s.noiseFactor = max(1, s.line.noise); s.forecast {
		// Forecasts know how noisy each time is. If most nodes are far off, as in a rush hour
		// at night, that is news and not noise.
		s.noiseFactor = min(s.noiseFactor, mostNoiseFactor)
	}
	s.leaves = slices.Grow(s.leaves[:0], len(s.signal))[:len(s.signal)]
	for i := range s.leaves {
		s.leaves[i] = weightedSum{}
		if score := s.score(int32(i)); !math.IsNaN(score) {
			s.leaves[i] = weightedSum{dampen(score), 1}
		}
	}
	return s.leaves, 1
}

func (s *valueSnapshot) scores(set []int32) []float64 {
	scores := make([]float64, len(set))
	for i, position := range set {
		scores[i] = s.score(position)
	}
	return scores
}

func (s *valueSnapshot) departure(set []int32, side Side) float64 {
	var m weightedSum
	for _, score := range slices.DeleteFunc(s.scores(set), math.IsNaN) {
		m = m.plus(weightedSum{score, 1})
	}
	return side.sign() * m.zScore()
}

func (s *valueSnapshot) gains(side Side) region.Gains {
	return func(set, window []int32) []float64 { return shiftGains(s.scores(set), s.scores(window), 1, side) }
}

func (s *valueSnapshot) exclude(set []int32) { s.rest.exclude(set) }

func (s *valueSnapshot) levels(set []int32) (observed, expected float64) {
	count := 0.0
	for _, position := range set {
		value := s.signal[position]
		if residual := s.line.residual(value, s.Means[position]); !math.IsNaN(residual) {
			observed, expected, count = observed+value, expected-s.line.residual(0, s.Means[position]), count+1
		}
	}
	return observed / max(count, 1), expected / max(count, 1)
}

func (s *valueSnapshot) observed(position int32) bool {
	return !math.IsNaN(s.signal[position] + s.Means[position])
}

func (*valueSnapshot) outliers(Options, []int32) []Finding { return nil }

func (s *valueSnapshot) wholeLevel() (l level) {
	var count, variance float64
	for v, value := range s.signal {
		if mean, noise := s.Means[v], float64(s.Noise[v]); !math.IsNaN(value + mean) {
			l.observed, l.expected, count, variance = l.observed+value, l.expected+mean, count+1, variance+noise*noise
		}
	}
	count = max(count, 1)
	l.observed, l.expected, l.standardError = l.observed/count, l.expected/count, max(math.Sqrt(variance)/count, 0x1p-100)
	l.shift = s.line.shift + s.line.slope*(l.expected-s.line.center)
	return l
}
