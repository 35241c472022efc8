package block

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// The encoder's choices. They are no part of the format.
const (
	rowsForOwnWeights = 192 // from so many on, a node's weights save more than they cost
	samplesToFit      = 130
	fewestSamples     = 24
	largestWeight     = 4
)

// sample is the terms of one prediction, and then what they should predict.
type sample [len(linkWeights{}) + 1]float64

const target = len(sample{}) - 1

func (c *Coder) isConstant(node int) bool {
	kinds, numbers := c.kinds[node*c.rows:][:c.rows], c.numbers[node*c.rows:][:c.rows]
	first := slices.Index(kinds, number)
	for row, kind := range kinds {
		if kind == number && numbers[row] != numbers[first] {
			return false
		}
	}
	return true
}

// findEmpty finds the nodes without a value, and links the others past them.
func (c *Coder) findEmpty() {
	latest := noLinks
	for node := range c.links {
		kinds := c.kinds[node*c.rows:][:c.rows]
		if c.empty[node] = !slices.ContainsFunc(kinds, func(kind uint8) bool { return kind != missing }); !c.empty[node] {
			latest = c.relink(node, latest)
		}
	}
}

// eachChange visits the changes of a node, each with the past before it.
func (c *Coder) eachChange(node int, visit func(row int, history past, change int64)) {
	kinds, numbers := c.kinds[node*c.rows:][:c.rows], c.numbers[node*c.rows:][:c.rows]
	var history past
	for row, last := 0, -1; row < len(kinds); row++ {
		if kinds[row] != number {
			continue
		}
		if last >= 0 {
			change := (numbers[row] - numbers[last]) << fractionBits
			visit(row, history, change)
			history = history.after(change)
		}
		last = row
	}
}

// fit chooses the weights of both stages.
func (c *Coder) fit() {
	c.fitted = scratch.Sized(c.fitted, len(c.links))
	samples := slices.Grow(c.samples[:0], 4*samplesToFit)
	c.samples = samples
	var filled []int
	for node, empty := range c.empty {
		if !empty {
			filled = append(filled, node)
		}
	}
	stride, wait := len(filled)*c.rows/(6*samplesToFit)+1, 0
	// Every second node is enough for four weights.
	for i := 0; i < len(filled); i += 2 {
		c.eachChange(filled[i], func(_ int, p past, change int64) {
			if wait--; wait < 0 {
				wait = stride - 1
				samples = append(samples, sample{float64(p.change), float64(p.changeBefore), float64(p.fast), float64(p.slow), target: float64(change)})
			}
		})
	}
	regress(c.own[:], ownBits, samples)

	var alike [linkCount + 1][]int
	for _, node := range filled {
		links := c.links[node]
		innovations := c.padded(c.innovations, node)
		clear(innovations)
		c.eachChange(node, func(row int, p past, change int64) { innovations[row+1] = change - p.predict(&c.own) })
		if c.rows >= rowsForOwnWeights {
			c.fitLinks([]int{node}, samples[:0], samplesToFit)
		} else {
			alike[links.adjacent] = append(alike[links.adjacent], node)
		}
	}
	for _, nodes := range alike {
		c.fitLinks(nodes, samples[:0], 3*samplesToFit)
	}
}

// fitLinks gives some nodes the same weights for their links.
func (c *Coder) fitLinks(nodes []int, samples []sample, wanted int) {
	stride, row := len(nodes)*c.rows/wanted+1, 0
	for _, node := range nodes {
		own := c.padded(c.innovations, node)
		p, q, r, s := c.ofLinks(c.innovations, node)
		for ; row < c.rows; row += stride {
			if row > 0 && c.kinds[node*c.rows+row] == number {
				samples = append(samples, sample{float64(p[row+1]), float64(q[row+1]), float64(r[row+1]), float64(s[row+1]),
					float64(p[row] + q[row]), float64(p[row+2] + q[row+2]), float64(own[row]), float64(own[row+1])})
			}
		}
		row -= c.rows
	}
	var weights linkWeights
	regress(weights[:], linkBits, samples)
	for _, node := range nodes {
		c.fitted[node] = weights
	}
}

// regress finds fixed-point weights with a small sum of absolute errors, by two
// rounds of iteratively reweighted least squares: a sample counts in inverse
// proportion to its error in the round before. Sensors that drop to zero would
// otherwise set the weights.
func regress(weights []int64, fraction int, samples []sample) {
	if clear(weights); len(samples) < fewestSamples {
		return
	}
	var (
		fitted  sample
		typical float64
	)
	for i := range samples {
		typical += math.Abs(samples[i][target])
	}
	floor := typical/float64(4*len(samples)) + 1<<(fractionBits-3)
	for _, stride := range []int{min(3, len(samples)/fewestSamples), 1} { // the first round needs only be rough
		var normal [target]sample
		for i := 0; i < len(samples); i += stride {
			s := &samples[i]
			miss := s[target] - (fitted[0]*s[0] + fitted[1]*s[1] + fitted[2]*s[2] + fitted[3]*s[3]) - (fitted[4]*s[4] + fitted[5]*s[5] + fitted[6]*s[6])
			share := 1 / (math.Abs(miss) + floor)
			for j := range weights {
				row, f := &normal[j], share*s[j]
				if j < 4 { // the rest of these columns follows from symmetry
					row[0], row[1], row[2], row[3] = row[0]+f*s[0], row[1]+f*s[1], row[2]+f*s[2], row[3]+f*s[3]
				}
				row[4], row[5], row[6], row[7] = row[4]+f*s[4], row[5]+f*s[5], row[6]+f*s[6], row[7]+f*s[7]
			}
		}
		for j := 4; j < len(weights); j++ {
			normal[j][0], normal[j][1], normal[j][2], normal[j][3] = normal[0][j], normal[1][j], normal[2][j], normal[3][j]
		}
		fitted = solve(normal[:len(weights)])
	}
	for j := range weights {
		if w := fitted[j]; math.Abs(w) <= largestWeight {
			weights[j] = int64(math.Round(math.Ldexp(w, fraction)))
		}
	}
}

// solve runs Gauss-Jordan elimination on normal equations, with a small ridge in
// place of pivoting. It is by hand since it runs for every node of every block,
// and needs no allocation.
func solve(normal []sample) (x sample) {
	for j := range normal {
		normal[j][j] = normal[j][j]*1.002 + 1
	}
	for j := range normal {
		for i := range normal {
			if i == j {
				continue
			}
			f := normal[i][j] / normal[j][j]
			for k := j; k <= target; k++ {
				normal[i][k] -= f * normal[j][k]
			}
		}
	}
	for j := range normal {
		x[j] = normal[j][target] / normal[j][j]
	}
	return x
}
