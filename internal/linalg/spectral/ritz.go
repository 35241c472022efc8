package spectral

// safeShare is the share of its squared length that each vector must keep for
// one round of Cholesky QR to leave the block orthonormal.
const safeShare = 1e-5

// whiten finds the matrix that makes b orthonormal, in order, with a constant
// first vector, and with it bᵀLb if asked. If b is too nearly dependent for that,
// it transforms b first, and notes how in s.applied.
func (s *Solver) whiten(b block, withEnergy bool, known []float64) {
	s.applied.N = 0
	for round := 1; ; round++ {
		if withEnergy {
			s.gram(&s.overlap, &s.energy, b, &s.nest.graph, s.piece.Lo, known)
		} else {
			s.gram(&s.overlap, nil, b, nil, 0, nil)
		}
		if s.whitener.Whiten(&s.overlap) > safeShare || round == 5 {
			return
		}
		s.transform(b, b, &s.whitener)
		if known = nil; round > 1 {
			s.spare.Product(&s.applied, &s.whitener)
			s.spare, s.whitener = s.whitener, s.spare
		}
		s.applied, s.whitener = s.whitener, s.applied
	}
}

func (s *Solver) orthonormalize(b block) {
	s.whiten(b, false, nil)
	s.transform(b, b, &s.whitener)
}

// project is the Rayleigh-Ritz step: it diagonalizes L on the span of b, whose
// first vector it makes constant, and sets s.x to the lowest Ritz vectors. It
// leaves their coordinates in the columns of s.ritz. Known is as for gram.
func (s *Solver) project(b block, known []float64) {
	s.whiten(b, true, known)
	n := b.width()
	// WᵀHW, with the triangular factor on the left of both products.
	s.whitener.Transpose()
	s.spare.Product(&s.whitener, &s.energy)
	s.spare.Transpose()
	s.energy.Product(&s.whitener, &s.spare)
	s.spare.Reset(n - 1)
	for i := range n - 1 {
		copy(s.spare.Row(i), s.energy.Row(i + 1)[1:])
	}
	s.eigen.Solve(&s.spare)

	s.spare.Reset(n)
	s.spare.Data[0] = 1
	for mode := 1; mode < s.x.width(); mode++ {
		for i, value := range s.eigen.Vectors.Row(mode - 1) {
			s.spare.Data[(i+1)*n+mode] = value
		}
	}
	s.whitener.Transpose()
	s.ritz.Product(&s.whitener, &s.spare)
	s.transform(s.x, b, &s.ritz)
}

// resolution is the size below which the last projection's values are rounding.
func (s *Solver) resolution() float64 { return 1e-13 * s.eigen.Values[len(s.eigen.Values)-1] }
