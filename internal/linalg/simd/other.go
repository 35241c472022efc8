//go:build !amd64 || purego

package simd

// Gram adds aᵀb to sum. If symmetric, only its upper triangle need be right.
func Gram(sum *Square, a, b []Row, _ bool) { gramPortable(sum, a, b) }

// Multiply sets dst to src·m, or adds that to it. They may be the same slice.
func Multiply(dst, src []Row, m *Square, accumulate bool) { multiplyPortable(dst, src, m, accumulate) }

// Forward substitutes forwards through f's steps, in place. The rows of x are
// those of the nodes from lo on.
func Forward(x []Row, lo int, f *Elimination) { forwardPortable(x, lo, f) }

// Backward substitutes backwards. After Forward, that solves the factored system.
func Backward(x []Row, lo int, f *Elimination) { backwardPortable(x, lo, f) }

// Laplacian sets dst to the rows of Lx from first on. L is the Laplacian of g's
// subgraph on the len(x) nodes from lo on. Nil values are all 1.
func Laplacian(dst, x []Row, g *Sparse, lo, first int) { laplacianPortable(dst, x, g, lo, first) }

// DotBlocks returns the product of x with as many whole quantized blocks.
func DotBlocks(blocks []byte, x []float64) float64 { return dotBlocksPortable(blocks, x) }

// AddBlocks adds a multiple of as many whole quantized blocks to x.
func AddBlocks(x []float64, scale float64, blocks []byte) { addBlocksPortable(x, scale, blocks) }

// AddConstant adds a constant to each value of x.
func AddConstant(x []float64, constant float64) { addConstantPortable(x, constant) }

// RunningMoments sets before[g] to the moments of the first g whole groups of x.
func RunningMoments(before []Moments, x []float64) { runningMomentsPortable(before, x) }

// RoundShorts sets dst to the nearest integers of scale times x. Where one does not fit
// an int16, the result is arbitrary.
func RoundShorts(dst []int16, x []float64, scale float64) { roundShortsPortable(dst, x, scale) }

// DotShorts sets each of dots to the product of x with the next row of its length. The
// products must fit an int32.
func DotShorts(dots []int32, rows, x []int16) { dotShortsPortable(dots, rows, x) }
