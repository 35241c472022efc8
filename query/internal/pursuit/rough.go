package pursuit

import (
	"math"
	"sync/atomic"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
	"github.com/piecewise-graph/piecewise/query/internal/memo"
)

// roughNorm is the length to which a vector is scaled before it is rounded to 16-bit
// integers. By the Cauchy-Schwarz inequality, a product of two such fits 32 bits.
const roughNorm = 32000

// roughAtoms are a piece's smooth atoms, and the same rounded to integers. A product with
// those takes a third of the time, and rules out all atoms but one or two.
type roughAtoms struct {
	atoms []atom
	rows  []int16 // one for each atom, filled up with zeros to whole lanes
}

// roughTable holds the roughAtoms of a small graph by split. All its queries share it.
type roughTable []atomic.Pointer[roughAtoms]

var roughTables memo.Map[hierarchy.Tree, roughTable]

// rough bounds the correlations of atoms from their roughAtoms.
type rough struct {
	table    roughTable
	unpacked []float64
	residual []int16
	dots     []int32
	bounds   []float64
}

func newRough(t *hierarchy.Tree) rough {
	return rough{table: *roughTables.Get(t, func() *roughTable { return new(make(roughTable, t.Len())) })}
}

func wholeLanes(n int) int { return (n + simd.ShortLanes - 1) / simd.ShortLanes * simd.ShortLanes }

func (r *rough) atomsOf(d *dictionary, p hierarchy.Piece) (*roughAtoms, error) {
	if known := r.table[p.Split()].Load(); known != nil {
		return known, nil
	}
	atoms, err := d.smoothAtoms(p)
	if err != nil {
		return nil, err
	}
	width := wholeLanes(p.Size())
	made := &roughAtoms{atoms, make([]int16, len(atoms)*width)}
	for i := range atoms {
		r.unpacked = scratch.Zeroed(r.unpacked, width)
		atoms[i].addTo(p.Lo, r.unpacked[:p.Size()], 1)
		simd.RoundShorts(made.rows[i*width:][:width], r.unpacked, roughNorm)
	}
	r.table[p.Split()].Store(made)
	return made, nil
}

// correlations returns the most that each atom can correlate with the residual, which
// starts at the piece and goes on for whole lanes. Its length on the piece is at most norm.
//
// Rounding n values moves a vector by at most √n/2, and both vectors are rounded.
func (r *rough) correlations(a *roughAtoms, residual []float64, norm float64) []float64 {
	width := len(a.rows) / len(a.atoms)
	r.residual, r.dots, r.bounds = scratch.Sized(r.residual, width), scratch.Sized(r.dots, len(a.atoms)), scratch.Sized(r.bounds, len(a.atoms))
	simd.RoundShorts(r.residual, residual, roughNorm/norm)
	simd.DotShorts(r.dots, a.rows, r.residual)
	rounding, unit := normSlack*roughNorm*math.Sqrt(float64(width)), norm/(roughNorm*roughNorm)
	for i, dot := range r.dots {
		r.bounds[i] = (math.Abs(float64(dot)) + rounding) * unit
	}
	return r.bounds
}

// correlateRoughly offers those smooth atoms of a piece that can pass the cutoff. It
// returns the most that any of them correlates. energy is the residual's on the piece.
func (s *screen) correlateRoughly(p hierarchy.Piece, energy float64) (most float64, err error) {
	a, err := s.rough.atomsOf(s.dictionary, p)
	if err != nil {
		return 0, err
	}
	coverage, norm := s.coverage(p), math.Sqrt(energy+sumSlack*s.residual.energy())
	for i, c := range s.rough.correlations(a, s.drift.previous[p.Lo:], norm) {
		if c*c > s.cutoff*coverage {
			c = s.residual.dot(&a.atoms[i])
			s.offer(candidate{&a.atoms[i], c * c / coverage, c, coverage == 1})
		}
		if c = math.Abs(c); c > most {
			most = c
		}
	}
	return most, nil
}
