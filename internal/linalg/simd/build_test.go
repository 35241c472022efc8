package simd

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCombineMatchesPortableOne(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, n := range []int{Lanes, 3 * Lanes} {
		for _, rows := range []int{0, 1, 7} {
			got, factors, matrix := randomValues(random, n), randomValues(random, rows), randomValues(random, rows*n)
			want := slices.Clone(got)
			Combine(got, factors, matrix)
			combinePortable(want, factors, matrix)
			checkValues(t, "Combine", got, want)
		}
	}
}

func TestAddOuterMatchesPortableOne(t *testing.T) {
	const stride = 5 * OuterAlign
	random := rand.New(rand.NewPCG(4, 4))
	got, spread := make([]float32, stride*stride), make([]float32, stride-OuterAlign)
	for i := range got { // whole numbers, so that nothing is rounded
		got[i], spread[i%len(spread)] = float32(random.IntN(100)), float32(random.IntN(100))
	}
	want, rows := slices.Clone(got), []int32{0, 7, 8, 20, 31}
	AddOuter(got, stride, rows, spread)
	addOuterPortable(want, stride, rows, spread)
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPackingKernelsMatchPortableOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for _, n := range []int{1, 2, 2500} {
		rows := randomRows(random, n)
		got, want := Summary{}, Summary{rows[0], rows[0], rows[0]}
		Summarize(&got, rows)
		if summarizePortable(&want, rows[1:]); got != want {
			t.Errorf("Summarize of %d rows: got %v, want %v", n, got, want)
		}
	}

	rows := (*[BlockLen]Row)(randomRows(random, BlockLen))
	var gain, bias Row
	for j := range Lanes {
		gain[j], bias[j] = 10+float64(j), 120+random.Float64()*16
	}
	var got, want Levels
	Quantize(&got, rows, &gain, &bias, Lanes)
	if quantizePortable(&want, rows, &gain, &bias, Lanes); got != want {
		t.Errorf("Quantize: got %v, want %v", got, want)
	}
}
