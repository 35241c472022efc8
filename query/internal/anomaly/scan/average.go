package scan

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/query/internal/anomaly/window"
)

// leastSquare is the z² below which a window is left out of the average. Such windows
// are most of the work, and add almost the same amount for every signal.
const leastSquare = 4

// negligible is how far, in log units, a term may lie below the largest and still count.
const negligible = 9

// ratioModel gives the log-likelihood ratio of a set from its weighted sum.
type ratioModel interface {
	logRatio(m weightedSum) float64
	// scale returns the variance of a sum for each unit of weight, and the weight of all nodes.
	scale() (variance, total float64)
}

// averager computes the average likelihood ratio
//
//	E = Σ w·exp(log-likelihood ratio of the window)
//
// over the windows on each side. The weights w are equal among the size classes, and
// then among a class's windows. Unlike the largest ratio, the average gains from the
// many windows that each nearly fit an anomaly.
type averager struct {
	set       *window.Set
	logWeight [classes]float64 // -Inf for a class that is not tested
}

// newAverager tests the classes from first on.
func newAverager(set *window.Set, counts classCounts, first int) *averager {
	a, used := &averager{set: set}, 0.0
	for _, count := range counts[first:] {
		used += min(count, 1)
	}
	for class, count := range counts {
		if a.logWeight[class] = -math.Log(count * used); class < first || count == 0 {
			a.logWeight[class] = math.Inf(-1)
		}
	}
	return a
}

// term is one window's part of an average.
type term struct {
	window int32
	log    float64
}

// average is the terms of one side.
type average struct {
	terms []term
	top   term
}

// log returns ln E.
func (a *average) log() float64 {
	sum := 0.0
	for _, t := range a.terms {
		if t.log > a.top.log-negligible {
			sum += math.Exp(t.log - a.top.log)
		}
	}
	return a.top.log + math.Log(sum)
}

// collect finds the terms of both sides. skip may be nil.
func (a *averager) collect(into *[2]average, m ratioModel, sums, weights []float64, skip func(w int, side Side) bool) {
	var least [2][classes]float64 // the z² that a window must exceed
	setTop := func(side Side, top term) {
		into[side].top = top
		for class, logWeight := range a.logWeight[:classOf(int(a.set.Bounds()[a.set.Cells()]))+1] {
			// No model here has a log-likelihood ratio much above z².
			least[side][class] = max(leastSquare, top.log-negligible-logWeight)
		}
	}
	for _, side := range []Side{High, Low} {
		into[side].terms = into[side].terms[:0]
		setTop(side, term{-1, math.Inf(-1)})
	}
	variance, total := m.scale()
	shrink, weights := variance/total, weights[:len(sums)]
	// Large windows come last and have the largest ratios, which rule out most others.
	for w := len(sums) - 1; w >= 0; w-- {
		sum, weight := sums[w], weights[w]
		side, class := Side(math.Float64bits(sum)>>63), a.set.Class(w)&(classes-1)
		if !(sum*sum > least[side][class]*(weight*(total-weight)*shrink)) || weight <= 0 || weight > total*(1-1e-9) || skip != nil && skip(w, side) {
			continue
		}
		found, t := &into[side], term{int32(w), a.logWeight[class] + m.logRatio(weightedSum{sum, weight})}
		if t.log > found.top.log {
			setTop(side, t)
		}
		if t.log > found.top.log-negligible {
			found.terms = append(found.terms, t)
		}
	}
}

// chances returns each finest cell's posterior probability of being anomalous, if one
// of the windows is. It overwrites scratch, which has room for every window.
func (a *averager) chances(of *average, scratch []float64) []float64 {
	clear(scratch)
	logE := of.log()
	for _, t := range of.terms {
		if t.log > of.top.log-negligible {
			scratch[t.window] = math.Exp(t.log - logE)
		}
	}
	return slices.Clone(a.set.Spread(scratch))
}

// logMeanOf returns the log of the mean of E over the watched sides.
func logMeanOf(logE [2]float64, watch [2]bool) float64 {
	switch {
	case !watch[Low]:
		return logE[High]
	case !watch[High]:
		return logE[Low]
	}
	top := max(logE[High], logE[Low])
	if math.IsInf(top, -1) {
		return top
	}
	return top + math.Log1p(math.Exp(min(logE[High], logE[Low])-top)) - math.Ln2
}

// normalSums is the ratioModel of normal noise whose mean is estimated: z²/2.
type normalSums struct{ variance, total float64 }

func (n normalSums) scale() (variance, total float64) { return n.variance, n.total }

func (n normalSums) logRatio(m weightedSum) float64 {
	return m.sum * m.sum * n.total / (2 * n.variance * m.weight * (n.total - m.weight))
}

// poissonSums is Kulldorff's ratioModel, given the total count. A set that has c of all
// C events, and expects e, has the log-likelihood ratio
//
//	c·ln(c/e) + (C-c)·ln((C-c)/(C-e)).
//
// See scan_stat in the R package smerc.
type poissonSums struct{ total float64 }

func (p poissonSums) scale() (variance, total float64) { return 1, p.total }

func (p poissonSums) logRatio(m weightedSum) float64 {
	count := m.weight + m.sum
	return halfDeviance(count, m.weight) + halfDeviance(p.total-count, p.total-m.weight)
}
