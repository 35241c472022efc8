// Package block compresses the values of some neighbouring nodes at some
// consecutive times, without loss. A tolerance is met before, by [Grid.Round],
// so writing a block again never adds to its error.
//
// Values become whole numbers (see scale.go). These are coded a node at a time:
// each is predicted from the node's past and from the nodes before it, and the
// miss goes to the range coder, with the size of nearby misses as its context
// (see series.go). The encoder fits the weights and stores them. The decoder
// needs only integers and one division for each value, so it gives the same
// values on every machine. docs/formats.md has the format.
//
// Each part is described once, by a function that writes or reads it through a stream.
package block

import (
	"errors"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/storage/entropy"
)

// ErrInvalid is for bytes that no encoder wrote.
var ErrInvalid = errors.New("a block does not decode")

// What a cell of the block holds.
const (
	number    uint8 = iota // a value on the block's scale
	missing                // no value
	exception              // a value that is stored as its 64 bits
)

// Coder encodes and decodes blocks one after another, in the same memory.
type Coder struct {
	stream
	rows  int
	links []Links // see [Coder.relink]
	empty []bool  // by node: all its values are missing
	scale scale

	// A node's rows lie together in each of these.
	kinds   []uint8
	numbers []int64
	bits    []uint64 // of an exception, or the plain bits of a number
	// These have a zero before and after each node's rows, and start with a node of zeros.
	innovations, misses []int64

	hasMissing, hasExceptions bool
	own                       ownWeights
	starts                    []int64 // each node's first number, after a zero
	fromLinks, nearby         []int64 // for the rows of the node in hand
	contexts

	output  entropy.Encoder
	fitted  []linkWeights // for each node
	changes []float64
	samples []sample
}

func (c *Coder) begin(rows int, links []Links) {
	cells, padded := rows*len(links), (rows+2)*(len(links)+1)
	c.empty = scratch.Sized(c.empty, len(links))
	c.rows, c.links, c.contexts = rows, append(c.links[:0], links...), *newContexts()
	c.kinds, c.numbers, c.bits = scratch.Sized(c.kinds, cells), scratch.Sized(c.numbers, cells), scratch.Sized(c.bits, cells)
	c.innovations, c.misses = scratch.Sized(c.innovations, padded), scratch.Sized(c.misses, padded)
	c.starts, c.fromLinks, c.nearby = scratch.Sized(c.starts, len(links)+1), scratch.Sized(c.fromLinks, rows), scratch.Sized(c.nearby, rows)
	clear(c.padded(c.innovations, -1))
	clear(c.padded(c.misses, -1))
	c.starts[0] = 0
}

// padded returns a node's part of the innovations or the misses. Node -1 is all zeros.
func (c *Coder) padded(all []int64, node int) []int64 { return all[(node+1)*(c.rows+2):][:c.rows+2] }

// Encode returns the block of finite or NaN values, in which each node's rows
// lie together. If they were rounded, giving the grid may make it smaller.
func (c *Coder) Encode(values []float64, links []Links, grid Grid) []byte {
	c.stream = stream{encoder: &c.output}
	c.begin(len(values)/len(links), links)
	c.toNumbers(values, grid)
	c.hasMissing, c.hasExceptions = slices.Contains(c.kinds, missing), slices.Contains(c.kinds, exception)
	c.findEmpty()
	c.fit()
	c.header()
	c.nodes()
	return c.encoder.Finish()
}

// Decode fills values as they were given to Encode. With only the first few
// links, and values for those, it decodes only their nodes.
func (c *Coder) Decode(values []float64, links []Links, data []byte) error {
	c.stream = stream{decoder: entropy.NewDecoder(data)}
	c.begin(len(values)/len(links), links)
	if !c.header() || !c.nodes() || !c.toValues(values) {
		return ErrInvalid
	}
	return nil
}

// header reports whether what it has read makes sense.
func (c *Coder) header() bool {
	c.bool(new(entropy.Flag), &c.hasMissing)
	c.bool(new(entropy.Flag), &c.hasExceptions)
	for i := range c.own {
		c.int(&c.weight, &c.own[i])
	}
	return c.scale.code(c.stream)
}

// nodes reports whether the bytes have lasted.
func (c *Coder) nodes() bool {
	latest := noLinks
	for node := range c.links {
		if c.codeEmpty(node); c.empty[node] {
			continue
		}
		c.gaps(node, int(latest[0]))
		latest = c.relink(node, latest) // for the encoder a second time, which changes nothing
		c.series(node)
		if c.plainBits(node); c.overrun() {
			return false
		}
	}
	return !c.overrun()
}

// codeEmpty codes whether a node has no value at all, as most of a network with few sensors.
func (c *Coder) codeEmpty(node int) {
	if !c.hasMissing {
		c.empty[node] = false
		return
	}
	if c.bool(&c.isEmpty, &c.empty[node]); c.empty[node] && c.decoder != nil {
		kinds := c.kinds[node*c.rows:][:c.rows]
		for row := range kinds {
			kinds[row] = missing
		}
	}
}

func (c *Coder) plainBits(node int) {
	if c.scale.plain == 0 {
		return
	}
	var last uint64
	for cell := node * c.rows; cell < (node+1)*c.rows; cell++ {
		if c.kinds[cell] == number {
			c.bitsOrLast(&c.samePlain, &c.bits[cell], &last, int(c.scale.plain))
		}
	}
}

// gaps codes which of a node's cells hold no number, and the exceptions. Those of
// an earlier node, unless that is -1, are the context.
func (c *Coder) gaps(node, earlier int) {
	kinds := c.kinds[node*c.rows:][:c.rows]
	some := c.hasMissing || c.hasExceptions
	if some {
		some = slices.Max(kinds) != number
		c.bool(&c.anyGap[c.lastHadGap], &some)
	}
	if c.lastHadGap = 0; !some {
		clear(kinds)
		return
	}
	c.lastHadGap = 1
	before := number
	for row := range kinds {
		beside := number
		if earlier >= 0 {
			beside = c.kinds[earlier*c.rows+row]
		}
		gap, odd := kinds[row] != number, c.hasExceptions
		if c.bool(&c.gap[before][beside], &gap); gap && c.hasMissing && c.hasExceptions {
			odd = kinds[row] == exception
			c.bool(&c.odd[before], &odd)
		}
		switch {
		case !gap:
			before = number
		case odd:
			before = exception
			c.bitsOrLast(&c.sameException, &c.bits[node*c.rows+row], &c.lastException, 64)
		default:
			before = missing
		}
		kinds[row] = before
	}
}
