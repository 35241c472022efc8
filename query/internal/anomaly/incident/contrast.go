package incident

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/piecewise-graph/piecewise/query/internal/anomaly/window"
)

// mostContrasted is the most sensors whose covariance is learned in full.
const mostContrasted = 512

// fewestSeen is how many snapshots it takes before the covariance is used.
const fewestSeen = 16

// contrast scores each sensor against what all the others predict for it. With Q the
// inverse of the scores' covariance, that is (Qz)ᵢ/√Qᵢᵢ. It shows a leak that is
// small beside the swings in demand which all pressures share.
type contrast struct {
	Sensors    Positions `msgpack:"sensors"`
	Seen       float64   `msgpack:"seen"`
	Covariance doubles   `msgpack:"covariance"` // by rows; only the upper triangle is used
	Precision  doubles   `msgpack:"precision"`  // empty until enough has been seen
	Due        int       `msgpack:"due"`        // snapshots until Precision is renewed

	z, product []float64
	free       []int
}

// enroll makes room for sensors that have a score for the first time. It reports
// whether there are neither too few nor too many.
func (c *contrast) enroll(scores []float32) bool {
	const fewest = 8
	var added []int32
	for v, z := range scores {
		if !math.IsNaN(float64(z)) && !has(c.Sensors, int32(v)) {
			if added = append(added, int32(v)); len(c.Sensors)+len(added) > mostContrasted {
				return false
			}
		}
	}
	if len(added) > 0 {
		all := window.Union(c.Sensors, added)
		n, covariance, places := len(all), make(doubles, len(all)*len(all)), []int(nil)
		for i, v := range all {
			if covariance[i*n+i] = 1; has(c.Sensors, v) {
				places = append(places, i)
			}
		}
		for i, row := range places {
			for j, column := range places {
				covariance[row*n+column] = c.Covariance[i*len(places)+j]
			}
		}
		c.Sensors, c.Covariance, c.Precision, c.Due = all, covariance, nil, 0
		if c.Seen >= fewestSeen {
			c.invert()
		}
	}
	return len(c.Sensors) >= fewest
}

// invert shrinks the covariance toward its diagonal, the more so the less has been seen.
func (c *contrast) invert() {
	n := len(c.Sensors)
	shrinkage := 0.05 + 0.5*float64(n)/(float64(n)+c.Seen)
	shrunk := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i + 1; j < n; j++ {
			shrunk.SetSym(i, j, (1-shrinkage)*c.Covariance[i*n+j])
		}
		shrunk.SetSym(i, i, c.Covariance[i*n+i]+0.002)
	}
	var factor mat.Cholesky
	if c.Due = 4 + int(c.Seen/16); !factor.Factorize(shrunk) || factor.InverseTo(shrunk) != nil {
		return
	}
	c.Precision = make(doubles, n*n)
	for i := range c.Precision {
		c.Precision[i] = shrunk.At(i/n, i%n)
	}
}

// solve predicts each sensor from the others. One that is missing or far from its
// prediction is replaced by that, or it would drag the others the other way.
func (c *contrast) solve(scores []float32) {
	const far = 4
	n := len(c.Sensors)
	c.z, c.product, c.free = append(c.z[:0], make([]float64, n)...), append(c.product[:0], make([]float64, n)...), c.free[:0]
	for i, v := range c.Sensors {
		if z := float64(scores[v]); math.IsNaN(z) {
			c.free = append(c.free, i)
		} else {
			c.shift(i, min(max(z, -1e6), 1e6))
		}
	}
	if len(c.Precision) == 0 {
		return
	}
	for range n / 3 {
		c.impute()
		worst, size := -1, float64(far*far)
		for i, product := range c.product {
			if own := product * product / c.Precision[i*n+i]; own > size {
				worst, size = i, own
			}
		}
		if worst < 0 {
			break
		}
		c.free = append(c.free, worst)
	}
	c.impute()
}

// score sets dst to the contrasts that solve has found.
func (c *contrast) score(scores, dst []float32) {
	n := len(c.Sensors)
	for i := 0; i < n && len(c.Precision) > 0; i++ {
		v := c.Sensors[i]
		q := c.Precision[i*n+i]
		dst[v] = soften(float32((c.product[i]/q + float64(scores[v]) - c.z[i]) * math.Sqrt(q)))
	}
}

// shift adds to one score, and keeps the product Qz.
func (c *contrast) shift(i int, by float64) {
	if c.z[i] += by; len(c.Precision) > 0 {
		for j, q := range c.Precision[i*len(c.z):][:len(c.z)] {
			c.product[j] += q * by
		}
	}
}

// impute moves the free scores to their conditional means, by Gauss–Seidel sweeps.
func (c *contrast) impute() {
	const mostSweeps, tolerance = 30, 0.05
	for sweep, change := 0, math.Inf(1); sweep < mostSweeps && change > tolerance; sweep++ {
		change = 0
		for _, i := range c.free {
			q := c.Precision[i*len(c.z)+i]
			change = max(change, math.Abs(c.product[i])/math.Sqrt(q))
			c.shift(i, -c.product[i]/q)
		}
	}
}

// learn takes in the scores that solve was last given, with those that it replaced
// kept near their predictions.
func (c *contrast) learn(scores []float32, held []bool, memory float64) {
	const most = 3
	if held != nil && len(c.Precision) > 0 {
		for i, v := range c.Sensors {
			if held[v] {
				c.free = append(c.free, i)
			}
		}
		if len(c.free) > len(c.Sensors)/4 {
			return
		}
		c.impute()
	}
	n, size := len(c.Sensors), 0.0
	for i, v := range c.Sensors {
		if rest := float64(scores[v]) - c.z[i]; !math.IsNaN(rest) && len(c.Precision) > 0 && (held == nil || !held[v]) {
			limit := 4 / math.Sqrt(c.Precision[i*n+i])
			c.z[i] += min(max(rest, -limit), limit)
		}
		size += c.z[i] * c.z[i] / float64(n)
	}
	c.Seen = min(c.Seen+1, memory)
	rate := 1 / (c.Seen + 1)
	weight := rate / max(1, size/most)
	for i, own := range c.z {
		row := c.Covariance[i*n:][:n]
		for j := i; j < n; j++ {
			row[j] += weight*own*c.z[j] - rate*row[j]
		}
	}
	if c.Due--; c.Due <= 0 && c.Seen >= fewestSeen {
		c.invert()
	}
}
