package scan

import (
	"math"
	"slices"
)

// Nodes count as stuck if their share lies between these. Fewer are reported like any
// other anomaly, and more are a change of the whole graph.
const (
	leastStuckShare, mostStuckShare = 0.15, 0.9
	fewestStuck                     = 4
)

func stuckShare(stuck, all int) bool {
	return stuck >= fewestStuck && float64(stuck) >= leastStuckShare*float64(all) && float64(stuck) <= mostStuckShare*float64(all)
}

// dropStuck makes nodes missing if many have exactly one value, which lies far from what
// the other nodes predict for them. Failed sensors look like that, and would otherwise
// bend the fit and swell the noise.
func (s *valueSnapshot) dropStuck() (value float64, dropped bool) {
	const far, sampled = 2.5, 512
	sample := slices.DeleteFunc(s.rest.sample(nil, sampled), func(v int32) bool { return math.IsNaN(s.Means[v]) })
	values := s.rest.gather(nil, sample)
	slices.Sort(values)
	most := 0
	for start, i := 0, 1; i <= len(values); i++ {
		if i == len(values) || values[i] != values[start] {
			if i-start > most {
				value, most = values[start], i-start
			}
			start = i
		}
	}
	stuck := slices.DeleteFunc(sample, func(v int32) bool { return s.signal[v] != value })
	farFrom := func(l line) bool {
		sizes := make([]float64, len(stuck))
		for i, v := range stuck {
			sizes[i] = math.Abs(l.residual(value, s.Means[v])) / float64(s.Noise[v])
		}
		return median(sizes) >= far
	}
	// They must be far from their own past too, or it is the others that have moved.
	if !stuckShare(most, len(values)) || !farFrom(line{}) {
		return 0, false
	}
	others := Dense(slices.Clone(s.signal))
	for v, own := range others.Values {
		if own == value {
			others.Values[v] = math.NaN()
		}
	}
	if !farFrom(s.fitLine(&others)) {
		return 0, false
	}
	s.signal, s.rest = others.Values, others
	return value, true
}

// dropStuck makes zeros missing if they are many among the nodes where a zero should
// hardly ever be seen.
func (c *countSnapshot) dropStuck() (value float64, dropped bool) {
	const busy = 8 // times the dispersion; a Poisson count of this mean is 0 once in 3,000
	isBusy := func(v int32, rate float64) bool { return rate*c.population[v] > busy*float64(c.noise[v]*c.noise[v]) }
	var count, mean float64
	sample := c.signal.sample(nil, sampleSize)
	for _, v := range sample {
		if own := c.signal.Values[v]; own > 0 && isBusy(v, 1) {
			count, mean = count+own, mean+c.population[v]
		}
	}
	if count == 0 {
		return 0, false
	}
	rate, all, zeros := min(1, count/mean), 0, 0
	for _, v := range sample {
		if isBusy(v, rate) {
			if all++; c.signal.Values[v] == 0 {
				zeros++
			}
		}
	}
	if !stuckShare(zeros, all) {
		return 0, false
	}
	// The quiet nodes that failed cannot be told from those that counted nothing.
	c.signal = Dense(slices.Clone(c.signal.Values))
	for v, own := range c.signal.Values {
		if own == 0 && rate*c.population[v] > 2 {
			c.signal.Values[v] = math.NaN()
		}
	}
	c.rest = c.signal
	return 0, true
}
