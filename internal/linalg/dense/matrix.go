// Package dense solves the small dense problems that come up by the hundred
// thousand in a build. At these sizes LAPACK's overhead outweighs its arithmetic.
package dense

import (
	"math"

	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
)

// Matrix is a square matrix, stored by rows. The zero value is empty.
type Matrix struct {
	N    int
	Data []float64
}

// Reset makes m the zero matrix of order n, reusing its memory.
func (m *Matrix) Reset(n int) {
	m.N, m.Data = n, append(m.Data[:0], make([]float64, n*n)...)
}

// Row returns row i, not a copy.
func (m *Matrix) Row(i int) []float64 { return m.Data[i*m.N : (i+1)*m.N] }

// Product sets m to ab. The order is a multiple of simd.Lanes.
func (m *Matrix) Product(a, b *Matrix) {
	m.Reset(a.N)
	for i := range a.N {
		simd.Combine(m.Row(i), a.Row(i), b.Data)
	}
}

// Transpose transposes m in place.
func (m *Matrix) Transpose() {
	for i := range m.N {
		for j := range i {
			m.Data[i*m.N+j], m.Data[j*m.N+i] = m.Data[j*m.N+i], m.Data[i*m.N+j]
		}
	}
}

// Whiten sets m to the upper triangular matrix that makes vectors orthonormal,
// in order, given their Gram matrix, which it destroys.
// This is the inverse Cholesky factor. The order is a multiple of simd.Lanes.
//
// It returns the least share of its squared length that a vector keeps. Shares
// are held above the rounding error, so nearly dependent vectors come out
// finite and further apart, and another round completes them.
func (m *Matrix) Whiten(gram *Matrix) (leastShare float64) {
	const shift = 1e-13
	n := gram.N
	m.Reset(n)
	leastShare = 1
	column := m.Row(0) // free until the end
	for i := range n {
		row, length := gram.Row(i), gram.Row(i)[i]
		for k := range i {
			column[k] = -gram.Data[k*n+i]
		}
		simd.Combine(row, column[:i], gram.Data)
		pivot := max(row[i], 0) + shift*length
		if pivot == 0 {
			pivot, length = 1, math.Inf(1)
		}
		leastShare = min(leastShare, pivot/length)
		inverse := 1 / math.Sqrt(pivot)
		for j := i + 1; j < n; j++ {
			row[j] *= inverse
		}
		row[i] = inverse
	}
	clear(column)
	for i := n - 1; i >= 0; i-- {
		factors, inverse := gram.Row(i)[i+1:], gram.Row(i)[i]
		for j := range factors {
			factors[j] *= -inverse
		}
		simd.Combine(m.Row(i), factors, m.Data[(i+1)*n:])
		m.Row(i)[i] = inverse
	}
	return leastShare
}

// Dot returns the inner product of a and the start of b.
func Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, x := range a {
		sum += float64(x * b[i])
	}
	return sum
}
