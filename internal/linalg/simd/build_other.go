//go:build !amd64 || purego

package simd

// Combine adds factors[k] times row k of a matrix to dst, for each k. The rows
// are as long as dst, a multiple of Lanes, and do not overlap it.
func Combine(dst, factors, matrix []float64) { combinePortable(dst, factors, matrix) }

// AddOuter adds t[i]·t[j] to matrix[i·stride+j], for each i in rows and each j from
// i, rounded down to a multiple of OuterAlign, to the end of t, which is one too.
func AddOuter(matrix []float32, stride int, rows []int32, t []float32) {
	addOuterPortable(matrix, stride, rows, t)
}

func summarize(s *Summary, rows []Row) { summarizePortable(s, rows) }

// Quantize sets each level of the first lanes to ⌊value·gain + bias⌋ - 128,
// which must fit an int8. It may set those of other lanes to anything.
func Quantize(q *Levels, rows *[BlockLen]Row, gain, bias *Row, lanes int) {
	quantizePortable(q, rows, gain, bias, lanes)
}
