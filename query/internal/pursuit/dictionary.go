package pursuit

import (
	"sync/atomic"

	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/storage/packed"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// cacheBytes limits the memory of the atoms that a query has read but not chosen.
const cacheBytes = 64 << 20

// dictionary reads atoms from the index on demand and caches them for one query.
type dictionary struct {
	reader    *index.Reader
	tree      *hierarchy.Tree
	bandwidth int // 1 for the constant dictionary

	pieces   map[int][]atom // all the smooth atoms of a piece
	singles  map[atomKey]*atom
	sketches map[int]*sketch
	bytes    int
	cutAhead atomic.Pointer[map[int]cells] // by piece; see [dictionary.cutInBackground]
}

// sketch is a low-resolution copy of a large piece's atoms: their projection on the
// indicators of a few dozen cells that tile the piece.
type sketch struct {
	cells
	modes []packed.Vector
}

func newDictionary(r *index.Reader, t *hierarchy.Tree, smooth bool) *dictionary {
	d := &dictionary{reader: r, tree: t, bandwidth: 1, pieces: map[int][]atom{}, singles: map[atomKey]*atom{}, sketches: map[int]*sketch{}}
	if smooth {
		d.bandwidth = r.Header().Bandwidth
	}
	return d
}

// reserve counts bytes against the cache, which it empties first if they do not fit.
func (d *dictionary) reserve(bytes int) {
	if d.bytes += bytes; d.bytes > cacheBytes {
		clear(d.pieces)
		clear(d.singles)
		d.bytes = bytes
	}
}

// smoothAtoms returns a piece's atoms from mode 1 on.
func (d *dictionary) smoothAtoms(p hierarchy.Piece) ([]atom, error) {
	if d.tree.Modes(p, d.bandwidth) == 1 {
		return nil, nil
	}
	if atoms, ok := d.pieces[p.ID]; ok {
		return atoms, nil
	}
	vectors, err := d.reader.Atoms(p)
	if err != nil {
		return nil, err
	}
	atoms := make([]atom, len(vectors))
	for i, vector := range vectors {
		atoms[i] = atom{p, i + 1, vector}
	}
	d.reserve(len(vectors) * (packed.Size(p.Size()) + 64))
	d.pieces[p.ID] = atoms
	return atoms, nil
}

// smoothAtom reads one smooth atom without the others of its piece.
func (d *dictionary) smoothAtom(p hierarchy.Piece, mode int) (*atom, error) {
	a := &atom{piece: p, mode: mode}
	if known := d.singles[a.key()]; known != nil {
		return known, nil
	}
	var err error
	if a.values, _, err = d.reader.Atom(p, mode, 0, p.Size()); err != nil {
		return nil, err
	}
	d.reserve(len(a.values))
	d.singles[a.key()] = a
	return a, nil
}

func (d *dictionary) sketch(p hierarchy.Piece) (*sketch, error) {
	if known := d.sketches[p.ID]; known != nil {
		return known, nil
	}
	modes, err := d.reader.Sketch(p)
	if err != nil {
		return nil, err
	}
	k := &sketch{d.cellsOf(p), modes}
	d.sketches[p.ID] = k
	return k, nil
}
