// Package segment splits a graph into connected regions on which a signal is nearly
// constant.
//
// For a given number of regions it minimizes the energy of the Potts model, also
// called the piecewise-constant Mumford-Shah model,
//
//	Σ (value - its region's mean)² + penalty·(weight of the edges between regions),
//
// where the penalty is proportional to the noise's variance. The same functional is
// the nonconvex case of cut pursuit (github.com/loicland/cut-pursuit).
//
// The method is a multilevel local search, so the minimum it finds is local. It runs
// first on cells, which are pieces of the index's tree on which the denoised signal
// is nearly constant, and then on single nodes along the boundaries that it found.
package segment

import (
	"math"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
	"github.com/piecewise-graph/piecewise/query/internal/denoise"
)

// boundaryCost is the log prior odds against cutting all the edges of a node of mean
// degree d. For noise σ, the penalty is 2σ²·boundaryCost/d.
const boundaryCost = 2.5

// problem is a signal on the whole graph, by position.
type problem struct {
	reader     *index.Reader
	tree       *hierarchy.Tree
	graph      *csr.Graph // weighted by how much a cut edge counts
	components int
	values     []float64 // NaN where missing
	denoised   []float64 // denoised; NaN on components without a value
	median     float64   // subtracted before values are summed, to keep their precision
	observed   int
	noise      float64
	penalty    float64
}

// Split returns the positions of each of count regions. If count is 0, it chooses
// the number. There are more regions than count only if the graph has more
// components, and fewer only if the signal is exactly constant on fewer.
func Split(r *index.Reader, signal *denoise.Signal, count int) ([][]int32, error) {
	p, err := newProblem(r, signal)
	if err != nil {
		return nil, err
	}
	regions, err := p.solve(signal, count)
	if err != nil {
		return nil, err
	}
	positions, starts := regions.Members()
	lists := make([][]int32, regions.Count)
	for i := range lists {
		lists[i] = positions[starts[i]:starts[i+1]]
	}
	return lists, nil
}

func newProblem(r *index.Reader, signal *denoise.Signal) (p *problem, err error) {
	p = &problem{
		reader: r, components: r.Header().Components,
		values: signal.Values(), median: signal.Median(), observed: signal.Observed(), noise: signal.Noise(),
	}
	if p.tree, err = r.Tree(); err != nil {
		return nil, err
	}
	g, err := r.Graph()
	if err != nil {
		return nil, err
	}
	p.graph = denoise.NewCoupling(g).Graph()
	strength := float64(len(g.Targets))
	for _, weight := range p.graph.Weights {
		strength += weight - 1
	}
	p.penalty = 2 * p.noise * p.noise * boundaryCost * float64(g.Len()) / math.Max(strength, 1)
	return p, nil
}

func (p *problem) solve(signal *denoise.Signal, count int) (regions csr.Groups, err error) {
	if count > 0 && count <= p.components {
		regions.Of, regions.Count = p.graph.Components()
		return regions, nil
	}
	plateaus, exact, err := p.plateaus(signal.Nearest(), count)
	if exact || err != nil {
		return plateaus, err
	}
	if p.denoised, err = signal.Presmooth(p.noise); err != nil {
		return regions, err
	}
	s := &search{problem: p, buffers: spareBuffers.Get().(*buffers)}
	defer spareBuffers.Put(s.buffers)
	cells := s.cells(max(count, p.components+mostChosen))
	coarse := p.levelOf(&s.finest, cells)
	if count == 0 {
		regions = s.choose(coarse)
		if count = regions.Count; count == p.components { // there is no boundary to improve
			return compose(nil, cells, regions), p.reader.Err()
		}
	} else {
		regions = s.initialize(coarse, count)
	}
	regions = s.improve(coarse, regions, count)
	if cells.Count < len(cells.Of) {
		cells, regions = splitBoundaryCells(cells, coarse, regions)
		regions = s.improve(p.levelOf(&s.finest, cells), regions, count)
	}
	return compose(nil, cells, regions), p.reader.Err()
}

// compose chains two groupings: inner groups the nodes, and outer groups inner's
// groups. It returns each node's outer group, in the memory of dst if that has room.
func compose(dst []int32, inner, outer csr.Groups) csr.Groups {
	dst = scratch.Sized(dst, len(inner.Of))
	for v, group := range inner.Of {
		dst[v] = outer.Of[group]
	}
	return csr.Groups{Of: dst, Count: outer.Count}
}

// restrict carries the nodes' labels over to their groups. All nodes of a group must
// have the same label.
func restrict(dst []int32, groups csr.Groups, labels []int32) []int32 {
	dst = scratch.Sized(dst, groups.Count)
	for v, group := range groups.Of {
		dst[group] = labels[v]
	}
	return dst
}

func singletons(dst []int32, count int) csr.Groups {
	dst = scratch.Sized(dst, count)
	for v := range dst {
		dst[v] = int32(v)
	}
	return csr.Groups{Of: dst, Count: count}
}
