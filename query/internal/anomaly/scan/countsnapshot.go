package scan

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/region"
)

// countSnapshot is a quasi-Poisson model of one snapshot. A node's expected count is
// its past mean times a rate that all nodes share, and its variance is that times the
// node's dispersion.
type countSnapshot struct {
	countSeries
	noise  []float32
	leaves []weightedSum
}

// dispersionScale returns the factor by which the snapshot's rate multiplies the
// overdispersion. It errs toward more variance: overdispersion grows in proportion to
// a rate above 1, as in a negative binomial, but does not shrink with one below 1.
func (c *countSnapshot) dispersionScale() float64 { return max(1, c.rate) }

func (c *countSnapshot) dispersedCountAt(position int32) nodeCount {
	t, noise := c.countAt(&c.rest, position, c.rate), float64(c.noise[position])
	t.dispersion = 1 + c.dispersionScale()*(noise*noise-1)
	return t
}

func (c *countSnapshot) fit() ([]weightedSum, float64) {
	c.setRate(c.medianRate())
	c.leaves = slices.Grow(c.leaves[:0], c.rest.Nodes)[:c.rest.Nodes]
	const stretch = 1 << 16
	sums := make([]leafSum, (len(c.leaves)+stretch-1)/stretch)
	_ = parallel.For(context.Background(), len(sums), func(_, i int) error { // no job fails
		sums[i] = c.setLeaves(i*stretch, min((i+1)*stretch, len(c.leaves)))
		return nil
	})
	all, observed := weightedSum{}, 0.0
	for _, part := range sums {
		all, observed = all.plus(part.weightedSum), observed+part.observed
	}
	// Overdispersion leaves the residuals a slight bias, which would add up in large
	// pieces, so it is subtracted. The nodes with the fewest events have the least certain
	// means, so no node is given less than the average variance.
	bias, least := all.sum/all.weight, all.weight/observed
	for i, m := range c.leaves {
		if m.weight > 0 {
			c.leaves[i] = weightedSum{m.sum - bias*m.weight, max(m.weight, least)}
		}
	}
	return c.leaves, c.dispersionScale()
}

// leafSum is the total of some leaves, and the number of those that are observed.
type leafSum struct {
	weightedSum
	observed float64
}

// setLeaves sets the leaves lo to hi-1 to their nodes' dampened residuals and variances.
func (c *countSnapshot) setLeaves(lo, hi int) (total leafSum) {
	moments, logs, rate, scale := residualMoments(), logarithms(), c.rate, c.dispersionScale()
	leaves, population, noises := c.leaves[lo:hi], c.population[lo:hi], c.noise[lo:hi]
	for i, count := range c.rest.Values[lo:hi] {
		mean, noise := rate*population[i], float64(noises[i])
		if !(count >= 0 && mean > 0) {
			leaves[i] = weightedSum{}
			continue
		}
		bias, variance := moments.at(mean)
		leaves[i] = weightedSum{dampen((logs.devianceResidual(count, mean) - bias) / math.Sqrt(1+scale*(noise*noise-1))), variance}
		total = leafSum{total.plus(leaves[i]), total.observed + 1}
	}
	return total
}

func (c *countSnapshot) departure(set []int32, side Side) float64 {
	var count, mean float64
	for _, position := range set {
		t := c.dispersedCountAt(position)
		count, mean = count+t.count/t.dispersion, mean+t.mean/t.dispersion
	}
	return side.sign() * devianceResidual(count, mean)
}

func (c *countSnapshot) gains(side Side) region.Gains {
	return func(set, window []int32) []float64 { return rateGains(set, window, side, c.dispersedCountAt) }
}

func (c *countSnapshot) wholeLevel() (l level) {
	l.observed, l.expected = (&countSeries{rest: c.signal, population: c.population}).totals(0, c.signal.Nodes)
	l.shift, l.standardError = math.Log((c.rate*l.expected+0.5)/(l.expected+0.5)), 1/math.Sqrt(l.expected+0.5)
	return l
}

// The table of moments has 16 steps for each doubling of the mean, from 2⁻²⁴ to 2⁶.
const (
	momentBits  = 4
	firstMoment = (1023 - 24) << momentBits
	momentSteps = 30 << momentBits
)

// momentTable holds the mean and the variance of a Poisson count's deviance residual.
type momentTable [momentSteps + 1]struct{ bias, variance float64 }

var residualMoments = sync.OnceValue(func() *momentTable {
	table := new(momentTable)
	for step := range table {
		mean := math.Float64frombits(uint64(firstMoment+step) << (52 - momentBits))
		var sum, squares float64
		for count, chance := 0.0, math.Exp(-mean); count < mean+8*math.Sqrt(mean)+4; count++ {
			z := devianceResidual(count, mean)
			sum, squares, chance = sum+chance*z, squares+chance*z*z, chance*mean/(count+1)
		}
		table[step].bias, table[step].variance = sum, squares-sum*sum
	}
	return table
})

// at interpolates in the table, which it indexes by the leading bits of mean. Beyond
// the table's ends it uses asymptotic values.
func (t *momentTable) at(mean float64) (bias, variance float64) {
	const fraction = 1 << (52 - momentBits)
	bits := math.Float64bits(mean)
	switch step := int(bits/fraction) - firstMoment; {
	case step < 0:
		return -math.Sqrt(2 * mean), t[0].variance
	case step >= momentSteps:
		return -1 / (6 * math.Sqrt(mean)), 1
	default:
		lo, hi, part := t[step], t[step+1], float64(bits%fraction)/fraction
		return lo.bias + part*(hi.bias-lo.bias), lo.variance + part*(hi.variance-lo.variance)
	}
}
