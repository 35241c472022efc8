package scan

import "math"

// shiftGains returns each window node's log-likelihood ratio δ(z - δ/2) for a shift δ
// in the mean of normal noise. Both slices hold departures from the usual level. z is
// a node's departure and δ is the region's, in units of the noise. It overwrites
// both slices.
func shiftGains(region, window []float64, noise float64, side Side) []float64 {
	observed := region[:0]
	for _, value := range region {
		if !math.IsNaN(value) {
			observed = append(observed, side.sign()*value)
		}
	}
	mean := 0.0
	for _, value := range observed {
		mean += value / float64(len(observed))
	}
	// The robust level misses a shift that only a few nodes carry, so where it is small
	// the mean may replace it.
	shift := summarize(thinned(observed)).level
	if shift < noise/2 || shift <= 0 {
		shift = max(shift, mean)
	}
	noise = max(noise, math.Abs(shift)/1000, math.SmallestNonzeroFloat64)
	shift = max(shift/noise, 0.05)
	for i, value := range window {
		// Clipping keeps one outlier from outweighing its neighbors.
		if window[i] = shift * (clamp(side.sign()*value/noise, -2, shift+2) - shift/2); math.IsNaN(value) {
			window[i] = 0
		}
	}
	return window
}

// nodeCount is a node's count, its expected count, and its dispersion, which is the
// ratio of its variance to that of a Poisson count.
type nodeCount struct{ count, mean, dispersion float64 }

// rateGains returns each window node's Poisson log-likelihood ratio count·ln ρ -
// mean·(ρ - 1), divided by its dispersion. ρ is the region's relative risk: its
// observed over its expected count.
func rateGains(region, window []int32, side Side, at func(int32) nodeCount) []float64 {
	var count, mean float64
	for _, position := range region {
		if t := at(position); t.mean > 0 {
			count, mean = count+t.count, mean+t.mean
		}
	}
	ratio := max(count, 0.5) / mean
	if side == High && !(ratio > 1) || side == Low && !(ratio < 1) || mean == 0 {
		ratio = 1 + side.sign()/100
	}
	gains, logRatio := make([]float64, len(window)), math.Log(ratio)
	for i, position := range window {
		if t := at(position); t.mean > 0 {
			gains[i] = (t.count*logRatio - t.mean*(ratio-1)) / t.dispersion
		}
	}
	return gains
}
