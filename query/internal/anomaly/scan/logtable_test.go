package scan

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestTabulatedResidualsAgreeWithExactOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		count := math.Floor(math.Exp2(24*random.Float64() - 2))
		mean := max(count, 1) * math.Exp(random.NormFloat64()*math.Exp2(3-40*random.Float64()))
		if got, want := logarithms().devianceResidual(count, mean), devianceResidual(count, mean); !(math.Abs(got-want) < 1e-5) {
			t.Fatalf("the count %v with the mean %v has the residual %v, want %v", count, mean, got, want)
		}
	}
}
