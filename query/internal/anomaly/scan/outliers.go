package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/linalg/quickselect"
)

// outlierShare is the part of α that single nodes get when values are ranked. Ranks
// cannot show that one node is extreme, so these have a test of their own.
const outlierShare = 0.1

// outliers returns the nodes outside the regions that are too far from the median for
// the tail of the others.
func (r *ranks) outliers(o Options, regions []int32) (found []Finding) {
	rest := r.rest
	rest.restore(&r.residuals, without(nil, r.excluded, regions))
	for _, side := range o.sides() {
		tail, count := r.largestDepartures(&rest, side)
		logP := r.outlierLogP(&rest, side, tail, count)
		for i, node := range tail[:len(logP)] {
			own := logP[i] + math.Log(float64(len(o.sides()))/outlierShare)
			if own < math.Log(o.Alpha) {
				noise := cmp.Or(max(r.usual.noise, r.precision), rootMeanSquare(&rest, r.usual.median))
				found = append(found, Finding{Positions: []int32{node.position}, Side: side, Score: min(node.size/noise, 1e300), logP: own})
			}
		}
	}
	return found
}

// outlierLogP returns the log p-values of the first few of a side's largest departures.
func (r *ranks) outlierLogP(rest *Series, side Side, tail []departure, count int) []float64 {
	sizes, observed := sizesOf(tail), r.null.total
	opposite := func() []float64 {
		others, _ := r.largestDepartures(rest, 1-side)
		return sizesOf(others)
	}
	if count >= fewestInTail {
		return spacingTest(sizes, count, observed, opposite)
	}
	if count == 0 {
		return nil
	}
	// One side has too few departures, so the largest is compared with those of both.
	if all := append(opposite(), sizes...); len(all) >= fewestInTail {
		slices.Sort(all)
		if slices.Reverse(all); all[0] > sizes[0] {
			return nil
		}
		return spacingTest(all, len(all), observed, func() []float64 { return nil })[:1]
	}
	// A signal that is constant but for these few has no noise to compare with. Whole numbers
	// are taken for rare counts with a geometric tail, and any other value is an outlier.
	logP, logRare := make([]float64, count), math.Log(float64(count)/max(observed, float64(count)))
	for i, size := range sizes {
		if logP[i] = 2 * logRare; size == math.Round(size) {
			logP[i] = math.Log(float64(count)) + (min(size, 10)-1)*logRare
		}
	}
	return logP
}

func sizesOf(tail []departure) []float64 {
	sizes := make([]float64, len(tail))
	for i, node := range tail {
		sizes[i] = node.size
	}
	return sizes
}

type departure struct {
	position int32
	size     float64
}

// largestDepartures returns, descending, enough of the largest departures from the median
// to one side for spacingTest, and how many nodes depart to that side.
func (r *ranks) largestDepartures(s *Series, side Side) (tail []departure, count int) {
	const wanted = 4 * MostOutliers
	floor, sign := 1024*r.precision, side.sign()
	descending := func(a, b departure) int {
		return cmp.Or(cmp.Compare(b.size, a.size), cmp.Compare(a.position, b.position))
	}
	// The histogram knows how many depart, which spares the loop an unpredictable branch.
	for _, own := range [2][]int32{High: r.counts[middleBin+1 : missingBin], Low: r.counts[:middleBin]}[side] {
		count += int(own)
	}
	for i, value := range s.Values {
		if size := sign * (value - r.usual.median); size > floor {
			if tail = append(tail, departure{s.position(i), size}); len(tail) == 4*wanted {
				floor = quickselect.Nth(sizesOf(tail), len(tail)-wanted)
				above := slices.DeleteFunc(slices.Clone(tail), func(node departure) bool { return node.size <= floor })
				tail = append(above, slices.DeleteFunc(tail, func(node departure) bool { return node.size != floor })[:max(0, wanted-len(above))]...)
			}
		}
	}
	slices.SortFunc(tail, descending)
	if len(tail) < wanted {
		count = len(tail)
	}
	return tail[:min(len(tail), wanted)], max(count, min(len(tail), wanted))
}
