package store

import (
	"github.com/piecewise-graph/piecewise/internal/graph/nodeid"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
)

// IDs translates between node ids and node numbers. Numbers count the nodes
// from 0 in the order of the graph that the index was built from.
type IDs nodeid.Table

// Len returns the number of nodes.
func (ids *IDs) Len() int { return (*nodeid.Table)(ids).Len() }

// ID returns the id of a node, or "" if there is no such node.
func (ids *IDs) ID(node int) string {
	if node < 0 || node >= ids.Len() {
		return ""
	}
	return (*nodeid.Table)(ids).ID(node)
}

// Lookup returns the number of the node that has the id.
func (ids *IDs) Lookup(id string) (node int, ok bool) { return (*nodeid.Table)(ids).Lookup(id) }

// Nodes is a set of nodes in a query's result. It is listed only on request, so
// a large one costs nothing until then. The zero value is empty.
type Nodes index.Nodes

// Len returns the number of nodes.
func (n Nodes) Len() int { return index.Nodes(n).Len() }

// IDs returns the nodes' ids, in node order.
func (n Nodes) IDs() []string { return index.Nodes(n).IDs() }

// Numbers returns the nodes' numbers, ascending.
func (n Nodes) Numbers() []int { return index.Nodes(n).Numbers() }

// MarshalJSON writes the ids as an array of strings.
func (n Nodes) MarshalJSON() ([]byte, error) { return index.Nodes(n).AppendJSON(nil), nil }
