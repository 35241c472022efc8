package pursuit

import (
	"context"
	"slices"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

const (
	tileLen     = 2048 // small enough for a tile to stay in the L1 cache
	groupLen    = simd.GroupLen
	tilesPerJob = 32
)

// tile is a stretch of the residual, with its prefix sums at every groupLen values.
type tile struct {
	values [tileLen]float64
	before [tileLen/groupLen + 1]simd.Moments
}

var tiles = sync.Pool{New: func() any { return new(tile) }}

// residual is the signal minus its fit, and 0 where the signal is missing. Prefix
// sums give any piece's sum and energy in constant time. A stretch that neither a
// sparse signal nor a chosen atom touches has no tile and costs nothing.
type residual struct {
	mask
	signal *index.Signal
	nodes  int
	tiles  []*tile
	before []simd.Moments // the totals before each tile
	built  bool
}

func newResidual(x *index.Signal, nodes int) *residual {
	count := (nodes + tileLen - 1) / tileLen
	r := &residual{signal: x, nodes: nodes, tiles: make([]*tile, count+1), before: make([]simd.Moments, count+1)}
	if x.Missing() > 0 {
		r.mask = newMask(x.Values())
	}
	return r
}

func (r *residual) release() {
	for _, t := range r.tiles {
		if t != nil {
			tiles.Put(t)
		}
	}
	r.tiles = nil
}

// scaledAtom is an atom with its coefficient in the fit.
type scaledAtom struct {
	*atom
	coefficient float64
	changed     bool // since the last update
}

// update sets the residual to the signal minus the terms. It rebuilds only the tiles
// that a changed term overlaps.
func (r *residual) update(ctx context.Context, terms []scaledAtom) error {
	count := len(r.tiles) - 1
	err := parallel.For(ctx, (count+tilesPerJob-1)/tilesPerJob, func(_, job int) error {
		first, last := job*tilesPerJob, min((job+1)*tilesPerJob, count)
		near := terms
		if count > tilesPerJob {
			near = overlapping(nil, terms, first*tileLen, last*tileLen)
		}
		var buffer [128]scaledAtom
		over := buffer[:0]
		for i := first; i < last; i++ {
			over = overlapping(over[:0], near, i*tileLen, (i+1)*tileLen)
			if !r.built || slices.ContainsFunc(over, func(t scaledAtom) bool { return t.changed }) {
				r.rebuild(i, over)
			}
		}
		return nil
	})
	r.built = true
	for i, t := range r.tiles[:count] {
		r.before[i+1] = r.before[i]
		if t != nil {
			r.before[i+1] = r.before[i].Plus(t.before[len(t.before)-1])
		}
	}
	return err
}

func overlapping(dst, terms []scaledAtom, lo, hi int) []scaledAtom {
	for _, t := range terms {
		if t.piece.Lo < hi && lo < t.piece.Hi {
			dst = append(dst, t)
		}
	}
	return dst
}

func (r *residual) rebuild(i int, terms []scaledAtom) {
	lo, hi := i*tileLen, min((i+1)*tileLen, r.nodes)
	positions, values, sparse := r.signal.Sparse()
	from, _ := slices.BinarySearch(positions, int32(lo))
	to, _ := slices.BinarySearch(positions, int32(hi))
	if r.tiles[i] == nil {
		if sparse && from == to && len(terms) == 0 {
			return
		}
		r.tiles[i] = tiles.Get().(*tile)
	}
	x := r.tiles[i].values[:]
	if sparse {
		clear(x)
		for k := from; k < to; k++ {
			x[int(positions[k])-lo] = values[k]
		}
	} else {
		clear(x[copy(x, r.signal.Values()[lo:hi]):])
	}
	// The constant atoms that span the tile are subtracted together and first, so that
	// a large offset cannot round the smaller terms away.
	spans := func(t scaledAtom) bool { return t.mode == 0 && t.piece.Lo <= lo && hi <= t.piece.Hi }
	offset := 0.0
	for _, t := range terms {
		if spans(t) {
			offset += t.coefficient * t.constantValue()
		}
	}
	simd.AddConstant(x[:hi-lo], -offset)
	for _, t := range terms {
		if from, to := max(lo, t.piece.Lo), min(hi, t.piece.Hi); !spans(t) {
			t.addTo(from, x[from-lo:to-lo], -t.coefficient)
		}
	}
	r.erase(lo, x[:hi-lo])
	simd.RunningMoments(r.tiles[i].before[:], x)
}

// upTo returns the sum and energy from the start of a position's tile up to, but not
// including, that position.
func (r *residual) upTo(position uint) (m simd.Moments) {
	t, at := r.tiles[position/tileLen], position%tileLen
	if t == nil {
		return m
	}
	m = t.before[at/groupLen]
	for _, value := range t.values[at&^(groupLen-1) : at] {
		m.Sum += value
		m.Energy += value * value
	}
	return m
}

// over returns the sum and energy of the positions lo to hi-1.
func (r *residual) over(lo, hi int) simd.Moments {
	return r.before[hi/tileLen].Minus(r.before[lo/tileLen]).Plus(r.upTo(uint(hi)).Minus(r.upTo(uint(lo))))
}

func (r *residual) energy() float64 { return r.before[len(r.before)-1].Energy }

// cellSums writes the residual's sum on each of a run of cells. The first cell
// starts at lo, and cell i ends at ends[i].
func (r *residual) cellSums(sums []float64, lo int, ends []int32) {
	previous := r.sumBefore(uint(lo))
	for i, end := range ends {
		total := r.sumBefore(uint(end))
		sums[i], previous = total-previous, total
	}
}

// firstOfGroup has, for each place in a group, a 1 for the values before it.
var firstOfGroup = [groupLen][groupLen - 1]float64{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {1, 1, 1}}

// sumBefore returns the sum of all values before a position. Cells end anywhere, so
// a loop over the rest of the group would be mispredicted for most of them.
func (r *residual) sumBefore(position uint) float64 {
	t, at := r.tiles[position/tileLen], position%tileLen
	if t == nil {
		return r.before[position/tileLen].Sum
	}
	group, weights := t.values[at&^(groupLen-1):][:groupLen], &firstOfGroup[at%groupLen]
	return r.before[position/tileLen].Sum + (t.before[at/groupLen].Sum + weights[0]*group[0] + weights[1]*group[1] + weights[2]*group[2])
}

// dot returns the residual's inner product with an atom.
func (r *residual) dot(a *atom) (sum float64) {
	if a.mode == 0 {
		return r.over(a.piece.Lo, a.piece.Hi).Sum * a.constantValue()
	}
	for lo := a.piece.Lo; lo < a.piece.Hi; {
		hi := min(a.piece.Hi, lo-lo%tileLen+tileLen)
		if t := r.tiles[lo/tileLen]; t != nil {
			sum += a.dot(lo, t.values[lo%tileLen:][:hi-lo])
		}
		lo = hi
	}
	return sum
}

// constantGain returns the gain of a piece's constant atom, given the residual's
// moments on the piece.
func (r *residual) constantGain(p hierarchy.Piece, m simd.Moments) float64 {
	return m.Sum * m.Sum / max(r.observed(p), 1)
}
