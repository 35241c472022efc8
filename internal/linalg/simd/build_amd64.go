//go:build !purego

package simd

// Combine adds factors[k] times row k of a matrix to dst, for each k. The rows
// are as long as dst, a multiple of Lanes, and do not overlap it.
func Combine(dst, factors, matrix []float64) {
	if !hasAVX2 {
		combinePortable(dst, factors, matrix)
		return
	}
	combineAVX2(dst, factors, matrix[:len(factors)*len(dst)])
}

// AddOuter adds t[i]·t[j] to matrix[i·stride+j], for each i in rows and each j from
// i, rounded down to a multiple of OuterAlign, to the end of t, which is one too.
func AddOuter(matrix []float32, stride int, rows []int32, t []float32) {
	if !hasAVX2 {
		addOuterPortable(matrix, stride, rows, t)
		return
	}
	addOuterAVX2(matrix, stride, rows, t)
}

func summarize(s *Summary, rows []Row) {
	if !hasAVX2 {
		summarizePortable(s, rows)
		return
	}
	for first := 0; first < len(rows); first += rowsACall {
		interruptibly(func() { summarizeAVX2(s, rows[first:min(first+rowsACall, len(rows))]) })
	}
}

// Quantize sets each level of the first lanes to ⌊value·gain + bias⌋ - 128,
// which must fit an int8. It may set those of other lanes to anything.
func Quantize(q *Levels, rows *[BlockLen]Row, gain, bias *Row, lanes int) {
	if !hasAVX2 {
		quantizePortable(q, rows, gain, bias, lanes)
		return
	}
	for j := 0; j < lanes; j += 4 {
		quantizeAVX2(&q.Words[0][j], &rows[0][j], &gain[j], &bias[j])
	}
}

//go:noescape
func combineAVX2(dst, factors, matrix []float64)

//go:noescape
func addOuterAVX2(matrix []float32, stride int, rows []int32, t []float32)

//go:noescape
func summarizeAVX2(s *Summary, rows []Row)

// quantizeAVX2 fills four lanes of a Levels.
//
//go:noescape
func quantizeAVX2(words *uint32, rows, gain, bias *float64)
