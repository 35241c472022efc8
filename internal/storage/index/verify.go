package index

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/dense"
	"github.com/piecewise-graph/piecewise/internal/storage/damage"
	"github.com/piecewise-graph/piecewise/internal/storage/packed"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// listedFaults is how many damaged records Verify names.
const listedFaults = 10

// Verify checks every record, and then what the records say.
func (r *Reader) Verify() error {
	if err := errors.Join(r.explain(r.bolt.CheckMeta()), r.verifyChunks()); err != nil {
		return err
	}
	if _, err := r.IDs(); err != nil {
		return err
	}
	if _, err := r.readMap(); err != nil {
		return err
	}
	t, err := r.Tree()
	if err != nil {
		return err
	}
	g, err := r.Graph()
	if err != nil {
		return err
	}
	if err := verifyTree(t, g, &r.header); err != nil {
		return r.Damaged(err)
	}
	return r.verifyAtoms(t)
}

func (r *Reader) verifyChunks() error {
	var faults []error
	f, sums, damaged := fetcher{Reader: r}, newChecksums(&r.header), 0
	for s := range sections {
		for chunk := range r.header.chunks(s) {
			payload, err := f.fetch(s, chunk, r.header.chunks(s)-chunk-1)
			switch {
			case err == nil:
				sums.note(s, chunk, payload)
			case !errors.Is(err, damage.ErrCorrupt):
				return err
			default:
				if damaged++; damaged <= listedFaults {
					faults = append(faults, err)
				}
			}
		}
	}
	if damaged > listedFaults {
		faults = append(faults, fmt.Errorf("and %d more chunks", damaged-listedFaults))
	}
	if damaged == 0 && sums.fingerprint() != r.header.Fingerprint {
		return r.Damaged(errors.New("the chunks do not match the fingerprint"))
	}
	return errors.Join(faults...)
}

// verifyTree recomputes every connected flag in one pass up the tree, joining
// components along the edges that each split cuts.
func verifyTree(t *hierarchy.Tree, g *csr.Graph, h *Header) error {
	sets := csr.NewSets(g.Len())
	components := slices.Repeat([]int32{1}, g.Len()) // a piece's count stands at its Lo
	for i, s := range slices.Backward(t.Splits()) {
		components[s.Lo] += components[s.Mid]
		lo, hi, otherLo, otherHi := s.Lo, s.Mid, s.Mid, s.Hi
		if hi-lo > otherHi-otherLo {
			lo, hi, otherLo, otherHi = otherLo, otherHi, lo, hi
		}
		for v := lo; v < hi; v++ {
			for _, u := range g.Neighbors(v) {
				if otherLo <= u && u < otherHi && sets.Join(u, v) {
					components[s.Lo]--
				}
			}
		}
		if p := t.SplitPiece(i); t.Connected(p) != (components[s.Lo] == 1) {
			return fmt.Errorf("piece %d has the wrong connected flag", p.ID)
		}
	}
	if int(components[0]) != h.Components || t.Depth() != h.Depth {
		return errors.New("the header has the wrong depth or number of components")
	}
	return nil
}

func (r *Reader) verifyAtoms(t *hierarchy.Tree) (err error) {
	if _, err := r.directory(); err != nil {
		return err
	}
	values := make([]float64, t.Len())
	t.Walk(t.Root(), func(p hierarchy.Piece) bool {
		if err != nil || p.Size() <= SolvedNodes {
			return false
		}
		err = r.verifyPiece(t, p, values[:p.Size()])
		return true
	})
	return err
}

func (r *Reader) verifyPiece(t *hierarchy.Tree, p hierarchy.Piece, values []float64) (err error) {
	var sketches []packed.Vector
	if p.Size() > SketchedNodes && t.Connected(p) {
		if sketches, err = r.Sketch(p); err != nil {
			return err
		}
	}
	for mode := 1; mode < t.Modes(p, r.header.Bandwidth); mode++ {
		atom, _, err := r.Atom(p, mode, 0, p.Size())
		if err != nil {
			return err
		}
		clear(values)
		if atom.AddTo(0, values, 1); math.Abs(atom.Dot(0, values)-1) > 1e-5 {
			return r.Damaged(fmt.Errorf("mode %d of piece %d is not a unit vector", mode, p.ID))
		}
		if sketches == nil {
			continue
		}
		// The slack is for the rounding of both.
		exact := sketch(values, p.Lo, t.Cells(nil, p, SketchCells))
		if sketches[mode-1].Dot(0, exact) < math.Sqrt(dense.Dot(exact, exact))-0.05 {
			return r.Damaged(fmt.Errorf("mode %d of piece %d does not match its sketch", mode, p.ID))
		}
	}
	return nil
}

// sketch returns the products of values, which start at position lo, with the
// unit indicators of the cells that end at ends.
func sketch(values []float64, lo int, ends []int32) []float64 {
	products := make([]float64, len(ends))
	for i, end := range ends {
		size := int(end) - lo
		for _, value := range values[:size] {
			products[i] += value
		}
		products[i] /= math.Sqrt(float64(size))
		values, lo = values[size:], int(end)
	}
	return products
}
