//go:build !purego

package simd

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// rowsACall keeps calls short: the garbage collector cannot interrupt assembly.
const rowsACall = 1024

// interruptibly makes a call from a frame of its own. That gives a loop of calls
// to assembly a stack check, which is where the collector can stop it.
//
//go:noinline
func interruptibly(call func()) { call() }

// Gram adds aᵀb to sum. If symmetric, only its upper triangle need be right.
func Gram(sum *Square, a, b []Row, symmetric bool) {
	if !hasAVX2 {
		gramPortable(sum, a, b)
		return
	}
	const cachedRows = 96 // each tile reads the rows again, so they must stay in the first cache
	b = b[:len(a)]
	for first := 0; first < len(a); first += cachedRows {
		for i := 0; i < Lanes; i += 4 {
			for j := 0; j < Lanes; j += 8 {
				if !symmetric || j+8 > i {
					gramTile(&sum[i][j], &a[first][i], &b[first][j], min(cachedRows, len(a)-first))
				}
			}
		}
	}
}

// Multiply sets dst to src·m, or adds that to it. They may be the same slice.
func Multiply(dst, src []Row, m *Square, accumulate bool) {
	if !hasAVX2 {
		multiplyPortable(dst, src, m, accumulate)
		return
	}
	for first := 0; first < len(src); first += rowsACall {
		last := min(first+rowsACall, len(src))
		interruptibly(func() { multiplyAVX2(dst[first:last], src[first:last], m, accumulate) })
	}
}

// Forward substitutes forwards through f's steps, in place. The rows of x are
// those of the nodes from lo on.
func Forward(x []Row, lo int, f *Elimination) {
	if !hasAVX2 {
		forwardPortable(x, lo, f)
		return
	}
	n, shares := len(f.Nodes), &f.Shares
	for first := 0; first < n; first += rowsACall {
		interruptibly(func() {
			forwardAVX2(x, f.Nodes[first:min(first+rowsACall, n)], shares.Offsets[first:], shares.Indices, shares.Values, lo)
		})
	}
}

// Backward substitutes backwards. After Forward, that solves the factored system.
func Backward(x []Row, lo int, f *Elimination) {
	if !hasAVX2 {
		backwardPortable(x, lo, f)
		return
	}
	shares := &f.Shares
	for last := len(f.Nodes); last > 0; last -= rowsACall {
		first := max(last-rowsACall, 0)
		interruptibly(func() {
			backwardAVX2(x, f.Nodes[first:last], shares.Offsets[first:], shares.Indices, shares.Values, f.InversePivots[first:], lo)
		})
	}
}

var unitWeight = []float64{1}

// Laplacian sets dst to the rows of Lx from first on. L is the Laplacian of g's
// subgraph on the len(x) nodes from lo on. Nil values are all 1.
func Laplacian(dst, x []Row, g *Sparse, lo, first int) {
	if !hasAVX2 {
		laplacianPortable(dst, x, g, lo, first)
		return
	}
	weights, mask := g.Values, -1
	if weights == nil {
		weights, mask = unitWeight, 0
	}
	for done := 0; done < len(dst); done += rowsACall {
		part := dst[done:min(done+rowsACall, len(dst))]
		interruptibly(func() {
			laplacianAVX2(part, x, g.Offsets[lo+first+done:][:len(part)+1], g.Indices, weights, first+done, lo, mask)
		})
	}
}

// DotBlocks returns the product of x with as many whole quantized blocks.
func DotBlocks(blocks []byte, x []float64) float64 {
	if !hasAVX2 {
		return dotBlocksPortable(blocks, x)
	}
	return dotBlocksAVX2(blocks[:len(x)/BlockLen*BlockBytes], x)
}

// AddBlocks adds a multiple of as many whole quantized blocks to x.
func AddBlocks(x []float64, scale float64, blocks []byte) {
	if !hasAVX2 {
		addBlocksPortable(x, scale, blocks)
		return
	}
	addBlocksAVX2(blocks[:len(x)/BlockLen*BlockBytes], x, scale)
}

// AddConstant adds a constant to each value of x.
func AddConstant(x []float64, constant float64) {
	if hasAVX2 {
		addConstantAVX2(x, constant)
		x = x[len(x)&^7:]
	}
	addConstantPortable(x, constant)
}

// RunningMoments sets before[g] to the moments of the first g whole groups of x.
func RunningMoments(before []Moments, x []float64) {
	if !hasAVX2 {
		runningMomentsPortable(before, x)
		return
	}
	runningMomentsAVX2(before[:len(x)/GroupLen+1], x)
}

// gramTile adds to 4 rows by 8 columns of a Square.
//
//go:noescape
func gramTile(sum, a, b *float64, rows int)

//go:noescape
func multiplyAVX2(dst, src []Row, m *Square, accumulate bool)

//go:noescape
func forwardAVX2(x []Row, nodes, offsets, indices []int32, shares []float64, lo int)

//go:noescape
func backwardAVX2(x []Row, nodes, offsets, indices []int32, shares, inversePivots []float64, lo int)

// laplacianAVX2 takes the weight of edge e from weights[e&mask].
//
//go:noescape
func laplacianAVX2(dst, x []Row, offsets, indices []int32, weights []float64, first, lo, mask int)

//go:noescape
func dotBlocksAVX2(blocks []byte, x []float64) float64

//go:noescape
func addBlocksAVX2(blocks []byte, x []float64, scale float64)

// addConstantAVX2 leaves the last len(x)%8 values.
//
//go:noescape
func addConstantAVX2(x []float64, constant float64)

//go:noescape
func runningMomentsAVX2(before []Moments, x []float64)
