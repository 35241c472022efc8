package window

import (
	"context"
	"math/bits"
	"math/rand/v2"

	"github.com/piecewise-graph/piecewise/internal/geo/kdtree"
	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// Graph is what windows are made from.
type Graph struct {
	Tree *hierarchy.Tree
	// Rows reads the rows of the positions lo to hi-1, as index.Reader.Rows does.
	Rows func(lo, hi int) (*csr.Graph, error)
	// Point returns where the node at a position lies, with a NaN for x if that is
	// unknown. It is nil for a graph without positions.
	Point func(position int) kdtree.Point
}

// New returns the windows whose finest cells have at most cellSize nodes. With a
// cellSize of 1 every node is a window.
func New(ctx context.Context, g Graph, cellSize int) (*Set, error) {
	b := &builder{Set: new(Set), Graph: g, pieces: map[int]int32{}}
	cells := cellsOf(g.Tree, cellSize)
	b.addCells(cells)
	b.addPieces(g.Tree.Root())
	l, err := b.finestLevel(cells)
	for ; err == nil && len(l.cells) > 2; err = ctx.Err() {
		b.addPairs(l)
		b.addBalls(l)
		b.addStrips(l)
		b.addCircles(l)
		for finer := l; len(l.cells) == len(finer.cells); {
			cellSize *= 2
			l = b.coarsen(finer, cellsOf(g.Tree, cellSize))
		}
	}
	if err != nil {
		return nil, err
	}
	for w, hash := range b.hashes {
		b.digest = b.digest*0x100000001b3 + hash + uint64(b.sizes[w])
	}
	return b.Set, nil
}

// cellsOf returns the largest pieces of at most size nodes, in order.
func cellsOf(t *hierarchy.Tree, size int) (cells []hierarchy.Piece) {
	size = max(1, min(size, t.Len()-1))
	t.Walk(t.Root(), func(p hierarchy.Piece) bool {
		if p.Size() <= size {
			cells = append(cells, p)
		}
		return p.Size() > size
	})
	return cells
}

type builder struct {
	*Set
	Graph
	pieces map[int]int32 // the window of each piece, by its id
	// A window's hash is the sum of its cells' random ones, so equal windows have equal
	// hashes however they were put together.
	hashes []uint64
	known  []int32 // a hash table with linear probing: 1 + a window, or 0
}

func (b *builder) addCells(cells []hierarchy.Piece) {
	random := rand.NewPCG(1, 1)
	const windowsPerCell, stepsPerCell = 14, 42 // as on a street network
	b.known = make([]int32, 1<<bits.Len(uint(2*windowsPerCell*len(cells))))
	b.hashes, b.steps = make([]uint64, 0, windowsPerCell*len(cells)), make([]step, 0, stepsPerCell*len(cells))
	b.sizes, b.ends = make([]int32, 0, cap(b.hashes)), make([]int32, 0, cap(b.hashes))
	for i, cell := range cells {
		b.pieces[cell.ID] = int32(i)
		b.bounds, b.sizes, b.ends = append(b.bounds, int32(cell.Lo)), append(b.sizes, int32(cell.Size())), append(b.ends, 0)
		b.hashes = append(b.hashes, random.Uint64())
		*b.slot(b.hashes[i]) = int32(i) + 1
	}
	b.bounds = append(b.bounds, int32(b.Tree.Len()))
}

// addPieces adds the pieces between the root and the finest cells, and returns p's window.
func (b *builder) addPieces(p hierarchy.Piece) int32 {
	if w, isCell := b.pieces[p.ID]; isCell {
		return w
	}
	left, right := b.Tree.Children(p)
	parts := []int32{b.addPieces(left), b.addPieces(right)}
	if p.Size() < b.Tree.Len() {
		b.pieces[p.ID] = b.union(parts, p.Size())
	}
	return b.pieces[p.ID]
}

// add returns the window that is the union of disjoint ones. It returns -1 for one of
// over half the graph, which says no more than its complement.
func (b *builder) add(parts []int32) int32 { return b.union(parts, b.Tree.Len()/2) }

func (b *builder) union(parts []int32, mostNodes int) int32 {
	hash, size := uint64(0), int32(0)
	for _, part := range parts {
		hash, size = hash+b.hashes[part], size+b.sizes[part]
	}
	if int(size) > mostNodes {
		return -1
	}
	slot := b.slot(hash)
	if *slot > 0 {
		return *slot - 1
	}
	w, first := int32(b.Len()), parts[0]
	for _, part := range parts[1:] {
		b.steps, first = append(b.steps, step{w, first, part}), w
	}
	b.hashes, b.sizes, b.ends = append(b.hashes, hash), append(b.sizes, size), append(b.ends, int32(len(b.steps)))
	if *slot = w + 1; 2*b.Len() > len(b.known) {
		b.known = make([]int32, 2*len(b.known))
		for w, hash := range b.hashes {
			*b.slot(hash) = int32(w) + 1
		}
	}
	return w
}

// slot returns the entry of known that holds a hash's window, or is free for it. A map
// would hash the hashes again, which took a quarter of the time of New.
func (b *builder) slot(hash uint64) *int32 {
	for i := hash; ; i++ {
		if slot := &b.known[i&uint64(len(b.known)-1)]; *slot == 0 || b.hashes[*slot-1] == hash {
			return slot
		}
	}
}

// level is one cut of the tree into cells, with their quotient graph.
type level struct {
	cells   []hierarchy.Piece
	windows []int32 // of the cells
	csr.Graph
	seen []int32 // for each cell, the last search that reached it
	mark int32
}

func (b *builder) newLevel(cells []hierarchy.Piece) *level {
	l := &level{cells: cells, seen: make([]int32, len(cells)), Graph: csr.Graph{Offsets: make([]int32, 1, len(cells)+1)}}
	for _, cell := range cells {
		l.windows = append(l.windows, b.pieces[cell.ID])
	}
	return l
}

// begin starts a search from a cell.
func (l *level) begin(cell int32) {
	l.mark++
	l.seen[cell] = l.mark
}

// reach reports whether this search meets the cell for the first time.
func (l *level) reach(cell int32) bool {
	first := l.seen[cell] != l.mark
	l.seen[cell] = l.mark
	return first
}

// addRow gives the next cell its neighbors, from the targets of its members.
func (l *level) addRow(targets, cellOf []int32) {
	l.begin(int32(l.Len()))
	for _, target := range targets {
		if cell := cellOf[target]; l.seen[cell] != l.mark {
			l.seen[cell], l.Targets = l.mark, append(l.Targets, cell)
		}
	}
	l.Offsets = append(l.Offsets, int32(len(l.Targets)))
}

// finestLevel reads the graph in blocks, so that a large one is never held whole.
func (b *builder) finestLevel(cells []hierarchy.Piece) (*level, error) {
	const block = 8192
	l, cellOf := b.newLevel(cells), make([]int32, b.Tree.Len())
	for i, cell := range cells {
		for v := cell.Lo; v < cell.Hi; v++ {
			cellOf[v] = int32(i)
		}
	}
	for len(cells) > 0 {
		lo, count := cells[0].Lo, 1
		for count < len(cells) && cells[count].Hi-lo <= block {
			count++
		}
		rows, err := b.Rows(lo, cells[count-1].Hi)
		if err != nil {
			return nil, err
		}
		for _, cell := range cells[:count] {
			l.addRow(rows.Targets[rows.Offsets[cell.Lo-lo]:rows.Offsets[cell.Hi-lo]], cellOf)
		}
		cells = cells[count:]
	}
	return l, nil
}

func (b *builder) coarsen(finer *level, cells []hierarchy.Piece) *level {
	l, cellOf, firsts := b.newLevel(cells), make([]int32, len(finer.cells)), []int{0}
	for i, cell := range finer.cells {
		if cellOf[i] = int32(len(firsts) - 1); cell.Hi == cells[cellOf[i]].Hi {
			firsts = append(firsts, i+1)
		}
	}
	for i := range cells {
		l.addRow(finer.Targets[finer.Offsets[firsts[i]]:finer.Offsets[firsts[i+1]]], cellOf)
	}
	return l
}
