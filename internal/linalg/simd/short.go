package simd

import "math"

// ShortLanes is the number of 16-bit integers that travel side by side. The lengths of
// the vectors of [RoundShorts] and [DotShorts] are multiples of it.
const ShortLanes = 16

func roundShortsPortable(dst []int16, x []float64, scale float64) {
	for i, value := range x[:len(dst)] {
		dst[i] = int16(math.RoundToEven(scale * value))
	}
}

func dotShortsPortable(dots []int32, rows, x []int16) {
	for row := range dots {
		var sum int32
		for i, value := range rows[row*len(x):][:len(x)] {
			sum += int32(value) * int32(x[i])
		}
		dots[row] = sum
	}
}
