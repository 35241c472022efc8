package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestShortKernelsMatchPortableOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for count := range 5 {
		n := count * ShortLanes
		values := randomValues(random, 4*n)
		shorts, want := make([]int16, 4*n), make([]int16, 4*n)
		RoundShorts(shorts, values, 2000)
		if roundShortsPortable(want, values, 2000); !slices.Equal(shorts, want) {
			t.Fatalf("RoundShorts gives %v, want %v", shorts, want)
		}
		dots, wantDots := []int32{1, 1, 1}, make([]int32, 3)
		DotShorts(dots, shorts[n:], shorts[:n])
		if dotShortsPortable(wantDots, shorts[n:], shorts[:n]); !slices.Equal(dots, wantDots) {
			t.Fatalf("DotShorts gives %v, want %v", dots, wantDots)
		}
	}
}
