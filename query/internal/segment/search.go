package segment

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
)

// surpluses say how many extra regions each attempt of improve makes, as multiples of
// extraRegions. It makes only the last ones if not all fit in attemptWork nodes and edge ends.
var surpluses = [...]float64{2, 1, 0.5, 1, 0}

const attemptWork = 130_000

// search is a randomized local search with a fixed seed. Once the query is cancelled
// its steps return at once, and their results must be discarded.
type search struct {
	*problem
	random rand.PCG
	*buffers
}

// buffers are the memory that a search uses again at every step.
type buffers struct {
	contractor
	finest  level
	levels  []*level // levels and steps are those of coarsen, by depth
	steps   [][]int32
	merging [2]level   // the levels of merge, which take turns
	labels  [2][]int32 // labels and border are those of the current level and the one before
	border  [2][]byte

	merges   []int64
	parts    []int32
	sample   []int64
	factors  []float32
	totals   []total
	waiting  []byte
	near     []int32
	weightTo []float64 // all 0 between moves
}

var spareBuffers = sync.Pool{New: func() any { return new(buffers) }}

// initialize finds count regions by making too many and merging them. A surplus
// boundary is easier to remove than a missing one is to find.
func (s *search) initialize(l *level, count int) csr.Groups {
	regions := s.refine(s.coarsen(l, csr.Groups{}, count+3*s.extraRegions(count)), count+s.extraRegions(count))
	return s.refine(s.coarsen(l, regions, regions.Count), count)
}

// extraRegions returns how many regions beyond count are worth trying.
func (s *search) extraRegions(count int) int { return count - s.components + 2 }

// improve is iterated local search. Each attempt coarsens within the current regions to
// count and a surplus, refines, and merges back to count. An attempt is kept if it
// lowers the energy, or if it has more regions where there were too few.
func (s *search) improve(l *level, regions csr.Groups, count int) csr.Groups {
	least := l.energy(regions, s.penalty)
	attempts := min(max(1, attemptWork/(l.len()+2*len(l.edges))), len(surpluses))
	for _, surplus := range surpluses[len(surpluses)-attempts:] {
		tried := s.refine(s.coarsen(l, regions, count+int(surplus*float64(s.extraRegions(count)))), count)
		if slices.Equal(tried.Of, regions.Of) {
			continue
		}
		if energy := l.energy(tried, s.penalty); energy < least && tried.Count >= regions.Count || tried.Count > regions.Count {
			regions, least = tried, energy
		}
	}
	return regions
}

const (
	// mostChosen is how many regions, beyond one for each component, a choice considers.
	mostChosen = 64
	// To be kept, a region must lower the energy by these shares of the signal's
	// unexplained and explained sums of squares.
	shareOfRest, shareOfAll = 0.08, 0.001
)

// choose finds regions and their number by backward elimination. It starts from
// many regions and merges the cheapest pair, until that would raise the energy by
// more than all of
//
//	2σ²·ln N, the square of the universal threshold for N values with noise σ,
//	shareOfRest·(the sum of squares within regions - Nσ²),
//	shareOfAll·(the sum of squares between the starting regions).
func (s *search) choose(l *level) csr.Groups {
	most := s.components + min(mostChosen, int(math.Sqrt(float64(s.observed))))
	regions := s.initialize(l, most)
	coarse := s.contract(new(level), l, regions)
	variance := s.noise * s.noise
	within := s.totalSumSquares() - betweenSumSquares(coarse.raw) - variance*float64(s.observed)
	least := max(2*variance*math.Log(float64(s.observed)), shareOfAll*betweenSumSquares(coarse.raw))
	coarse = coarse.withoutIsolated()
	merged, whole := singletons(nil, coarse.len()), regions.Count-coarse.len()
	for whole+merged.Count > s.components && s.reader.Err() == nil {
		next := s.merge(coarse, merged, merged.Count-1)
		cost := coarse.energy(next, s.penalty) - coarse.energy(merged, s.penalty)
		if cost > max(least, shareOfRest*(within+coarse.energy(merged, 0))) {
			break
		}
		merged = next
	}
	return s.merge(l, regions, whole+merged.Count)
}

// totalSumSquares returns the sum of squares of the observed values about their
// mean.
func (p *problem) totalSumSquares() float64 {
	var all total
	var sum float64
	for _, value := range p.values {
		if one := (total{1, value - p.median}); !math.IsNaN(value) {
			sum += ward(all, one)
			all.add(one)
		}
	}
	return sum
}

// betweenSumSquares returns the between-group sum of squares of some groups of
// values.
func betweenSumSquares(totals []total) (sum float64) {
	var all total
	for _, one := range totals {
		sum += ward(all, one)
		all.add(one)
	}
	return sum
}
