//go:build !purego

package simd

// RoundShorts sets dst to the nearest integers of scale times x. Where one does not fit
// an int16, the result is arbitrary.
func RoundShorts(dst []int16, x []float64, scale float64) {
	if !hasAVX2 {
		roundShortsPortable(dst, x, scale)
		return
	}
	roundShortsAVX2(dst, x[:len(dst)], scale)
}

// DotShorts sets each of dots to the product of x with the next row of its length. The
// products must fit an int32.
func DotShorts(dots []int32, rows, x []int16) {
	if !hasAVX2 {
		dotShortsPortable(dots, rows, x)
		return
	}
	dotShortsAVX2(dots, rows[:len(dots)*len(x)], x)
}

//go:noescape
func roundShortsAVX2(dst []int16, x []float64, scale float64)

//go:noescape
func dotShortsAVX2(dots []int32, rows, x []int16)
