package maps

import (
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/store"
)

// FirstNodes returns the lowest numbers of a set, without listing the rest.
func FirstNodes(nodes store.Nodes, count int) []int { return index.Nodes(nodes).Lowest(count) }
