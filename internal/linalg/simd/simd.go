// Package simd holds the inner loops that profiles show to matter: in AVX2
// assembly where the processor has it, and in plain Go elsewhere or under the
// purego build tag. The two agree up to rounding.
//
// The assembly follows indices without checking them, so they must come from
// structures that were built or validated in this process.
package simd

import "github.com/piecewise-graph/piecewise/internal/linalg/format1"

// Lanes is the number of vectors that travel side by side in a Row.
const Lanes = 16

// Row is one node's value in each of Lanes vectors.
type Row [Lanes]float64

// Square is a matrix of Lanes by Lanes.
type Square [Lanes]Row

// Sparse is a matrix in compressed sparse rows.
type Sparse struct {
	Offsets, Indices []int32
	Values           []float64
}

// Elimination is a triangular factor. Step k eliminates Nodes[k], and passes
// its value on in the shares that row k of Shares gives.
type Elimination struct {
	Nodes         []int32
	InversePivots []float64
	Shares        Sparse
}

// From returns the steps from first on, in f's memory.
func (f *Elimination) From(first int) Elimination {
	return Elimination{f.Nodes[first:], f.InversePivots[first:], Sparse{f.Shares.Offsets[first:], f.Shares.Indices, f.Shares.Values}}
}

// A quantized block is a little-endian int16 base, a uint16 step and BlockLen
// int8 levels. It stands for the integers BaseUnit*base + step*level.
const (
	BlockLen    = format1.BlockLen
	BlockHeader = format1.BlockHeader
	BlockBytes  = BlockHeader + BlockLen
	BaseUnit    = format1.BaseUnit
)

// GroupLen is the spacing of running moments.
const GroupLen = 4

// Moments are the sum of some values and the sum of their squares.
type Moments struct{ Sum, Energy float64 }

// Plus returns the moments of both sets of values.
func (m Moments) Plus(n Moments) Moments { return Moments{m.Sum + n.Sum, m.Energy + n.Energy} }

// Minus returns the moments without those of n's values.
func (m Moments) Minus(n Moments) Moments { return Moments{m.Sum - n.Sum, m.Energy - n.Energy} }
