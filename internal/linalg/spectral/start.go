package spectral

import (
	"math"
	"math/rand/v2"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
)

var noiseRows = sync.OnceValue(func() *[256]simd.Row {
	var rows [256]simd.Row
	random := rand.New(rand.NewPCG(3, 4))
	for i := range rows {
		for j := range lanes {
			rows[i][j] = 0.2 * (random.Float64() - 0.5)
		}
	}
	return &rows
})

// start fills the block with vectors whose means are 0. They are the modes of the
// piece's parts if those cover most of it. Otherwise they are the indicators of
// runs of nodes, which in tree order are compact and so already smooth.
//
// Cutting edges only lowers a vector's energy. So if the parts are two halves, a
// mode of value λ has at most the share λ/bound outside the span of the start,
// where bound, which is returned, is the value of their lowest mode left out. Any
// other start has noise added, and a bound of 0.
func (s *Solver) start() (bound float64) {
	p, covered := s.piece, 0
	for _, part := range p.Parts {
		covered += part.Hi - part.Lo
	}
	n := p.Hi - p.Lo
	s.random.Seed(5, 6)
	if 2*covered >= n {
		if bound = s.inherit(); len(p.Parts) == 2 && covered == n && s.factor.exact {
			return bound
		}
	} else {
		s.clear(0, n)
		width := s.x.width()
		for column := 1; column < width; column++ {
			run := s.x[column/lanes][column*n/width : (column+1)*n/width]
			for v := range run {
				run[v][column%lanes] = 1
			}
		}
	}
	s.addNoise()
	return 0
}

func (s *Solver) clear(from, to int) {
	for _, panel := range s.x {
		clear(panel[from:to])
	}
}

// addNoise gives the block a share of every mode, and makes it orthonormal.
func (s *Solver) addNoise() {
	noise := noiseRows()
	for _, panel := range s.x {
		for v := range panel {
			simd.Combine(panel[v][:], one, noise[uint8(s.random.Uint64())][:])
		}
	}
	s.orthonormalize(s.x)
}

// inherit makes the second vector a step between the parts, and each later
// one the lowest mode of any part that is not yet taken. It returns the
// value of the lowest that is left.
func (s *Solver) inherit() (bound float64) {
	p, width := s.piece, s.x.width()
	taken := scratch.Zeroed(s.taken, len(p.Parts))
	owners := scratch.Sized(s.owners, width)
	s.taken, s.owners = taken, owners
	for column := 2; column < width; column++ {
		best := 0
		for i, part := range p.Parts {
			if part.values[taken[i]] < p.Parts[best].values[taken[best]] {
				best = i
			}
		}
		owners[column] = best
		taken[best]++
	}
	n := float64(p.Hi - p.Lo)
	next, bound := 0, math.Inf(1)
	for i, part := range p.Parts {
		s.clear(next, part.Lo-p.Lo)
		next, bound = part.Hi-p.Lo, min(bound, part.values[taken[i]])
		mix := &s.spare
		mix.Reset(width)
		mix.Data[1] = math.Sqrt(1-float64(part.Hi-part.Lo)/n) * float64(1-2*(i%2)) // of two halves, the Haar vector
		for column, mode := 2, 1; column < width; column++ {
			if owners[column] == i {
				mix.Row(mode)[column] = 1
				mode++
			}
		}
		s.part = s.part.view(s.x, part.Lo-p.Lo, part.Hi-p.Lo)
		s.transform(s.part, s.part, mix)
	}
	s.clear(next, p.Hi-p.Lo)
	return bound
}
