// Package spill keeps numbers in a temporary file, for tables that are too large
// to hold in memory.
package spill

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// File holds blocks of numbers, counted from 0. The zero value is empty. Where no
// temporary file can be written, it keeps the blocks in memory.
//
// The file has no name, so nothing is left behind however the process ends, and
// the collector closes it if Close is never called. It is not safe for concurrent use.
type File struct {
	file   *os.File
	failed bool
	starts []int64     // of the blocks in the file, in bytes
	end    int64       // of the last of them
	held   [][]float64 // the blocks after those
	buffer []byte
}

// bufferValues is how many numbers are converted at a time.
const bufferValues = 1 << 14

// Append adds a copy of a block.
func (f *File) Append(block []float64) {
	if !f.failed && f.write(block) == nil {
		f.starts, f.end = append(f.starts, f.end), f.end+8*int64(len(block))
		return
	}
	f.failed, f.held = true, append(f.held, append([]float64(nil), block...))
}

func (f *File) write(block []float64) (err error) {
	if f.file == nil {
		if f.file, err = createNameless(); err != nil {
			return err
		}
	}
	for len(block) > 0 && err == nil {
		part := block[:min(len(block), bufferValues)]
		f.buffer = scratch.Sized(f.buffer, 8*len(part))
		for i, value := range part {
			binary.LittleEndian.PutUint64(f.buffer[8*i:], math.Float64bits(value))
		}
		_, err = f.file.Write(f.buffer)
		block = block[len(part):]
	}
	return err
}

// Read fills dst with the numbers of a block, from the first on.
func (f *File) Read(dst []float64, block, first int) error {
	if block >= len(f.starts) {
		copy(dst, f.held[block-len(f.starts)][first:])
		return nil
	}
	for offset := f.starts[block] + 8*int64(first); len(dst) > 0; offset += 8 * bufferValues {
		part := dst[:min(len(dst), bufferValues)]
		f.buffer = scratch.Sized(f.buffer, 8*len(part))
		if _, err := f.file.ReadAt(f.buffer, offset); err != nil {
			return fmt.Errorf("cannot read back a temporary file: %w", err)
		}
		for i := range part {
			part[i] = math.Float64frombits(binary.LittleEndian.Uint64(f.buffer[8*i:]))
		}
		dst = dst[len(part):]
	}
	return nil
}

// Close frees the file's space.
func (f *File) Close() {
	if f.file != nil {
		_ = f.file.Close() // nothing in it is wanted any more
	}
}
