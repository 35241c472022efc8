package window

import (
	"math"

	"github.com/piecewise-graph/piecewise/internal/geo/kdtree"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
	"github.com/piecewise-graph/piecewise/query/internal/memo"
)

// CellSize returns the size of the finest cells that Of uses: single nodes in a graph
// of up to 8,192, and in a larger one a size that gives about a thousand cells.
func CellSize(nodes int) int {
	const mostNodes, cells = 8192, 768
	if nodes <= mostNodes {
		return 1
	}
	return (nodes + cells - 1) / cells
}

type cached struct {
	building chan struct{} // holds a token while a query reads or builds the set
	set      *Set
}

var cache memo.Map[hierarchy.Tree, cached]

// Of returns the windows of an index. They are built once, and kept as long as its tree.
func Of(r *index.Reader) (*Set, error) {
	t, err := r.Tree()
	if err != nil {
		return nil, err
	}
	c := cache.Get(t, func() *cached { return &cached{building: make(chan struct{}, 1)} })
	select {
	case c.building <- struct{}{}:
		defer func() { <-c.building }()
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
	if c.set != nil {
		return c.set, nil
	}
	g, err := GraphOf(r)
	if err == nil {
		c.set, err = New(r.Context(), g, CellSize(t.Len()))
	}
	return c.set, err
}

// GraphOf returns the tree, edges and positions of an index, for New.
func GraphOf(r *index.Reader) (Graph, error) {
	t, err := r.Tree()
	g := Graph{Tree: t, Rows: r.Rows}
	if err != nil || r.Header().Dimensions == 0 {
		return g, err
	}
	coordinates, err := r.Coordinates()
	g.Point = func(position int) (p kdtree.Point) {
		copy(p[:], coordinates.At(int(t.Order()[position])))
		if coordinates.Geographic {
			return onSphere(p)
		}
		return p
	}
	return g, err
}

// onSphere places a longitude and latitude, to about 2 cm. The last bits of a sine differ
// between processors, and would break ties between circles differently on each.
func onSphere(lonLat kdtree.Point) kdtree.Point {
	const steps = 1 << 28
	p := kdtree.Space{Geographic: true}.Point(lonLat)
	for axis, x := range p {
		p[axis] = math.Round(x*steps) / steps
	}
	return p
}
