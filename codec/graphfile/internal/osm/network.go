package osm

import (
	"iter"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/shape"
)

// Network is the graph of the streets. Ways are taken in order of id and nodes as
// they appear on them, so the order of a file's objects changes nothing.
type Network struct {
	IDs       []int64
	Locations []Location
	// Labels holds up to two of the streets at each node, as in "Broadway & Elm Street".
	// It is nil if no street has a name.
	Labels []string
	// Lines and Ends are the edges, as in [shape.Map].
	Lines shape.Set
	Ends  [][2]int32
	// Cut counts the ways that lack a node.
	Cut int
}

// Network ends the first pass. If the nodes were too many to keep, it calls
// reread to have the file read again, which must return or wrap the handler's error.
func (s *Streets) Network(reread func(Handler) error) (*Network, error) {
	if err := s.dropRepeats(); err != nil {
		return nil, err
	}
	v, numbers, err := s.locate(reread)
	if err != nil {
		return nil, err
	}
	const isNode = 2
	n, uses, points := &Network{}, make([]uint8, len(v.ids)), 0
	for _, way := range s.ways {
		kept := 0
		for run := range v.runs(numbers[way.first:way.end]) {
			for _, vertex := range run {
				uses[vertex] = min(uses[vertex]+1, isNode)
			}
			uses[run[0]], uses[run[len(run)-1]] = isNode, isNode
			kept += len(run)
		}
		if points += kept; kept < int(way.end-way.first) && way.end-way.first > 1 {
			n.Cut++
		}
	}
	// The lines are most of the memory, so they are counted first and never grow.
	lines := 0
	for _, way := range s.ways {
		for run := range v.runs(numbers[way.first:way.end]) {
			points--
			for _, vertex := range run[1:] {
				lines += int(uses[vertex] / isNode)
			}
		}
	}
	n.Lines = shape.Set{Points: make([]shape.Point, 0, points+lines), PartEnds: make([]int, 0, lines), ShapeEnds: make([]int, 0, lines)}
	n.Ends = make([][2]int32, 0, lines)

	nodeOf := slices.Repeat([]int32{-1}, len(v.ids))
	corners := s.corners()
	var line []shape.Point
	for _, way := range s.ways {
		for run := range v.runs(numbers[way.first:way.end]) {
			from := int32(-1)
			for _, vertex := range run {
				at := v.locations[vertex]
				if line = append(line, at.Degrees()); uses[vertex] != isNode {
					continue
				}
				if nodeOf[vertex] < 0 {
					nodeOf[vertex] = int32(len(n.IDs))
					n.IDs, n.Locations = append(n.IDs, v.ids[vertex]), append(n.Locations, at)
				}
				node := nodeOf[vertex]
				corners.Add(node, way.name)
				if from >= 0 {
					n.Lines.Add(line)
					n.Ends = append(n.Ends, [2]int32{from, node})
				}
				from, line = node, append(line[:0], at.Degrees())
			}
		}
	}
	if len(corners.Names) > 0 {
		n.Labels = make([]string, len(n.IDs))
		for node := range n.Labels {
			n.Labels[node] = corners.Label(node)
		}
	}
	return n, nil
}

// runs yields the stretches of a way that have two or more vertices, all of them located.
func (v *vertices) runs(way []int32) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		first := 0
		for i := 0; i <= len(way); i++ {
			if i < len(way) && v.locations[way[i]] != Nowhere {
				continue
			}
			if i-first > 1 && !yield(way[first:i]) {
				return
			}
			first = i + 1
		}
	}
}

func (s *Streets) corners() *shape.Corners {
	c := &shape.Corners{Names: make([]string, s.names.Len())}
	for i := range c.Names {
		c.Names[i] = s.names.ID(i)
	}
	return c
}
