package scan

import "math"

// fewestInTail is the fewest departures that a tail can be learned from.
const fewestInTail = 6

// mostForPrior is the most departures for which predictiveLogP has a say.
const mostForPrior = 100

// spacingTest returns the log p-values of the first few of the largest departures to
// one side, which descend. There are count of those among all observed nodes. Opposite
// returns those to the other side.
//
// In an exponential tail the normalized spacings j·(x[j] - x[j+1]) are independent and
// alike (Rényi's representation), so one of size e, beside k others that add up to S, has
// p = (1 + e/S)^-k. A wide spacing at j makes all of the first j outliers, and gets the
// share 1/(j(j+1)) of α. A Pareto tail is exponential in ln x. So x is first given a
// Box-Cox transform, which goes from none to the logarithm as Hill's index of the tail goes
// from that of normal noise to twice as much.
func spacingTest(sizes []float64, count int, observed float64, opposite func() []float64) []float64 {
	// Rounded values have spacings of 0 or of a whole step, so a step is not held against one.
	step := 2 * sizes[len(sizes)-1] // the median may lie between two steps
	for i := 1; i < len(sizes); i++ {
		if gap := sizes[i-1] - sizes[i]; gap > 1e-9*sizes[i] {
			step = min(step, gap)
		}
	}
	logP := make([]float64, min(MostOutliers, count/4))
	for j := len(logP); j >= 1; j-- {
		k := min(max(count/12, 16), (count-j)*2/3, len(sizes)-j-1)
		below, base := sizes[j:j+k], sizes[j+k]
		if j < len(logP) {
			logP[j-1] = logP[j]
		}
		if gap := sizes[j-1] - step - sizes[j]; gap*float64(j) < sizes[j]-base && gap*float64(j) < 0.1*base || gap <= 0 {
			continue // far too narrow
		}
		if count == len(sizes) && count <= mostForPrior && sizes[j-1]-step > 2*sizes[j] {
			// The other side says more about a symmetric tail, and misleads about a skewed one.
			own := max(predictiveLogP(sizes, j, nil, oneSide), predictiveLogP(sizes, j, opposite(), bothSides))
			logP[j-1] = min(logP[j-1], math.Log(float64(j*(j+1)))+own)
		}
		// Whatever the power, the transform is at least 1 - base/size, and its slope at most
		// 1/base. That shows most p-values to be 1 without a logarithm for each size.
		leastOthers := float64(j) * (1 - base/below[0])
		for _, size := range below {
			leastOthers += 1 - base/(size+step/2)
		}
		if float64(k*j)*(sizes[j-1]-step-sizes[j])/base < leastOthers*math.Log(float64(j*(j+1))) {
			continue
		}
		var hill float64
		for i, size := range below {
			hill += math.Log(size/base) * (1 + float64(j)*float64(1-min(i, 1))) / float64(k)
		}
		z := normalQuantile(min(float64(j+k)/max(observed, 2*float64(count)), 0.4))
		power := clamp(2-hill*(z*z+2.4)*(1+1/math.Sqrt(float64(k))), 1e-6, 1)
		transform := func(size float64) float64 { return math.Expm1(power*math.Log(size/base)) / power }
		others := float64(j) * transform(below[0])
		for _, size := range below {
			others += transform(size + step/2)
		}
		excess := float64(j) * (transform(sizes[j-1]-step) - transform(sizes[j]))
		logP[j-1] = min(logP[j-1], math.Log(float64(j*(j+1)))-float64(k)*math.Log1p(excess/others))
	}
	return logP
}
