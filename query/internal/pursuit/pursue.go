package pursuit

import (
	"cmp"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

const (
	// roundShare is the least gain of a further pick in a round, as a share of the
	// first pick's gain.
	roundShare = 0.5
	// soleShare replaces it in the search for a single pick among exact gains. It is
	// below 1 because the rounding of atoms makes the search's bounds inexact.
	soleShare = 0.98
	// negligible is the share of the signal's energy that is rounding error.
	negligible = 1e-28
	// A round may pick one atom for every nodesPerPick nodes, because the cost of a
	// round grows with the graph.
	nodesPerPick = 1 << 14
)

// pursuit is orthogonal matching pursuit (OMP). With A the atoms chosen so far, each
// round does
//
//	add to A the atom a with the largest gain ⟨r,a⟩²/‖a‖²,
//	c = argmin ‖x - Ac‖²,   r = x - Ac.
//
// It stops when it reaches the Goal, or when no atom gains more than rounding error.
// On large graphs, and after 200 atoms, a round adds several atoms that are nearly
// orthogonal to each other.
//
// See Chen, Singh and Kovačević, section "Approximation", and for the two stopping
// rules scikit-learn's documentation of linear_model.orthogonal_mp.
type pursuit struct {
	screen
	support *support
	energy  float64 // of the signal
}

// Pursue fits x with atoms of the smooth dictionary, or else the constant one.
// With refine it goes on to swap atoms while the error falls.
func Pursue(r *index.Reader, t *hierarchy.Tree, x *index.Signal, smooth, refine bool, goal Goal) (Fit, error) {
	p, err := newPursuit(newDictionary(r, t, smooth), x)
	if err != nil {
		return Fit{}, err
	}
	defer p.residual.release()
	for more := true; more && len(p.support.members) < goal.Atoms && p.residual.energy() > goal.NMSE*p.energy; {
		if more, err = p.round(goal); err != nil {
			return Fit{}, err
		}
	}
	fit, err := p.finish(goal)
	if err != nil || !refine {
		return fit, err
	}
	return p.refine(fit, goal)
}

func newPursuit(d *dictionary, x *index.Signal) (*pursuit, error) {
	if _, _, sparse := x.Sparse(); !sparse && d.tree.Len() >= cutAheadNodes && d.bandwidth > 1 {
		d.cutInBackground()
	}
	r := newResidual(x, d.tree.Len())
	err := r.update(d.reader.Context(), nil)
	p := &pursuit{
		screen:  screen{dictionary: d, residual: r, taken: map[atomKey]bool{}, gainRatios: map[int]float64{}},
		support: newSupport(&r.mask),
		energy:  r.energy(),
	}
	if d.tree.Len() <= exactNodes && d.bandwidth > 1 {
		p.drift, p.rough = newDrift(d.tree.Len()), newRough(d.tree)
	}
	return p, err
}

// round adds one or more atoms and refits. It reports whether another round could
// lower the error.
func (p *pursuit) round(goal Goal) (bool, error) {
	chosen := len(p.support.members)
	most := max(p.tree.Len()/nodesPerPick, (chosen-200)/4)
	most = max(min(most, (goal.Atoms-chosen)/2, 1024), 1)
	share := roundShare
	if most == 1 && p.tree.Len() <= exactNodes && p.residual.missing == nil {
		share = soleShare
	}
	candidates, err := p.run(most, share, negligible*p.energy)
	if err != nil || len(candidates) == 0 {
		return false, err
	}
	picks, err := p.pick(candidates, most, p.residual.energy()-goal.NMSE*p.energy)
	if err != nil {
		return false, err
	}
	for ; len(picks) > 0; picks = picks[:len(picks)/2] {
		if p.add(picks) {
			return true, p.refit()
		}
		if len(picks) == 1 {
			p.taken[picks[0].key()] = true
		}
	}
	// The best atom is a combination of the chosen ones. If that keeps happening, the
	// residual is only rounding error.
	return len(p.taken) < 2*chosen+16, nil
}

// pick takes up to most candidates in the order of their exact gains, and stops once
// those add up to enough. Evaluation is lazy: an estimated gain is made exact only
// when its candidate comes first, and the candidate is then ranked again.
func (p *pursuit) pick(candidates []candidate, most int, enough float64) (picks []candidate, err error) {
	for len(candidates) > 0 && len(picks) < most && enough > 0 {
		c := candidates[0]
		switch {
		case len(picks) > 0 && c.gain < roundShare*picks[0].gain:
			return picks, nil
		case slices.ContainsFunc(picks, func(pick candidate) bool { return interact(pick.piece, c.piece) }):
			candidates = candidates[1:]
		case c.exact:
			picks, candidates, enough = append(picks, c), candidates[1:], enough-c.gain
		default:
			if c, err = p.evaluate(c); err != nil {
				return nil, err
			}
			place, _ := slices.BinarySearchFunc(candidates[1:], c, byGain)
			copy(candidates, candidates[1:place+1])
			candidates[place] = c
		}
	}
	return picks, nil
}

// interact reports whether the atoms of two pieces are likely to explain the same
// part of the signal. That is so if one piece makes up more than 1/32 of the other,
// or if they are siblings. The atoms of one piece are orthogonal and do not
// interact.
func interact(a, b hierarchy.Piece) bool {
	if a.ID > b.ID {
		a, b = b, a
	}
	if a.Contains(b) {
		return a != b && 32*b.Size() > a.Size()
	}
	return b.ID == a.ID+2*a.Size()-1
}

// add adds the picks to the support, unless that would make it linearly dependent.
// It reports whether it did.
func (p *pursuit) add(picks []candidate) bool {
	if !p.support.add(picks) {
		return false
	}
	for _, pick := range picks {
		p.taken[pick.key()] = true
	}
	return true
}

func (p *pursuit) refit() error {
	p.support.solve()
	return cmp.Or(p.residual.update(p.reader.Context(), p.support.scaledAtoms()), p.reader.Err())
}

// finish rounds the coefficients and lists the terms, largest first.
func (p *pursuit) finish(goal Goal) (Fit, error) {
	if p.residual.energy() < 1e-8*p.energy {
		// One step of iterative refinement removes the rounding error of the first
		// rounds, which would dominate so small a residual.
		for i := range p.support.members {
			m := &p.support.members[i]
			m.correlation = p.residual.dot(m.atom)
		}
		if err := p.refit(); err != nil {
			return Fit{}, err
		}
	}
	if p.support.quantize(goal.allowance(p.residual.energy(), p.energy)) {
		if err := p.residual.update(p.reader.Context(), p.support.scaledAtoms()); err != nil {
			return Fit{}, err
		}
	}
	fit := Fit{NMSE: ratio(p.residual.energy(), p.energy)}
	for _, m := range p.support.members {
		fit.Terms = append(fit.Terms, Term{m.piece, m.mode, m.coefficient})
	}
	slices.SortStableFunc(fit.Terms, func(a, b Term) int { return cmp.Compare(math.Abs(b.Coefficient), math.Abs(a.Coefficient)) })
	return fit, nil
}

// ratio returns part/whole, or 0 for a signal without energy.
func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}
