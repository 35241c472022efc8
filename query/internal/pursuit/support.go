package pursuit

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// An atom counts as linearly dependent if less than dependentShare of its energy
// lies outside the span of the others.
const dependentShare = 1e-9

// support is the set of chosen atoms A. It solves the normal equations AᵀA·c = Aᵀx
// by the sparse factorization AᵀA = LᵀDL.
//
// Two atoms overlap only if one's piece contains the other's. In preorder, a row of
// AᵀA is therefore nonzero left of the diagonal only at the atom's ancestors, and
// elimination from the last row to the first causes no fill-in. For k atoms with d
// ancestors each that costs k·d², where a dense factorization costs k³. This is
// Featherstone's LTDL factorization for branch-induced sparsity
// (royfeatherstone.org/spatial).
type support struct {
	mask *mask
	factorization
	spare factorization // the memory in which add tries the next one
	terms []scaledAtom
	steps []float64
}

// factorization holds the members in preorder, and the memory of their rows.
type factorization struct {
	members   []member
	ancestors []int
	rows      []float64
}

type member struct {
	scaledAtom
	correlation float64   // with the residual; solve makes it 0
	ancestors   []int     // the earlier members whose pieces contain this one's, and then itself
	products    []float64 // its inner product with each ancestor
	row         []float64 // its entry of L for each ancestor, and last its entry of D
	added       bool      // by the latest call of add
}

func newSupport(m *mask) *support { return &support{mask: m} }

// add extends the support by some atoms and factors it, unless that would make it
// dependent. It reports whether it did.
func (s *support) add(picks []candidate) bool {
	next, old := &s.spare, s.members
	next.members = next.members[:0]
	for _, pick := range slices.SortedFunc(slices.Values(picks), func(a, b candidate) int { return preorder(a.atom, b.atom) }) {
		before, _ := slices.BinarySearchFunc(old, pick.atom, func(m member, a *atom) int { return preorder(m.atom, a) })
		next.members, old = append(next.members, old[:before]...), old[before:]
		next.members = append(next.members, member{scaledAtom: scaledAtom{atom: pick.atom}, correlation: pick.correlation})
	}
	next.members = append(next.members, old...)
	next.fillRows(s.mask)
	if !next.factor() {
		return false
	}
	s.factorization, s.spare = s.spare, s.factorization
	return true
}

// fillRows sets each member's row to its inner products with its ancestors.
func (f *factorization) fillRows(observed *mask) {
	f.ancestors, f.rows = f.ancestors[:0], f.rows[:0]
	ancestors := make([]int, 0, 64)
	for i := range f.members {
		m := &f.members[i]
		for len(ancestors) > 0 && !f.members[ancestors[len(ancestors)-1]].piece.Contains(m.piece) {
			ancestors = ancestors[:len(ancestors)-1]
		}
		ancestors, m.added = append(ancestors, i), m.products == nil
		if len(m.products) < len(ancestors) {
			m.products = f.extendProducts(m, ancestors, observed)
		}
		first := len(f.rows)
		f.ancestors, f.rows = append(f.ancestors, ancestors...), append(f.rows, m.products...)
		m.ancestors, m.row = f.ancestors[first:], f.rows[first:]
	}
}

// extendProducts returns a member's inner products with its ancestors. It computes
// only those in which one of the two has just been added.
func (f *factorization) extendProducts(m *member, ancestors []int, observed *mask) []float64 {
	unknown := make([]*atom, 0, 64)
	for _, j := range ancestors {
		if m.added || f.members[j].added {
			unknown = append(unknown, f.members[j].atom)
		}
	}
	products, known, computed := make([]float64, len(ancestors)), m.products, observed.products(m.atom, unknown)
	for depth, j := range ancestors {
		if m.added || f.members[j].added {
			products[depth], computed = computed[0], computed[1:]
		} else {
			products[depth], known = known[0], known[1:]
		}
	}
	return products
}

// factor overwrites the rows with L and D. It reports false if the atoms are
// dependent.
func (f *factorization) factor() bool {
	for i := len(f.members) - 1; i >= 0; i-- {
		m := &f.members[i]
		own := len(m.ancestors) - 1
		if !(m.row[own] > dependentShare*m.products[own]) {
			return false
		}
		for depth := own - 1; depth >= 0; depth-- {
			multiplier := m.row[depth] / m.row[own]
			floats.AddScaled(f.members[m.ancestors[depth]].row, -multiplier, m.row[:depth+1])
			m.row[depth] = multiplier
		}
	}
	return true
}

// solve updates the coefficients so that the residual is orthogonal to every member,
// and returns the energy that this removes from the residual.
func (s *support) solve() (gain float64) {
	s.steps = scratch.Zeroed(s.steps, len(s.members))
	steps := s.steps
	for i := len(steps) - 1; i >= 0; i-- {
		m := &s.members[i]
		own := len(m.ancestors) - 1
		left := steps[i] + m.correlation
		for depth, j := range m.ancestors[:own] {
			steps[j] -= m.row[depth] * left
		}
		steps[i] = left / m.row[own]
		gain += left * steps[i]
	}
	for i := range s.members {
		m := &s.members[i]
		for depth, j := range m.ancestors[:len(m.ancestors)-1] {
			steps[i] -= m.row[depth] * steps[j]
		}
		m.coefficient += steps[i]
		m.changed, m.correlation = steps[i] != 0, 0
	}
	return gain
}

// scaledAtoms returns the terms of the fit, valid until the next call.
func (s *support) scaledAtoms() []scaledAtom {
	s.terms = s.terms[:0]
	for i := range s.members {
		s.terms = append(s.terms, s.members[i].scaledAtom)
	}
	return s.terms
}
