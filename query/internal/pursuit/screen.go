package pursuit

import (
	"cmp"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

const (
	// exactNodes is the largest graph on which every atom that could be the best is
	// correlated in full. Larger graphs rank atoms by estimated gains.
	exactNodes = 8192
	// coarseCells is the number of cells over which a small piece's coarse energy is
	// measured.
	coarseCells = 16
	// initialGainRatio is the gain expected of a piece's best atom, as a share of the
	// piece's coarse energy, until its atoms have been read once.
	initialGainRatio = 0.7
	// sketchCorrection makes up for the energy that an atom loses in its sketch.
	// Without it, an atom that is nearly tied with the best would not be read in full.
	sketchCorrection = 1.08
)

// candidate is an atom with its gain, which is either exact or estimated.
type candidate struct {
	*atom       // without its values if the gain comes from a sketch
	gain        float64
	correlation float64
	exact       bool
}

func byGain(a, b candidate) int {
	if a.gain != b.gain {
		return cmp.Compare(b.gain, a.gain)
	}
	return preorder(a.atom, b.atom)
}

// unreadPiece is a piece that is too small to have a sketch, and whose atoms may be
// worth reading.
type unreadPiece struct {
	piece        hierarchy.Piece
	coarseEnergy float64 // Σ size·(cell's mean - piece's mean)² of the residual
	expectedGain float64
}

// screen finds the atoms of largest gain by branch and bound on the tree. By the
// Cauchy-Schwarz inequality, no atom of a piece or of its descendants gains more
// than the residual's energy on that piece. A subtree whose energy is below the
// cutoff is therefore skipped.
type screen struct {
	*dictionary
	residual *residual
	taken    map[atomKey]bool
	drift    *drift // nil above exactNodes
	rough    rough  // used with drift
	// gainRatios holds, by piece, the best gain divided by the coarse energy when its
	// atoms were last read.
	gainRatios map[int]float64

	share    float64 // a candidate needs this share of the best gain
	capacity int     // the most candidates to keep
	cutoff   float64 // the gain that a new candidate must exceed
	found    []candidate
	unread   []unreadPiece
	ends     []int32
	sums     [index.SketchCells]float64
}

// run returns the best candidates in descending order of gain: the wanted number,
// and some more in case those prove unusable. Each gains more than floor, and at
// least the given share of the best gain.
func (s *screen) run(wanted int, share, floor float64) ([]candidate, error) {
	s.capacity, s.share, s.cutoff, s.found, s.unread = 4*wanted+12, share, floor, s.found[:0], s.unread[:0]
	if s.drift != nil {
		s.drift.measure(s.residual)
	}
	root := s.tree.Root()
	if err := s.visit(root, s.residual.over(root.Lo, root.Hi)); err != nil {
		return nil, err
	}
	s.trimUnread()
	s.trim()
	worthReading := s.cutoff
	if len(s.found) >= wanted {
		worthReading = s.found[wanted-1].gain
	}
	for _, p := range s.unread {
		if p.expectedGain <= max(worthReading, s.cutoff) {
			break
		}
		best, err := s.correlate(p.piece)
		if err != nil {
			return nil, err
		}
		s.gainRatios[p.piece.ID] = best / p.coarseEnergy
	}
	s.trim()
	return s.found, nil
}

func (s *screen) visit(p hierarchy.Piece, m simd.Moments) error {
	constant := s.residual.constantGain(p, m)
	if constant > s.cutoff {
		a := &atom{piece: p}
		s.offer(candidate{a, constant, m.Sum * a.constantValue(), true})
	}
	if p.Size() == 1 {
		return nil
	}
	// Smooth atoms are orthogonal to the constant one, so its gain comes off their
	// bound. That does not hold if values are missing.
	if bound := m.Energy - constant*s.complete(p); bound > s.cutoff && s.tree.Modes(p, s.bandwidth) > 1 {
		if err := s.visitSmooth(p, m.Energy, constant); err != nil {
			return err
		}
	}
	first, second := s.tree.Children(p)
	ofFirst := s.residual.over(first.Lo, first.Hi)
	ofSecond := m.Minus(ofFirst)
	if ofSecond.Energy > ofFirst.Energy {
		first, second, ofFirst, ofSecond = second, first, ofSecond, ofFirst
	}
	if ofFirst.Energy > s.cutoff {
		if err := s.visit(first, ofFirst); err != nil {
			return err
		}
	}
	if ofSecond.Energy > s.cutoff {
		return s.visit(second, ofSecond)
	}
	return nil
}

// complete returns 1 if a piece misses no value, and otherwise 0.
func (s *screen) complete(p hierarchy.Piece) float64 {
	return float64(max(1-len(s.residual.missingIn(p.Lo, p.Hi)), 0))
}

// coverage returns the share of a piece's nodes that are observed. It stands in for
// the share of an atom's energy that lies on them.
func (s *screen) coverage(p hierarchy.Piece) float64 {
	return max(s.residual.observed(p), 1) / float64(p.Size())
}

func (s *screen) visitSmooth(p hierarchy.Piece, energy, constant float64) error {
	switch {
	case s.drift != nil:
		if most := s.drift.advance(p); most*most/s.coverage(p) <= s.cutoff {
			return nil
		}
		most, err := s.correlateRoughly(p, energy)
		s.drift.record(p, (1+tieTolerance)*most)
		return err
	case p.Size() > index.SketchedNodes:
		return s.estimateFromSketch(p)
	}
	s.estimateFromCells(p, constant)
	return nil
}

// correlate offers each smooth atom of a piece and returns the best gain.
func (s *screen) correlate(p hierarchy.Piece) (best float64, err error) {
	atoms, err := s.smoothAtoms(p)
	coverage := s.coverage(p)
	for i := range atoms {
		c := s.residual.dot(&atoms[i])
		best = max(best, c*c/coverage)
		s.offer(candidate{&atoms[i], c * c / coverage, c, coverage == 1})
	}
	return best, err
}

// estimateFromSketch offers each smooth atom of a piece, with a gain estimated from
// its sketch.
func (s *screen) estimateFromSketch(p hierarchy.Piece) error {
	k, err := s.sketch(p)
	if err != nil {
		return err
	}
	s.residual.cellSums(s.sums[:], p.Lo, k.ends)
	for i, scale := range k.scales {
		s.sums[i] *= scale
	}
	coverage := s.coverage(p)
	for i, mode := range k.modes {
		c := mode.Dot(0, s.sums[:])
		if gain := sketchCorrection * c * c / coverage; gain > s.cutoff {
			s.offer(candidate{atom: &atom{piece: p, mode: i + 1}, gain: gain})
		}
	}
	return s.reader.Err()
}

// estimateFromCells predicts a piece's best gain without reading its atoms, from the
// residual's coarse energy: the between-cell sum of squares. Noise has enough energy
// to pass the bound, but little of it is in the cells' means, which is where smooth
// atoms gain.
func (s *screen) estimateFromCells(p hierarchy.Piece, constant float64) {
	s.ends = s.tree.Cells(s.ends[:0], p, min(coarseCells, p.Size()))
	s.residual.cellSums(s.sums[:], p.Lo, s.ends)
	energy, lo := 0.0, int32(p.Lo)
	for i, end := range s.ends {
		energy, lo = energy+s.sums[i]*s.sums[i]/float64(end-lo), end
	}
	coarseEnergy := energy/s.coverage(p) - constant
	expectedGain := initialGainRatio * coarseEnergy
	if expectedGain > s.cutoff {
		if gainRatio, tried := s.gainRatios[p.ID]; tried {
			expectedGain = min(1, 1.3*gainRatio) * coarseEnergy
		}
	}
	if expectedGain > s.cutoff {
		if s.unread = append(s.unread, unreadPiece{p, coarseEnergy, expectedGain}); len(s.unread) > 8*s.capacity {
			s.trimUnread()
		}
	}
}

func (s *screen) trimUnread() {
	slices.SortFunc(s.unread, func(a, b unreadPiece) int {
		return cmp.Or(cmp.Compare(b.expectedGain, a.expectedGain), cmp.Compare(a.piece.ID, b.piece.ID))
	})
	s.unread = s.unread[:min(len(s.unread), s.capacity)]
}

func (s *screen) offer(c candidate) {
	if s.bandwidth == 1 { // counts give many ties, which the last bits of a sum must not decide
		c.gain = Shorten(c.gain, 26)
	}
	if c.gain <= s.cutoff || s.taken[c.key()] {
		return
	}
	s.cutoff = max(s.cutoff, s.share*c.gain)
	if s.found = append(s.found, c); len(s.found) > 2*s.capacity {
		s.trim()
	}
}

func (s *screen) trim() {
	s.found = slices.DeleteFunc(s.found, func(c candidate) bool { return c.gain < s.cutoff })
	slices.SortFunc(s.found, byGain)
	if len(s.found) >= s.capacity {
		s.found = s.found[:s.capacity]
		s.cutoff = s.found[s.capacity-1].gain
	}
}

// evaluate makes a candidate's gain exact, reading its atom if need be.
func (s *screen) evaluate(c candidate) (_ candidate, err error) {
	if c.values == nil {
		if c.atom, err = s.smoothAtom(c.piece, c.mode); err != nil {
			return c, err
		}
		c.correlation = s.residual.dot(c.atom)
	}
	energy := 1.0
	if coverage := s.coverage(c.piece); coverage < 1 {
		// The floor penalizes an atom that lies mostly on missing nodes, whose
		// coefficient would rest on a few small values.
		energy = max(s.residual.products(c.atom, []*atom{c.atom})[0], coverage/4)
	}
	// In a tie the constant atom wins, as it assumes the least about missing nodes.
	c.gain, c.exact = (1-tieTolerance)*c.correlation*c.correlation/energy, true
	return c, nil
}
