package index

import (
	"encoding/binary"
	"math"

	"github.com/piecewise-graph/piecewise/internal/linalg/format1"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/storage/packed"
)

// panelPacker packs the vectors of a panel side by side, to the bytes that
// format1.Pack gives for each. It keeps its memory between calls.
type panelPacker struct {
	atoms, sketches []byte // the vectors, one after another

	sums     []simd.Row
	products []float64
	padded   [format1.BlockLen]simd.Row
}

// pack takes the lanes from to to-1 of rows that start at position lo. A sketch
// is the products with the unit indicators of the cells that end at ends, if any.
func (w *panelPacker) pack(rows []simd.Row, from, to, lo int, ends []int32) {
	var largest simd.Row
	var summary simd.Summary
	w.sums = w.sums[:0]
	for cell, first := 0, 0; first < len(rows); cell++ {
		last := len(rows)
		if ends != nil {
			last = int(ends[cell]) - lo
		}
		simd.Summarize(&summary, rows[first:last])
		for j := from; j < to; j++ {
			largest[j] = max(largest[j], -summary.Low[j], summary.High[j], math.SmallestNonzeroFloat32)
			summary.Sum[j] /= math.Sqrt(float64(last - first))
		}
		w.sums, first = append(w.sums, summary.Sum), last
	}
	w.packAtoms(rows, from, to, &largest)
	if w.sketches = w.sketches[:0]; ends == nil {
		return
	}
	size := packed.Size(len(ends))
	w.sketches, w.products = scratch.Sized(w.sketches, (to-from)*size), scratch.Sized(w.products, len(ends))
	for j := from; j < to; j++ {
		for cell := range w.sums {
			w.products[cell] = w.sums[cell][j]
		}
		format1.Pack(w.sketches[(j-from)*size:][:size], w.products)
	}
}

func (w *panelPacker) packAtoms(rows []simd.Row, from, to int, largest *simd.Row) {
	const blockLen, baseUnit = format1.BlockLen, format1.BaseUnit
	var (
		scale, gain, bias, energy simd.Row
		bases, steps              [simd.Lanes]int64
		summary                   simd.Summary
		levels                    simd.Levels
		bytes                     [simd.BlockBytes]byte
	)
	size := packed.Size(len(rows))
	w.atoms = scratch.Sized(w.atoms, (to-from)*size)
	for j := from; j < to; j++ {
		scale[j] = math.MaxInt16 * baseUnit / largest[j]
	}
	for first := 0; first < len(rows); first += blockLen {
		block, n := &w.padded, min(blockLen, len(rows)-first)
		if n == blockLen {
			block = (*[blockLen]simd.Row)(rows[first:])
		} else {
			for i := range block {
				block[i] = rows[first+min(i, n-1)]
			}
		}
		simd.Summarize(&summary, block[:n])
		for j := from; j < to; j++ {
			low, high := float64(summary.Low[j]*scale[j]), float64(summary.High[j]*scale[j])
			bases[j] = int64(math.RoundToEven((low + high) / (2 * baseUnit)))
			offset := float64(bases[j] * baseUnit)
			steps[j] = int64(max(high-offset, offset-low))/math.MaxInt8 + 1
			gain[j], bias[j] = scale[j]/float64(steps[j]), 128.5-offset/float64(steps[j])
		}
		simd.Quantize(&levels, block, &gain, &bias, to)
		for j := from; j < to; j++ {
			dst, out := w.atoms[(j-from)*size+packed.Size(first):], &bytes
			if n == blockLen {
				out = (*[simd.BlockBytes]byte)(dst)
			}
			binary.LittleEndian.PutUint32(out[:], uint32(uint16(bases[j]))|uint32(steps[j])<<16)
			for k := range levels.Words {
				binary.LittleEndian.PutUint32(out[format1.BlockHeader+4*k:], levels.Words[k][j])
			}
			sum, squares := int64(levels.Sum[j]), int64(levels.Squares[j])
			if n < blockLen {
				copy(dst, out[:format1.BlockHeader+n])
				extra, level := int64(blockLen-n), int64(int8(out[simd.BlockBytes-1]))
				sum, squares = sum-extra*level, squares-extra*level*level
			}
			offset, step := bases[j]*baseUnit, steps[j]
			energy[j] += float64(int64(n)*offset*offset + 2*offset*step*sum + step*step*squares)
		}
	}
	for j := from; j < to; j++ {
		binary.LittleEndian.PutUint32(w.atoms[(j-from)*size:], math.Float32bits(float32(1/math.Sqrt(max(energy[j], 1)))))
	}
}
