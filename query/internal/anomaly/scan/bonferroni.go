package scan

import (
	"math"

	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
	"github.com/piecewise-graph/piecewise/query/internal/memo"
)

// classCounts holds the number of pieces in each size class, not counting the root.
type classCounts [classes]float64

// classCountCache saves later queries a pass over the tree, which would be most of the
// cost of a sparse one.
var classCountCache memo.Map[hierarchy.Tree, classCounts]

func classCountsOf(t *hierarchy.Tree) classCounts {
	return *classCountCache.Get(t, func() *classCounts {
		var counts [classes]int
		counts[0] = t.Len()
		for _, s := range t.Splits() {
			counts[classOf(int(s.Hi-s.Lo))]++
		}
		counts[classOf(t.Len())]--
		c := new(classCounts)
		for class, count := range counts {
			c[class] = float64(count)
		}
		return c
	})
}

// bonferroni is a weighted Bonferroni correction, which rejects a set of weight w if
// its p-value is below w·α. The weights add up to 1. They are equal among the watched
// sides, then among the size classes, then among the sets of a class, so
//
//	adjusted p = p · (sets in the class) · (classes that have sets) · (sides).
//
// See bonferroni.test in the R package gMCP.
type bonferroni struct {
	logFactor  [classes]float64 // ln(1/w) for a set of each class
	logClasses float64          // ln(1/w) for a whole class
	cutoffs    cutoffs
}

// newBonferroni spends a share of α.
func newBonferroni(c classCounts, o Options, share float64) *bonferroni {
	used := 0.0
	for _, count := range c {
		used += min(count, 1)
	}
	b := &bonferroni{logClasses: math.Log((used + 1) * float64(len(o.sides())) / share)}
	for class, count := range c {
		b.logFactor[class] = math.Log(max(1, count*used) * float64(len(o.sides())) / share)
		// No null distribution here has a tail lighter than exp(-z²), so a set whose z² is
		// well below ln(1/(w·α)) cannot be significant.
		if count >= 64 {
			b.cutoffs[class] = 0.75 * (b.logFactor[class] - math.Log(o.Alpha))
		}
	}
	return b
}
