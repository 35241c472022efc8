package layout

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
)

// pivotScaling is the pivot multidimensional scaling of Brandes and Pich, for a
// small connected graph. C holds the squared hop distances from a few far-apart
// pivots to all nodes, centred by row and column; the axes are its two leading
// right singular vectors, each from 20 steps of power iteration.
func pivotScaling(g *csr.Graph) []point {
	rows := pivotDistances(g, min(g.Len(), 12))
	centerTwice(rows)
	var axes [2][]float64
	var lengths [2]float64
	for a := range axes {
		axis, next := make([]float64, g.Len()), make([]float64, g.Len())
		for v := range axis {
			axis[v] = scatter(2*v + a).x
		}
		for range 20 {
			clear(next)
			for _, row := range rows {
				floats.AddScaled(next, floats.Dot(row, axis), row)
			}
			if a == 1 {
				floats.AddScaled(next, -floats.Dot(next, axes[0]), axes[0])
			}
			lengths[a] = math.Sqrt(floats.Dot(next, next)) + 1e-12
			clear(axis)
			floats.AddScaled(axis, 1/lengths[a], next)
		}
		axes[a] = axis
	}
	points, aspect := make([]point, g.Len()), math.Pow(lengths[1]/lengths[0], 0.25)
	for v := range points {
		// Nodes with the same distances would otherwise never part.
		points[v] = point{axes[0][v], axes[1][v] * aspect}.plus(scatter(v).times(0.3 / float64(g.Len())))
	}
	return points
}

// pivotDistances returns rows of squared hop distances. Each pivot is the node
// farthest from the earlier ones.
func pivotDistances(g *csr.Graph, pivots int) [][]float64 {
	rows, nearest := make([][]float64, pivots), slices.Repeat([]float64{math.Inf(1)}, g.Len())
	seen, order := make([]bool, g.Len()), make([]int32, 0, g.Len())
	for i := range rows {
		pivot := slices.Index(nearest, slices.Max(nearest))
		hops := slices.Repeat([]float64{math.Inf(1)}, g.Len())
		hops[pivot] = 0
		clear(seen)
		for _, v := range breadthFirst(g, int32(pivot), seen, order) {
			for _, u := range g.Neighbors(v) {
				hops[u] = min(hops[u], hops[v]+1)
			}
		}
		for v, h := range hops {
			nearest[v], hops[v] = min(nearest[v], h), h*h
		}
		rows[i] = hops
	}
	return rows
}

func centerTwice(rows [][]float64) {
	ones := slices.Repeat([]float64{1}, len(rows[0]))
	means := make([]float64, len(ones))
	for _, row := range rows {
		floats.AddScaled(row, -floats.Dot(row, ones)/float64(len(row)), ones)
		floats.AddScaled(means, 1/float64(len(rows)), row)
	}
	for _, row := range rows {
		floats.AddScaled(row, -1, means)
	}
}
