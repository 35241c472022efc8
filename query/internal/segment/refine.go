package segment

import (
	"bytes"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// refine is the uncoarsening phase of multilevel graph partitioning (Karypis and
// Kumar, "Analysis of Multilevel Graph Partitioning", 1995). Each node of the
// coarsest level starts as a region. The regions are projected to each finer level
// in turn and improved there by moving nodes. A move can cut a region in two, so the
// regions' connected components are then merged down to count.
func (s *search) refine(l coarsening, count int) csr.Groups {
	regions := singletons(s.labels[0], l.levels[len(l.steps)].len())
	s.border[0] = scratch.Sized(s.border[0], len(regions.Of))
	for v := range s.border[0] {
		s.border[0][v] = 1
	}
	s.totals = append(s.totals[:0], l.levels[len(l.steps)].raw...)
	for i, step := range slices.Backward(l.steps) {
		s.labels[0], s.labels[1] = s.labels[1], regions.Of
		s.border[0], s.border[1] = scratch.Sized(s.border[1], len(step.Of)), s.border[0]
		regions = compose(s.labels[0], step, regions)
		for v, group := range step.Of {
			s.border[0][v] = s.border[1][group]
		}
		s.moveNodes(l.levels[i], regions, s.border[0])
	}
	s.labels[0] = regions.Of
	parts := l.levels[0].connect(s.parts, regions.Of)
	s.parts = parts.Of
	return s.merge(l.levels[0], parts, count)
}

// moveNodes is greedy boundary refinement. It moves single nodes to neighboring
// regions while that lowers the energy, and stops after a pass without a move or
// after mostPasses. A node is looked at again only if a neighbor has moved.
//
// Before and after, border has a 1 for at least the nodes that have a neighbor in another
// region, and s.totals are those of the regions.
func (s *search) moveNodes(l *level, regions csr.Groups, border []byte) {
	const mostPasses = 30
	s.weightTo = scratch.Sized(s.weightTo, regions.Count)
	s.near, s.waiting = scratch.Sized(s.near, regions.Count+1), append(s.waiting[:0], border...)
	m := mover{level: l, labels: regions.Of, penalty: s.penalty, sums: s.totals, weightTo: s.weightTo, near: s.near}
	waiting := s.waiting
	for pass, moved := 0, true; pass < mostPasses && moved && s.reader.Err() == nil; pass++ {
		moved = false
		for v := nextMarked(waiting, 0); v >= 0; v = nextMarked(waiting, v+1) {
			near := m.nearRegions(v)
			if waiting[v], border[v] = 0, byte(oneIf(len(near) > 0)); m.move(v, near) {
				moved = true
				for _, u := range l.rows.Neighbors(v) {
					waiting[u], border[u] = 1, 1
				}
			}
		}
	}
}

// nextMarked returns the first node from v on whose mark is 1, or -1.
func nextMarked(marks []byte, v int32) int32 {
	if skipped := bytes.IndexByte(marks[v:], 1); skipped >= 0 {
		return v + int32(skipped)
	}
	return -1
}

type mover struct {
	*level
	labels   []int32
	penalty  float64
	sums     []total   // of each region
	weightTo []float64 // the edge weight from the node being moved to each region
	near     []int32   // has room for one more than the regions
}

// nearRegions sets weightTo for v, and returns the regions beside it other than its own.
func (m *mover) nearRegions(v int32) []int32 {
	labels, weightTo, near, count := m.labels, m.weightTo, m.near, 0
	neighbors, own := m.rows.Neighbors(v), labels[v]
	for i, weight := range m.rows.Weights[m.rows.Offsets[v]:][:len(neighbors)] {
		region := labels[neighbors[i]]
		near[count] = region
		count += oneIf(math.Float64bits(weightTo[region])|uint64(oneIf(region == own)) == 0)
		weightTo[region] += weight
	}
	return near[:count]
}

// move puts v in the region R, its own or a near one, with the least
//
//	ward(v, R without v) - penalty·(edge weight from v to R),
//
// and reports whether v moved. It never takes a region's last observation. It clears weightTo.
func (m *mover) move(v int32, near []int32) bool {
	own, current := m.raw[v], m.labels[v]
	saved := m.penalty * m.weightTo[current]
	if m.weightTo[current] = 0; len(near) == 0 {
		return false
	}
	rest := m.sums[current]
	rest.remove(own)
	best, least := current, ward(own, rest)-saved
	for _, region := range near {
		if cost := ward(own, m.sums[region]) - m.penalty*m.weightTo[region]; cost < least {
			best, least = region, cost
		}
		m.weightTo[region] = 0
	}
	if best == current || rest.count == 0 {
		return false
	}
	m.sums[current], m.labels[v] = rest, best
	m.sums[best].add(own)
	return true
}
