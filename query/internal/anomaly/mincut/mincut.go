// Package mincut finds the set of nodes with the largest total gain less a penalty on
// its boundary, as a minimum cut between a source and a sink.
package mincut

import (
	"context"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// Values of Solver.parent that are not arcs.
const (
	terminal = -1 // the node's parent is the source or the sink
	orphan   = -2 // the node has lost its parent
)

// Solver keeps its memory between problems. The zero value is ready for use, by one
// goroutine at a time.
//
// It uses the Boykov-Kolmogorov maximum-flow algorithm. Search trees grow from the
// source and from the sink. Where they meet, flow is pushed along the path, and the
// orphans that a saturated arc cuts off look for new parents. It stops when neither
// tree can grow, and the source's tree is then one side of a minimum cut. See
// boykov_kolmogorov in the NetworkX manual.
type Solver struct {
	offsets, targets []int32

	// These have an entry for each arc.
	reverse  []int32   // the arc in the opposite direction
	residual []float64 // the capacity that is left

	// These have an entry for each node.
	gain             []float64
	terminalResidual []float64 // the capacity left from the source or, if negative, to the sink
	side             []int8    // 1 in the source's tree, -1 in the sink's, 0 in neither
	parent           []int32   // the arc to the parent
	lastParent       []int32   // the index in the node's row of the parent that last adopted it
	depth            []int32   // the number of arcs up to the tree's root
	stamp            []int     // the clock when depth was last known to be right
	queued           []bool    // whether the node is in active

	active, batch, orphans []int32
	clock                  int // counts the rounds of adoption
}

// Select returns the smallest set S that maximizes
//
//	Σ gain[v] over v in S  -  penalty · Σ weight(u,v) over u in S and v not in S.
//
// A positive gain is the capacity of an arc from the source, and a negative one that
// of an arc to the sink. Gains and the penalty must be finite, and the penalty not
// negative.
func (s *Solver) Select(ctx context.Context, g *csr.Graph, gain []float64, penalty float64) ([]bool, error) {
	s.load(g, penalty)
	return s.Reselect(ctx, gain)
}

// Reselect is Select for the last graph and penalty, with other gains. It starts from
// the flow that the last call left, so it has little to do if the gains are close.
func (s *Solver) Reselect(ctx context.Context, gain []float64) ([]bool, error) {
	for v := range s.gain {
		s.terminalResidual[v] += gain[v] - s.gain[v]
	}
	copy(s.gain, gain)
	s.passOn()
	s.plantTrees()
	for len(s.active) > 0 {
		s.batch, s.active = s.active, s.batch[:0]
		for i, v := range s.batch {
			if i%1024 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			s.queued[v] = false
			// Resuming at the same arc keeps the work at a hub linear in its degree. If an earlier
			// arc becomes usable again, v is made active again.
			for arc := s.grow(v, s.offsets[v]); arc >= 0; arc = s.grow(v, arc) {
				s.augment(s.flowArc(s.side[v], arc))
				s.adoptOrphans()
			}
		}
	}
	chosen := make([]bool, len(s.side))
	for v, side := range s.side {
		chosen[v] = side > 0
	}
	return chosen, nil
}

// load sets up a network without gains or flow.
func (s *Solver) load(g *csr.Graph, penalty float64) {
	n, arcs := g.Len(), len(g.Targets)
	s.offsets, s.targets = g.Offsets, g.Targets
	s.reverse, s.residual = scratch.Zeroed(s.reverse, arcs), scratch.Zeroed(s.residual, arcs)
	s.gain, s.terminalResidual = scratch.Zeroed(s.gain, n), scratch.Zeroed(s.terminalResidual, n)
	// Rows ascend, so the arcs into a node come up in the order of its own row.
	next := append(s.parent[:0], g.Offsets[:n]...)
	for arc, u := range g.Targets {
		s.reverse[arc], s.residual[arc] = next[u], penalty*g.Weight(int32(arc))
		next[u]++
	}
	s.parent = next
}

// passOn moves each node's capacity from the source, or to the sink, on to its later
// neighbors as far as the arcs allow. That changes every cut by the same amount. Gains of
// opposite sign cancel on the way, which leaves under half as many paths to augment.
func (s *Solver) passOn() {
	for v, supply := range s.terminalResidual {
		for arc := s.offsets[v+1] - 1; supply != 0 && arc >= s.offsets[v] && int(s.targets[arc]) > v; arc-- {
			flow := max(min(supply, s.residual[arc]), -s.residual[s.reverse[arc]])
			s.push(arc, flow)
			s.terminalResidual[s.targets[arc]] += flow
			supply -= flow
		}
		s.terminalResidual[v] = supply
	}
}

// plantTrees makes a root of each node that has capacity left to a terminal.
func (s *Solver) plantTrees() {
	n := len(s.gain)
	s.side, s.depth, s.stamp = scratch.Zeroed(s.side, n), scratch.Zeroed(s.depth, n), scratch.Zeroed(s.stamp, n)
	s.queued, s.lastParent = scratch.Zeroed(s.queued, n), scratch.Zeroed(s.lastParent, n)
	s.active, s.clock = slices.Grow(s.active[:0], n), 0
	for v, capacity := range s.terminalResidual {
		s.parent[v] = terminal
		if capacity != 0 {
			s.side[v] = int8(math.Copysign(1, capacity))
			s.activate(int32(v))
		}
	}
}

func (s *Solver) activate(v int32) {
	if !s.queued[v] {
		s.queued[v], s.active = true, append(s.active, v)
	}
}

// flowArc takes an arc from a parent to its child, and returns the arc that carries
// the flow between them: the same in the source's tree, the reverse in the sink's.
func (s *Solver) flowArc(side int8, arc int32) int32 {
	if side > 0 {
		return arc
	}
	return s.reverse[arc]
}

// grow adds v's free neighbors to its tree, from the given arc on. It returns the
// first arc along which flow can pass between the two trees, or -1.
func (s *Solver) grow(v, from int32) int32 {
	side := s.side[v]
	for arc := from; side != 0 && arc < s.offsets[v+1]; arc++ {
		u := s.targets[arc]
		if s.side[u] == side || s.residual[s.flowArc(side, arc)] <= 0 {
			continue
		}
		if s.side[u] != 0 {
			return arc
		}
		s.side[u], s.parent[u], s.depth[u], s.stamp[u] = side, s.reverse[arc], s.depth[v]+1, s.stamp[v]
		s.activate(u)
	}
	return -1
}

// augment pushes as much flow as fits along the path from the source to the sink
// through bridge, the arc that joins the two trees.
func (s *Solver) augment(bridge int32) {
	ends, flow := [2]int32{s.targets[s.reverse[bridge]], s.targets[bridge]}, s.residual[bridge]
	for _, v := range ends {
		for ; s.parent[v] != terminal; v = s.targets[s.parent[v]] {
			flow = min(flow, s.residual[s.flowArc(-s.side[v], s.parent[v])])
		}
		flow = min(flow, math.Abs(s.terminalResidual[v]))
	}
	s.push(bridge, flow)
	for _, v := range ends {
		for up := s.parent[v]; up != terminal; v, up = s.targets[up], s.parent[s.targets[up]] {
			if s.push(s.flowArc(-s.side[v], up), flow) {
				s.makeOrphan(v)
			}
		}
		if s.terminalResidual[v] -= float64(s.side[v]) * flow; s.terminalResidual[v] == 0 {
			s.makeOrphan(v)
		}
	}
}

func (s *Solver) push(arc int32, flow float64) (saturated bool) {
	s.residual[arc] -= flow
	s.residual[s.reverse[arc]] += flow
	return s.residual[arc] <= 0
}

func (s *Solver) makeOrphan(v int32) { s.parent[v], s.orphans = orphan, append(s.orphans, v) }

func (s *Solver) adoptOrphans() {
	s.clock++
	for done := 0; done < len(s.orphans); { // releasing an orphan appends its children
		v := s.orphans[done]
		if done++; !s.adopt(v) {
			s.release(v)
		}
	}
	s.orphans = s.orphans[:0]
}

// adopt gives the orphan v a parent in its own tree, preferring one near the root, and
// reports whether there was one. A hub can lose one parent after another, so the
// search resumes at the last parent and ends a few arcs after its first find.
func (s *Solver) adopt(v int32) bool {
	side, best, least := s.side[v], int32(orphan), int32(math.MaxInt32)
	const furtherArcs = 8
	first, degree := s.offsets[v], s.offsets[v+1]-s.offsets[v]
	for arc, left := first+s.lastParent[v], degree; left > 0; arc, left = arc+1, left-1 {
		if arc == first+degree {
			arc = first
		}
		if u := s.targets[arc]; s.side[u] == side && s.residual[s.flowArc(-side, arc)] > 0 {
			if depth, rooted := s.depthOf(u); rooted && depth < least {
				best, least, left = arc, depth, min(left, furtherArcs)
			}
		}
	}
	if best == orphan {
		return false
	}
	s.parent[v], s.depth[v], s.stamp[v], s.lastParent[v] = best, least+1, s.clock, best-first
	return true
}

// depthOf follows the parents of start, and reports whether they lead to a terminal
// rather than an orphan. It records the depths of the nodes on the way.
func (s *Solver) depthOf(start int32) (depth int32, rooted bool) {
	v := start
	for ; s.stamp[v] != s.clock; v, depth = s.targets[s.parent[v]], depth+1 {
		if s.parent[v] == orphan {
			return 0, false
		}
		if s.parent[v] == terminal {
			s.depth[v], s.stamp[v] = 0, s.clock
			break
		}
	}
	depth += s.depth[v]
	for v, d := start, depth; s.stamp[v] != s.clock; v, d = s.targets[s.parent[v]], d-1 {
		s.depth[v], s.stamp[v] = d, s.clock
	}
	return depth, true
}

// release takes v out of its tree, which may later grow into it again.
func (s *Solver) release(v int32) {
	side := s.side[v]
	s.side[v] = 0
	for arc := s.offsets[v]; arc < s.offsets[v+1]; arc++ {
		u := s.targets[arc]
		if s.side[u] != side {
			continue
		}
		if s.residual[s.flowArc(-side, arc)] > 0 {
			s.activate(u)
		}
		if s.parent[u] == s.reverse[arc] {
			s.makeOrphan(u)
		}
	}
}
