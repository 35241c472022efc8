package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomValues(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func randomRows(random *rand.Rand, n int) []Row {
	rows := make([]Row, n)
	for i := range rows {
		rows[i] = Row(randomValues(random, Lanes))
	}
	return rows
}

// randomSparse links each row to a few later ones, as a factor does.
func randomSparse(random *rand.Rand, n int) Sparse {
	s := Sparse{Offsets: []int32{0}}
	for v := range n {
		for range min(random.IntN(4), n-v-1) {
			s.Indices, s.Values = append(s.Indices, int32(v+1+random.IntN(n-v-1))), append(s.Values, random.Float64()/3)
		}
		s.Offsets = append(s.Offsets, int32(len(s.Indices)))
	}
	return s
}

func checkValues(t *testing.T, kernel string, got, want []float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-9*(1+math.Abs(want[i]))) {
			t.Fatalf("%s: value %d is %v, want %v", kernel, i, got[i], want[i])
		}
	}
}

func checkRows(t *testing.T, kernel string, got, want []Row) {
	t.Helper()
	for i := range want {
		checkValues(t, kernel, got[i][:], want[i][:])
	}
}

func TestRowKernelsMatchPortableOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, n := range []int{0, 1, 2, 3, 97, 2500} {
		a, b, m := randomRows(random, n), randomRows(random, n), Square(randomRows(random, Lanes))

		sum, wantSum := m, m
		Gram(&sum, a, b, false)
		gramPortable(&wantSum, a, b)
		checkRows(t, "Gram", sum[:], wantSum[:])

		for _, accumulate := range []bool{false, true} {
			got, want := slices.Clone(a), slices.Clone(a)
			Multiply(got, got, &m, accumulate)
			multiplyPortable(want, a, &m, accumulate)
			checkRows(t, "Multiply", got, want)
		}

		factor := Elimination{Nodes: make([]int32, n), InversePivots: randomValues(random, n), Shares: randomSparse(random, n)}
		for v := range factor.Nodes {
			factor.Nodes[v] = int32(v)
		}
		lo := n / 4
		tail := factor.From(lo)
		got, want := slices.Clone(a[lo:]), slices.Clone(a[lo:])
		Forward(got, lo, &tail)
		Backward(got, lo, &tail)
		forwardPortable(want, lo, &tail)
		backwardPortable(want, lo, &tail)
		checkRows(t, "Forward and Backward", got, want)

		for _, values := range [][]float64{factor.Shares.Values, nil} {
			g, x := Sparse{factor.Shares.Offsets, factor.Shares.Indices, values}, a[lo:n-n/8]
			Laplacian(got[n/8:len(x)], x, &g, lo, n/8)
			laplacianPortable(want[n/8:len(x)], x, &g, lo, n/8)
			checkRows(t, "Laplacian", got, want)
		}
	}
}

func TestVectorKernelsMatchPortableOnes(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for count := range 5 {
		x, blocks := randomValues(random, count*BlockLen), make([]byte, count*BlockBytes)
		for i := range blocks {
			blocks[i] = byte(random.Uint32())
		}
		checkValues(t, "DotBlocks", []float64{DotBlocks(blocks, x)}, []float64{dotBlocksPortable(blocks, x)})

		got, want := slices.Clone(x), slices.Clone(x)
		AddBlocks(got, 1e-6, blocks)
		addBlocksPortable(want, 1e-6, blocks)
		checkValues(t, "AddBlocks", got, want)

		AddConstant(got[count:], 3)
		addConstantPortable(want[count:], 3)
		checkValues(t, "AddConstant", got, want)

		before, wantBefore := make([]Moments, len(x)/GroupLen+1), make([]Moments, len(x)/GroupLen+1)
		RunningMoments(before, x)
		runningMomentsPortable(wantBefore, x)
		for g, m := range wantBefore {
			checkValues(t, "RunningMoments", []float64{before[g].Sum, before[g].Energy}, []float64{m.Sum, m.Energy})
		}
	}
}
