package block

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/storage/entropy"
)

// The prediction has two linear stages. The first predicts a node's next change
// from its own past, with weights for the whole block; what it leaves is the
// node's innovation. The second predicts the innovation from those of the node's
// links. All arithmetic wraps at 64 bits, so any numbers come back exactly.
const (
	fractionBits = 8 // of predictions, innovations and sizes
	ownBits      = 6 // the first stage's weights are in 64ths
	linkBits     = 5 // the second's in 32nds

	largestMiss = 1 << 32 // as a context counts it
	sizeClasses = 76
)

type (
	// ownWeights are for the terms of a past.
	ownWeights [4]int64
	// linkWeights are for the innovation of each link in the same row, the sum of
	// the first two's in the row before and in the row after, and the node's own last.
	linkWeights [linkCount + 3]int64
)

// past is what a node's numbers so far say about its next change: the last two
// changes, and how far a fast and a slow moving average lie above the last number.
type past struct{ change, changeBefore, fast, slow int64 }

func (p past) predict(w *ownWeights) int64 {
	return (w[0]*p.change + w[1]*p.changeBefore + w[2]*p.fast + w[3]*p.slow) >> ownBits
}

func (p past) after(change int64) past {
	fast, slow := p.fast-change, p.slow-change
	return past{change, p.change, fast - fast>>2, slow - slow>>5}
}

// contexts is all that a block's coding learns as it goes.
type contexts struct {
	miss, start              [sizeClasses]entropy.Model
	weight                   entropy.Model
	weights                  [linkCount + 1]linkWeights // the last of a node with so many adjacent links
	newWeights, constant     entropy.Flag
	isEmpty                  entropy.Flag
	anyGap                   [2]entropy.Flag
	gap                      [3][3]entropy.Flag
	odd                      [3]entropy.Flag
	sameException, samePlain entropy.Flag
	lastException            uint64
	lastHadGap               int
	startSize, settledSize   int64
}

var newContexts = sync.OnceValue(func() *contexts {
	c := new(contexts)
	for class := range c.miss {
		// The middle of the class's sizes.
		c.miss[class] = entropy.Expecting(uint64(5+2*(class&1))<<(class/2)-4, 128)
	}
	c.start, c.weight = c.miss, entropy.Expecting(4, 1)
	return c
})

// sizeClass has two classes for each doubling of an expected miss.
func sizeClass(size int64) int {
	v := uint64(size)>>(fractionBits-6) + 2
	length := bits.Len64(v)
	return min(2*length-4+int(v>>((length-2)&63)&1), sizeClasses-1)
}

func sizeOf(miss int64) int64 {
	return int64(min(uint64(max(miss, -miss)), largestMiss)) << fractionBits
}

// series codes a node's numbers.
func (c *Coder) series(node int) {
	kinds, numbers := c.kinds[node*c.rows:][:c.rows], c.numbers[node*c.rows:][:c.rows]
	clear(c.padded(c.innovations, node))
	clear(c.padded(c.misses, node))
	start := c.starts[c.links[node].nodes[0]+1]
	first := slices.Index(kinds, number)
	if first >= 0 {
		miss := numbers[first] - start
		c.int(&c.start[sizeClass(c.startSize)], &miss)
		start += miss
		numbers[first] = start
		c.startSize += (sizeOf(miss) - c.startSize) >> 2
	}
	if c.starts[node+1] = start; first < 0 || first == c.rows-1 {
		return
	}
	constant := c.encoder != nil && c.isConstant(node)
	if c.bool(&c.constant, &constant); constant {
		for row := range numbers {
			numbers[row] = start
		}
		return
	}
	weights := c.linkWeights(node)
	c.consultLinks(node, weights)
	c.changesAfter(first, node, weights[len(weights)-1])
}

// linkWeights codes a node's weights as changes to the last that a node like it had.
func (c *Coder) linkWeights(node int) *linkWeights {
	weights := &c.weights[c.links[node].adjacent]
	wanted := *weights
	if c.encoder != nil {
		wanted = c.fitted[node]
	}
	differ := wanted != *weights
	if c.bool(&c.newWeights, &differ); differ {
		for i := range weights {
			change := wanted[i] - weights[i]
			c.int(&c.weight, &change)
			weights[i] += change
		}
	}
	return weights
}

// ofLinks returns the innovations or the misses of a node's links.
func (c *Coder) ofLinks(all []int64, node int) (first, second, third, fourth []int64) {
	links := c.links[node].nodes
	return c.padded(all, int(links[0])), c.padded(all, int(links[1])), c.padded(all, int(links[2])), c.padded(all, int(links[3]))
}

// consultLinks works out what a node's links say about each of its rows.
func (c *Coder) consultLinks(node int, w *linkWeights) {
	p, q, r, s := c.ofLinks(c.innovations, node)
	for row := range c.fromLinks {
		c.fromLinks[row] = w[0]*p[row+1] + w[1]*q[row+1] + w[2]*r[row+1] + w[3]*s[row+1] + w[4]*(p[row]+q[row]) + w[5]*(p[row+2]+q[row+2])
	}
	if p, q, _, _ = c.ofLinks(c.misses, node); c.links[node].nodes[1] < 0 {
		q = p
	}
	for row := range c.nearby {
		c.nearby[row] = 2*(p[row+1]+q[row+1]) + p[row+2]
	}
}

// changesAfter codes the numbers that follow a node's first.
func (c *Coder) changesAfter(first, node int, ofLast int64) {
	kinds, numbers := c.kinds[node*c.rows:][:c.rows], c.numbers[node*c.rows:][:c.rows]
	innovations, misses := c.padded(c.innovations, node)[1:][:len(kinds)], c.padded(c.misses, node)[1:][:len(kinds)]
	fromLinks, nearby := c.fromLinks[:len(kinds)], c.nearby[:len(kinds)]
	var (
		history         past
		innovation      int64
		last            = numbers[first]
		unlinked        = c.links[node].nodes[0] < 0
		recent, settled = c.settledSize, c.settledSize
	)
	for row := first + 1; row < len(kinds); row++ {
		if kinds[row] != number {
			continue
		}
		own, around := history.predict(&c.own), nearby[row]
		if unlinked {
			around = 5 * recent
		}
		model := &c.miss[sizeClass((7*recent+4*settled+around)>>4)]
		exact := own + (fromLinks[row]+ofLast*innovation)>>linkBits
		rounded := (exact + 1<<(fractionBits-1)) >> fractionBits
		// The miss changes its sign if that makes -1, the cheaper, the likelier.
		flip := (rounded<<fractionBits - exact) >> 63
		var miss int64
		if c.decoder != nil {
			miss = c.decoder.Int(model)
			numbers[row] = last + rounded + (miss ^ flip - flip)
		} else {
			miss = (numbers[row] - last - rounded) ^ flip - flip
			c.encoder.Int(model, miss)
		}
		change, size := (numbers[row]-last)<<fractionBits, sizeOf(miss)
		last, history, innovation = numbers[row], history.after(change), change-own
		innovations[row], misses[row] = innovation, size
		recent += (size - recent) >> 2
		settled += (size - settled) >> 4
	}
	c.settledSize = settled
}
