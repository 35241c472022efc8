package block

import (
	"cmp"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
)

const linkCount = 4

// Links are the earlier nodes of its block that a node is predicted from.
type Links struct {
	nodes    [linkCount]int16 // -1 where there are too few
	adjacent uint8            // how many of them are its neighbours
}

var noLinks = [linkCount]int16{-1, -1, -1, -1}

// MaxWidth is the most nodes in a block.
const MaxWidth = 4096

// FindLinks returns the links of a block's nodes, given their rows of the graph
// in tree order, and the position of the first.
//
// A node's links are its earlier neighbours, the heaviest edge first and then the
// latest; then the links of those, in their order; then the nodes just before it.
func FindLinks(rows *csr.Graph, first int) []Links {
	all := make([]Links, rows.Len())
	var edges []int32
	for node := range all {
		edges = edges[:0]
		for e := rows.Offsets[node]; e < rows.Offsets[node+1]; e++ {
			if other := int(rows.Targets[e]) - first; other >= 0 && other < node {
				edges = append(edges, e)
			}
		}
		slices.SortFunc(edges, func(a, b int32) int { return cmp.Or(cmp.Compare(rows.Weight(b), rows.Weight(a)), cmp.Compare(b, a)) })
		all[node].nodes = noLinks
		found := all[node].nodes[:0]
		add := func(other int) {
			if other >= 0 && len(found) < linkCount && !slices.Contains(found, int16(other)) {
				found = append(found, int16(other))
			}
		}
		for _, e := range edges {
			add(int(rows.Targets[e]) - first)
		}
		all[node].adjacent = uint8(len(found))
		for _, neighbor := range found {
			for _, other := range all[neighbor].nodes {
				add(int(other))
			}
		}
		for back := 1; back <= linkCount; back++ {
			add(node - back)
		}
	}
	return all
}

// relink replaces a node's empty links by the latest nodes that are not empty, so that
// sensors far apart still predict each other. It returns the latest with this node.
func (c *Coder) relink(node int, latest [linkCount]int16) [linkCount]int16 {
	old, links := c.links[node], Links{nodes: noLinks}
	found := links.nodes[:0]
	for i, other := range old.nodes {
		if other >= 0 && !c.empty[other] {
			if found = append(found, other); i < int(old.adjacent) {
				links.adjacent++
			}
		}
	}
	for _, other := range latest {
		if other >= 0 && len(found) < linkCount && !slices.Contains(found, other) {
			found = append(found, other)
		}
	}
	c.links[node] = links
	return [linkCount]int16{int16(node), latest[0], latest[1], latest[2]}
}
