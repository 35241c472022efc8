package layout

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
)

const (
	coarsestNodes = 60      // coarsening stops here
	forcedNodes   = 30_000  // the largest level that forces refine, in a graph of one component
	restartNodes  = 1500    // the largest that is also laid out afresh, likewise
	movesPerLevel = 250_000 // nodes times rounds, likewise
)

// level is a connected graph whose nodes stand for clusters of the original's.
type level struct {
	*csr.Graph // Weights is never nil; rows are not sorted
	mass       []float64
}

// arrange lays out a connected graph with its long axis level. Share is its part
// of the whole graph, and so of the effort. It returns nil once ctx is done.
func arrange(ctx context.Context, g *csr.Graph, share float64) []point {
	if g.Len() <= 2 {
		return []point{{0, 0}, {1, 0}}[:g.Len()]
	}
	finest := level{
		&csr.Graph{Offsets: g.Offsets, Targets: g.Targets, Weights: springWeights(g)},
		make([]float64, g.Len()),
	}
	// With mass by degree, dense communities open up and leaves stay close.
	for v := range finest.mass {
		finest.mass[v] = float64(1 + len(g.Neighbors(int32(v))))
	}
	if g.Len() <= forcedNodes {
		finest.favorTriangles()
	}
	points, _ := finest.arrange(ctx, share)
	if ctx.Err() != nil {
		return nil
	}
	drawInOutliers(points)
	levelLongAxis(points)
	return points
}

// springWeights keeps weights near their mean, so that no edge is slack or rigid.
func springWeights(g *csr.Graph) []float64 {
	weights, mean := slices.Repeat([]float64{1}, len(g.Targets)), 0.0
	for _, w := range g.Weights {
		mean += w / float64(len(g.Weights))
	}
	for e, w := range g.Weights {
		weights[e] = min(4, max(0.05, w/mean))
	}
	return weights
}

// arrange lays out a coarser graph and refines that. It also returns the radius
// of the room that each node has to itself.
func (l level) arrange(ctx context.Context, share float64) (points []point, room []float64) {
	if ctx.Err() != nil {
		return nil, nil
	}
	rounds := min(300, max(20, int(share*movesPerLevel)/l.Len()))
	if l.Len() <= coarsestNodes {
		points = pivotScaling(l.Graph)
		return points, l.relax(ctx, points, rounds)
	}
	parent, count := l.cluster()
	coarse := l.contract(parent, count)
	centers, centerRoom := coarse.arrange(ctx, share)
	if ctx.Err() != nil {
		return nil, nil
	}
	points, room = make([]point, l.Len()), make([]float64, l.Len())
	for v, p := range parent {
		points[v] = centers[p]
		room[v] = centerRoom[p] * math.Sqrt(l.mass[v]/coarse.mass[p])
	}
	// Each node leans towards its neighbours, but stays near its cluster's
	// place: free averaging would shrink a small world to a dot.
	sweeps := 3
	if len(l.Targets) > 8*l.Len() {
		sweeps = 1 // the mean of many neighbours hardly moves again
	}
	for range sweeps {
		for v, p := range parent {
			lean := neighborMean(l.Graph, points, int32(v)).minus(centers[p])
			points[v] = centers[p].plus(lean.atMost(1.5 * centerRoom[p]))
		}
	}
	for v := range points {
		points[v] = points[v].plus(scatter(v).times(0.7 * room[v]))
	}
	if float64(l.Len()) > share*forcedNodes || float64(len(l.Targets)) > share*forcedNodes*40 {
		return points, room
	}
	room = l.relax(ctx, points, rounds)
	// Forces cannot undo a fold made at a coarser level, but a fresh start may avoid it.
	if float64(l.Len()) <= share*restartNodes {
		fresh := pivotScaling(l.Graph)
		if freshRoom := l.relax(ctx, fresh, rounds); l.energy(fresh) < l.energy(points) {
			return fresh, freshRoom
		}
	}
	return points, room
}

// cluster groups the nodes in twos to fours: pairs along heavy edges, then each
// node left over with a neighbour's cluster or, if that is full, with others
// left over beside it. So even a star shrinks at each level.
func (l level) cluster() (parent []int32, count int) {
	const most = 4
	parent = slices.Repeat([]int32{-1}, l.Len())
	var sizes []int8
	for v := range parent {
		if parent[v] >= 0 {
			continue
		}
		if u := l.heaviest(v, parent, false); u >= 0 {
			parent[u], parent[v] = int32(len(sizes)), int32(len(sizes))
			sizes = append(sizes, 2)
		}
	}
	open := make([]int32, len(sizes)) // the cluster that takes each pair's leftovers
	for c := range open {
		open[c] = int32(c)
	}
	for v := range parent {
		if parent[v] >= 0 {
			continue
		}
		// A leftover's neighbours were all paired, or it would have been too.
		pair := parent[l.heaviest(v, parent, true)]
		if sizes[open[pair]] == most {
			open[pair], sizes = int32(len(sizes)), append(sizes, 0)
		}
		parent[v] = open[pair]
		sizes[open[pair]]++
	}
	return parent, len(sizes)
}

// heaviest returns the neighbour of v with the most weight for its mass, among
// those that are or are not yet in a cluster, or -1.
func (l level) heaviest(v int, parent []int32, clustered bool) int32 {
	best, most := int32(-1), 0.0
	for e := l.Offsets[v]; e < l.Offsets[v+1]; e++ {
		if u := l.Targets[e]; parent[u] >= 0 == clustered && l.Weights[e] > most*l.mass[u] {
			best, most = u, l.Weights[e]/l.mass[u]
		}
	}
	return best
}

// contract merges each cluster into one node, adding up masses and weights.
func (l level) contract(parent []int32, count int) level {
	coarse := level{&csr.Graph{
		Offsets: make([]int32, count+1),
		Targets: make([]int32, 0, len(l.Targets)-l.Len()/2),
		Weights: make([]float64, 0, len(l.Targets)-l.Len()/2),
	}, make([]float64, count)}
	first, next := slices.Repeat([]int32{-1}, count), make([]int32, l.Len())
	for v, p := range parent {
		next[v], first[p] = first[p], int32(v)
		coarse.mass[p] += l.mass[v]
	}
	slot := slices.Repeat([]int32{-1}, count) // where each target was last written
	for c := range int32(count) {
		for v := first[c]; v >= 0; v = next[v] {
			for e := l.Offsets[v]; e < l.Offsets[v+1]; e++ {
				switch target := parent[l.Targets[e]]; {
				case target == c:
				case slot[target] >= coarse.Offsets[c]:
					coarse.Weights[slot[target]] += l.Weights[e]
				default:
					slot[target] = int32(len(coarse.Targets))
					coarse.Targets = append(coarse.Targets, target)
					coarse.Weights = append(coarse.Weights, l.Weights[e])
				}
			}
		}
		coarse.Offsets[c+1] = int32(len(coarse.Targets))
	}
	return coarse
}

// levelLongAxis turns the points so that their principal axis is horizontal.
func levelLongAxis(points []point) {
	mean := centroid(points)
	var spread, skew float64
	for _, p := range points {
		d := p.minus(mean)
		spread, skew = spread+d.x*d.x-d.y*d.y, skew+2*d.x*d.y
	}
	sin, cos := math.Sincos(math.Atan2(skew, spread) / 2)
	for v, p := range points {
		points[v] = point{p.x*cos + p.y*sin, p.y*cos - p.x*sin}
	}
}

// favorTriangles multiplies each weight by 1 + 40·J², where J is the Jaccard
// similarity of the two ends' neighbours, so that communities draw apart.
// Rows must be sorted. A graph too dense to count triangles quickly is left alone.
func (l level) favorTriangles() {
	if floats.Dot(l.mass, l.mass) > 2e7 {
		return
	}
	for v := range int32(l.Len()) {
		for e := l.Offsets[v]; e < l.Offsets[v+1]; e++ {
			few, many, shared := l.Neighbors(v), l.Neighbors(l.Targets[e]), 0
			if len(few) > len(many) {
				few, many = many, few
			}
			for _, u := range few {
				if _, found := slices.BinarySearch(many, u); found {
					shared++
				}
			}
			jaccard := float64(shared) / float64(len(few)+len(many)-shared)
			l.Weights[e] *= 1 + 40*jaccard*jaccard
		}
	}
}

// drawInOutliers shortens the tendrils that would take most of the picture: past
// R, the radius that holds nine nodes in ten, distance grows only logarithmically.
func drawInOutliers(points []point) {
	center, radii := centroid(points), make([]float64, len(points))
	for v, p := range points {
		radii[v] = p.minus(center).length()
	}
	slices.Sort(radii)
	edge := radii[len(radii)*9/10]
	for v, p := range points {
		if d := p.minus(center); d.length() > edge {
			points[v] = center.plus(d.atMost(edge * (1 + math.Log1p(4*(d.length()/edge-1))/4)))
		}
	}
}

func centroid(points []point) (mean point) {
	for _, p := range points {
		mean = mean.plus(p.times(1 / float64(len(points))))
	}
	return mean
}
