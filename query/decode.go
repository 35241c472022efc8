package query

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
	"github.com/piecewise-graph/piecewise/store"
)

// DecodeOptions narrow [Decode] to some nodes. It then reads only the parts of
// the atoms that cover them, unless the code has corrections.
type DecodeOptions struct {
	// Piece is the piece to decode. The default is the root, and so every node.
	Piece int
	// Nodes, if any, are the ids of the nodes to decode, in place of a piece.
	Nodes []string
}

// DecodeResult is a signal restored from its code.
type DecodeResult struct {
	// Nodes are the nodes decoded.
	Nodes store.Nodes `json:"nodes"`
	// Values follow Nodes, and so are in node order. Only a code with a tolerance can
	// have missing ones. They are NaN, which encoding/json refuses to write.
	Values []float64 `json:"values"`
	Stats  Stats     `json:"stats"`
}

// stretch is a run of positions being decoded.
type stretch struct {
	lo     int
	values []float64
}

// Decode adds up a code's atoms and applies its corrections. A code without
// corrections gives a value also where the encoded signal had none, but [Denoise]
// fills gaps better.
func Decode(ctx context.Context, ix *store.Index, code *Code, options DecodeOptions) (*DecodeResult, error) {
	if code == nil || !code.Dictionary.known() {
		return nil, invalidf("the code names no dictionary that exists")
	}
	r, err := begin(ctx, ix)
	if err != nil {
		return nil, err
	}
	if err := r.checkFingerprint("code", code.Fingerprint); err != nil {
		return nil, err
	}
	isCorrected := code.Tolerance != 0 || len(code.Corrections) > 0
	if !isCorrected && options.Piece == 0 && len(options.Nodes) == 0 {
		values := make([]float64, r.tree.Len())
		if err := r.addAtoms([]stretch{{0, values}}, code, false); err != nil {
			return nil, err
		}
		return r.everyNode(values)
	}
	positions, err := r.positionsToDecode(options)
	if err != nil {
		return nil, err
	}
	var values []float64
	if isCorrected {
		values, err = r.decodeCorrected(code, positions)
	} else {
		values = make([]float64, len(positions))
		err = r.addAtoms(intoStretches(positions, values), code, false)
	}
	if err != nil {
		return nil, err
	}
	if len(positions) == r.tree.Len() {
		return r.everyNode(values)
	}
	nodes, err := r.NodesAt(positions)
	if err != nil {
		return nil, err
	}
	ordered := make([]float64, len(values))
	for i, node := range nodes.Numbers() {
		position := r.tree.Positions()[node]
		at := int(position - positions[0])
		if len(options.Nodes) > 0 {
			at, _ = slices.BinarySearch(positions, position)
		}
		ordered[i] = values[at]
	}
	return &DecodeResult{store.Nodes(nodes), ordered, r.stats()}, nil
}

// everyNode returns the result for values at all positions.
func (r *run) everyNode(values []float64) (*DecodeResult, error) {
	nodes, err := r.PieceNodes(r.tree.Root())
	if err != nil {
		return nil, err
	}
	return &DecodeResult{store.Nodes(nodes), r.tree.ToNodeOrder(values), r.stats()}, nil
}

// positionsToDecode returns at least one position, in ascending order.
func (r *run) positionsToDecode(options DecodeOptions) ([]int32, error) {
	if len(options.Nodes) == 0 {
		path, err := r.tree.CheckedPath(options.Piece)
		if err != nil {
			return nil, invalid(err)
		}
		p := path[len(path)-1]
		positions := make([]int32, p.Size())
		for i := range positions {
			positions[i] = int32(p.Lo + i)
		}
		return positions, nil
	}
	if options.Piece != 0 {
		return nil, invalidf("give {node/Nodes} or {piece}, not both")
	}
	ids, err := r.IDs()
	if err != nil {
		return nil, err
	}
	positions := make([]int32, len(options.Nodes))
	for i, id := range options.Nodes {
		node, ok := ids.Lookup(id)
		if !ok {
			return nil, invalidf("the graph has no node %q", id)
		}
		positions[i] = r.tree.Positions()[node]
	}
	slices.Sort(positions)
	return slices.Compact(positions), nil
}

func intoStretches(positions []int32, values []float64) (stretches []stretch) {
	start := 0
	for i, position := range positions {
		if i+1 == len(positions) || positions[i+1] != position+1 {
			stretches, start = append(stretches, stretch{int(positions[start]), values[start : i+1]}), i+1
		}
	}
	return stretches
}

// within returns the parts of the stretches that lie in a piece.
func within(stretches []stretch, p hierarchy.Piece) (parts []stretch) {
	first := sort.Search(len(stretches), func(i int) bool { return stretches[i].lo+len(stretches[i].values) > p.Lo })
	for _, s := range stretches[first:] {
		lo, hi := max(s.lo, p.Lo), min(s.lo+len(s.values), p.Hi)
		if lo >= hi {
			break
		}
		parts = append(parts, stretch{lo, s.values[lo-s.lo : hi-s.lo]})
	}
	return parts
}

func addLevel(stretches []stretch, p hierarchy.Piece, level float64) {
	for _, s := range within(stretches, p) {
		simd.AddConstant(s.values, level)
	}
}

// addAtoms adds a code's atoms to the stretches. With exactly, the sums have the
// same bits on every machine.
func (r *run) addAtoms(stretches []stretch, code *Code, exactly bool) error {
	for _, atom := range code.Atoms {
		if err := r.addAtom(stretches, code.Dictionary, atom, exactly); err != nil {
			return err
		}
	}
	for _, s := range stretches {
		if slices.ContainsFunc(s.values, func(value float64) bool { return !finite(value) }) {
			return invalidf("the code's coefficients are too large for a float64")
		}
	}
	return nil
}

func (r *run) addAtom(stretches []stretch, dictionary Dictionary, atom Atom, exactly bool) error {
	path := r.tree.Path(atom.Piece)
	if path == nil {
		return noSuchAtom(atom)
	}
	p := path[len(path)-1]
	switch {
	case atom.Mode == 0 && (dictionary != Haar || p.ID == 0):
		addLevel(stretches, p, atom.Coefficient/math.Sqrt(float64(p.Size())))
	case dictionary == Haar && atom.Mode == 1 && p.Size() > 1:
		left, right := r.tree.Children(p)
		leftLevel, rightLevel := r.tree.Splits()[p.Split()].HaarLevels()
		addLevel(stretches, left, float64(atom.Coefficient*leftLevel)) // the conversion forbids fusing
		addLevel(stretches, right, float64(atom.Coefficient*rightLevel))
	case dictionary == Smooth && atom.Mode > 0 && atom.Mode < r.tree.Modes(p, r.Header().Bandwidth):
		for _, s := range within(stretches, p) {
			from := s.lo - p.Lo
			vector, first, err := r.Atom(p, atom.Mode, from, from+len(s.values))
			if err != nil {
				return err
			}
			if exactly {
				vector.AddExactly(from-first, s.values, atom.Coefficient)
			} else {
				vector.AddTo(from-first, s.values, atom.Coefficient)
			}
		}
	default:
		return noSuchAtom(atom)
	}
	return r.Err()
}
