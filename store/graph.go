package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/graph/network"
)

// Neighbor is the far end of an edge.
type Neighbor struct {
	// Node is a node's number, which [IDs.ID] turns into its id.
	Node int
	// Weight is that of the edge, and 1 in a graph without weights.
	Weight float64
}

// Neighbors returns the neighbours of a node, in node order. It reads that node's
// edges and no others.
func (ix *Index) Neighbors(node int) ([]Neighbor, error) {
	r, err := ix.begin()
	if err != nil {
		return nil, err
	}
	t, err := r.Tree()
	if err != nil {
		return nil, err
	}
	if node < 0 || node >= t.Len() {
		return nil, fmt.Errorf("there is no node number %d; the graph has %d nodes", node, t.Len())
	}
	position := int(t.Positions()[node])
	row, err := r.Rows(position, position+1)
	if err != nil {
		return nil, err
	}
	neighbors := make([]Neighbor, len(row.Targets))
	for e, target := range row.Targets {
		neighbors[e] = Neighbor{int(t.Order()[target]), row.Weight(int32(e))}
	}
	slices.SortFunc(neighbors, func(a, b Neighbor) int { return cmp.Compare(a.Node, b.Node) })
	return neighbors, nil
}

// Positions returns a copy of the nodes' coordinates: [Info.Dimensions] numbers
// for each node, in node order, which are NaN for a node without a position.
func (ix *Index) Positions() ([]float64, error) {
	r, err := ix.begin()
	if err != nil {
		return nil, err
	}
	coordinates, err := r.Coordinates()
	if err != nil {
		return nil, err
	}
	return slices.Clone(coordinates.Values), nil
}

// Labels returns a copy of the nodes' labels, by node number, or nil if the index
// has none. A node without one has "". Unlike ids, labels may repeat.
func (ix *Index) Labels() ([]string, error) {
	r, err := ix.begin()
	if err != nil {
		return nil, err
	}
	labels, err := r.Labels()
	return slices.Clone(labels), err
}

// Graph returns the whole graph that the index was built from, with its ids,
// weights, positions, labels, shapes and coordinate system, so that [Build] of it
// loses nothing. It stays valid after the index is closed.
func (ix *Index) Graph(ctx context.Context) (*graph.Graph, error) {
	r, err := ix.inside().Begin(ctx)
	if err != nil {
		return nil, err
	}
	ids, err := r.IDs()
	if err != nil {
		return nil, err
	}
	t, err := r.Tree()
	if err != nil {
		return nil, err
	}
	coordinates, err := r.Coordinates()
	if err != nil {
		return nil, err
	}
	inTreeOrder, err := r.Graph()
	if err != nil {
		return nil, err
	}
	m, err := r.Map()
	if err != nil {
		return nil, err
	}
	return (*graph.Graph)(network.New(ids, inTreeOrder.Permute(t.Positions()), *coordinates).WithMap(*m)), nil
}
