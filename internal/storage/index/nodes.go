package index

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/nodeid"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// Nodes is the inside of store.Nodes: a set of nodes in a result. It is listed
// only when asked, so that a large one costs nothing until then.
type Nodes struct {
	ids   *nodeid.Table
	nodes []int32 // in any order
}

// PieceNodes returns the nodes of a piece.
func (r *Reader) PieceNodes(p hierarchy.Piece) (Nodes, error) {
	t, err := r.Tree()
	if err != nil {
		return Nodes{}, err
	}
	ids, err := r.IDs()
	return Nodes{ids, t.Order()[p.Lo:p.Hi]}, err
}

// NodesAt returns the nodes at distinct positions.
func (r *Reader) NodesAt(positions []int32) (Nodes, error) {
	t, err := r.Tree()
	if err != nil {
		return Nodes{}, err
	}
	nodes := make([]int32, len(positions))
	for i, position := range positions {
		nodes[i] = t.Order()[position]
	}
	ids, err := r.IDs()
	return Nodes{ids, nodes}, err
}

// Len returns the number of nodes.
func (n Nodes) Len() int { return len(n.nodes) }

// Numbers returns the nodes' numbers, ascending.
func (n Nodes) Numbers() []int {
	numbers := make([]int, 0, len(n.nodes))
	if len(n.nodes) == 0 || 64*len(n.nodes) < n.ids.Len() {
		for _, node := range n.nodes {
			numbers = append(numbers, int(node))
		}
		slices.Sort(numbers)
		return numbers
	}
	member := make([]bool, n.ids.Len()) // quicker than sorting a large set
	for _, node := range n.nodes {
		member[node] = true
	}
	for node, in := range member {
		if in {
			numbers = append(numbers, node)
		}
	}
	return numbers
}

// Lowest returns the first few of Numbers, at least one, without listing the rest.
func (n Nodes) Lowest(count int) []int {
	lowest, bound := make([]int, 0, count+1), math.MaxInt
	for _, node := range n.nodes {
		if int(node) < bound {
			place, _ := slices.BinarySearch(lowest, int(node))
			if lowest = slices.Insert(lowest, place, int(node)); len(lowest) >= count {
				lowest, bound = lowest[:count], lowest[count-1]
			}
		}
	}
	return lowest
}

// IDs returns the nodes' ids, in node order.
func (n Nodes) IDs() []string {
	ids := make([]string, len(n.nodes))
	for i, node := range n.Numbers() {
		ids[i] = n.ids.ID(node)
	}
	return ids
}

// AppendJSON appends the IDs as an array of strings.
func (n Nodes) AppendJSON(dst []byte) []byte {
	dst = append(slices.Grow(dst, 8*len(n.nodes)+2), '[')
	for i, node := range n.Numbers() {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = cell.QuoteJSON(n.ids.Append(append(dst, '"'), node), len(dst))
	}
	return append(dst, ']')
}

// Center returns the mean position of the nodes that have one, or nil if none has.
func (r *Reader) Center(n Nodes) ([]float64, error) {
	if r.header.Dimensions == 0 {
		return nil, nil
	}
	coordinates, err := r.Coordinates()
	if err != nil {
		return nil, err
	}
	return coordinates.Center(n.nodes), nil
}
