// Package hierarchy is the inside of tree.Tree: the decomposition tree, with
// the nodes ordered so that every piece is one range of positions.
package hierarchy

import (
	"context"
	"errors"
	"fmt"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/format1"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/tree/partition"
)

// Tree is immutable, and so are the slices that its methods return.
type Tree struct {
	order     []int32
	positions func() []int32 // made on first use, since many queries need none
	splits    []Split
	loose     []bool // beside splits
	depth     int
}

// Split is a piece of two nodes or more: its children meet at Mid.
type Split struct{ Lo, Mid, Hi int32 }

// Piece covers the positions Lo to Hi-1. Ids count the pieces in preorder.
type Piece struct{ ID, Lo, Hi int }

// Size returns the number of nodes.
func (p Piece) Size() int { return p.Hi - p.Lo }

// Split returns the piece's index in Tree.Splits, unless it is a leaf. Of the
// pieces before it in preorder, Lo are leaves.
func (p Piece) Split() int { return p.ID - p.Lo }

// Contains reports whether q is p or lies below it.
func (p Piece) Contains(q Piece) bool { return p.Lo <= q.Lo && q.Hi <= p.Hi }

// Build partitions a graph, reporting progress as partition.Split does.
func Build(ctx context.Context, g *csr.Graph, method partition.Method, finished func(nodes int)) (*Tree, error) {
	result, err := partition.Split(ctx, g, method, finished)
	if errors.Is(err, partition.ErrTooDeep) {
		return nil, option.Errorf("the paper's partition would store each node more than %d times, as happens around hubs; "+
			"use the default, {partition balanced}", partition.PaperLimit(g.Len()))
	}
	if err != nil {
		return nil, err
	}
	return assemble(result)
}

// Len returns the number of nodes.
func (t *Tree) Len() int { return len(t.order) }

// Depth returns the depth of the deepest leaf; the root's is 0.
func (t *Tree) Depth() int { return t.depth }

// Order returns the node at each position.
func (t *Tree) Order() []int32 { return t.order }

// Positions returns the position of each node.
func (t *Tree) Positions() []int32 { return t.positions() }

// Splits returns the N-1 pieces that are not leaves, in preorder. That is the
// fast way over the whole tree: forwards for a pass down, backwards for one up.
func (t *Tree) Splits() []Split { return t.splits }

// SplitPiece returns the piece of Splits()[i].
func (t *Tree) SplitPiece(i int) Piece {
	s := t.splits[i]
	return Piece{i + int(s.Lo), int(s.Lo), int(s.Hi)}
}

// Root returns the piece of all nodes.
func (t *Tree) Root() Piece { return Piece{0, 0, t.Len()} }

// Children returns the two halves of a piece that is not a leaf.
func (t *Tree) Children(p Piece) (left, right Piece) {
	mid := int(t.splits[p.Split()].Mid)
	return Piece{p.ID + 1, p.Lo, mid}, Piece{p.ID + 2*(mid-p.Lo), mid, p.Hi}
}

// Connected reports whether a piece's subgraph is connected.
func (t *Tree) Connected(p Piece) bool { return p.Size() == 1 || !t.loose[p.Split()] }

// Modes returns how many atoms a piece has, its constant one included.
func (t *Tree) Modes(p Piece, bandwidth int) int {
	if !t.Connected(p) {
		return 1
	}
	return min(bandwidth, p.Size())
}

// Path returns the pieces from the root down to the one with the id, or nil if
// there is no such piece.
func (t *Tree) Path(id int) []Piece {
	if id < 0 || id >= 2*t.Len()-1 {
		return nil
	}
	return t.descend(func(p Piece) bool { return p.ID == id }, func(right Piece) bool { return id >= right.ID })
}

// CheckedPath is Path for an id that a user gave.
func (t *Tree) CheckedPath(id int) ([]Piece, error) {
	path := t.Path(id)
	if path == nil {
		return nil, fmt.Errorf("there is no piece %d; the pieces are 0 to %d", id, 2*t.Len()-2)
	}
	return path, nil
}

// PathTo returns the pieces that hold a position, from the root to its leaf.
func (t *Tree) PathTo(position int) []Piece {
	return t.descend(func(p Piece) bool { return p.Size() == 1 }, func(right Piece) bool { return position >= right.Lo })
}

func (t *Tree) descend(arrived, turnRight func(Piece) bool) []Piece {
	path := append(make([]Piece, 0, 32), t.Root())
	for p := t.Root(); !arrived(p); path = append(path, p) {
		var right Piece
		if p, right = t.Children(p); turnRight(right) {
			p = right
		}
	}
	return path
}

// Walk visits p and the pieces below it in preorder, and goes below a piece
// only if visit returns true.
func (t *Tree) Walk(p Piece, visit func(Piece) bool) {
	for visit(p) && p.Size() > 1 {
		var left Piece
		left, p = t.Children(p)
		t.Walk(left, visit)
	}
}

// Cells appends to ends the upper bounds of count pieces, about equal in size,
// that tile p in order. The count is at most p's size.
func (t *Tree) Cells(ends []int32, p Piece, count int) []int32 {
	if count == 1 {
		return append(ends, int32(p.Hi))
	}
	return t.splitCells(ends, p.Split(), count)
}

// splitCells is Cells for two or more, by the piece's index among the splits.
func (t *Tree) splitCells(ends []int32, split, count int) []int32 {
	s := t.splits[split]
	if count == 2 {
		return append(ends, s.Mid, s.Hi)
	}
	left := int(s.Mid - s.Lo)
	share := format1.FirstChildCells(count, left, int(s.Hi-s.Mid))
	if share == 1 {
		ends = append(ends, s.Mid)
	} else {
		ends = t.splitCells(ends, split+1, share)
	}
	if count-share == 1 {
		return append(ends, s.Hi)
	}
	return t.splitCells(ends, split+left, count-share)
}
