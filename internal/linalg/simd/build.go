package simd

import "math"

// The kernels of the dense elimination, and of packing atoms.

// OuterAlign is the multiple of columns in which AddOuter works.
const OuterAlign = 8

// Summary describes some rows, lane by lane.
type Summary struct{ Low, High, Sum Row }

// Levels are a block of rows, quantized lane by lane.
type Levels struct {
	Words        [BlockLen / 4][Lanes]uint32 // four int8 levels each, the first in the low byte
	Sum, Squares [Lanes]int32                // of the levels
}

func combinePortable(dst, factors, matrix []float64) {
	for k, factor := range factors {
		for j, x := range matrix[k*len(dst):][:len(dst)] {
			dst[j] += factor * x
		}
	}
}

func addOuterPortable(matrix []float32, stride int, rows []int32, t []float32) {
	for _, i := range rows {
		from := int(i) &^ (OuterAlign - 1)
		row, own := matrix[int(i)*stride:][from:len(t)], t[i]
		for j, other := range t[from:] {
			row[j] += own * other
		}
	}
}

func summarizePortable(s *Summary, rows []Row) {
	for i := range rows {
		for j, value := range &rows[i] {
			if value < s.Low[j] {
				s.Low[j] = value
			}
			if value > s.High[j] {
				s.High[j] = value
			}
			s.Sum[j] += value
		}
	}
}

// Summarize sets s to the summary of one row or more.
func Summarize(s *Summary, rows []Row) {
	s.Low, s.High, s.Sum = rows[0], rows[0], rows[0]
	summarize(s, rows[1:])
}

func quantizePortable(q *Levels, rows *[BlockLen]Row, gain, bias *Row, lanes int) {
	for j := range lanes {
		var word uint32
		var sum, squares int32
		for i := range rows {
			level := int32(float64(rows[i][j]*gain[j])+bias[j]) + math.MinInt8
			word, sum, squares = word>>8|uint32(level)<<24, sum+level, squares+level*level
			q.Words[i/4][j] = word
		}
		q.Sum[j], q.Squares[j] = sum, squares
	}
}
