//go:build !amd64 || purego

package simd

// Gram adds aᵀb to sum. If symmetric, only its upper triangle need be right.
func Gram(sum *Square, a, b []Row, _ bool) { gramPortable(sum, a, b) }

// Multiply sets dst to src·m, or adds that to it. They may be the same slice.
func Multiply(dst, src []Row, m *Square, accumulate bool) { multiplyPortable(dst, src, m, accumulate) }

// Solve substitutes forwards and backwards through f, in place.
func Solve(x []Row, f *Elimination) { solvePortable(x, f) }

// Laplacian sets dst to the rows of Lx from first on, for the weights g.
func Laplacian(dst, x []Row, g *Sparse, first int) { laplacianPortable(dst, x, g, first) }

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
