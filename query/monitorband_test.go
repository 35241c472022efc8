package query_test

import (
	"math"
	"testing"
)

func TestTheBandHoldsMostUsualValuesAndNotAnIncident(t *testing.T) {
	t.Parallel()
	for _, rate := range []float64{0, 20} {
		f := newFeed(t, 8, 9)
		f.rate = rate
		w := f.watch(t, rarely)
		if band := w.Band(); len(band.Low) != 64 || !math.IsNaN(band.Expected[0]) {
			t.Errorf("rate %v: before any snapshot got %v", rate, band)
		}
		w.hours(f, 0, 400, 1)
		shareInside := func(from, to int, factor float64, nodes []int) (share float64) {
			for k := from; k < to; k++ {
				values := f.at(hourOf(k), factor, nodes...)
				w.observe(hourOf(k), values)
				band := w.Band()
				for _, v := range nodes {
					if band.Low[v] <= values[v] && values[v] <= band.High[v] {
						share += 1 / float64(len(nodes)*(to-from))
					}
				}
			}
			return share
		}
		all := f.block(0, 0, 8)
		if usual := shareInside(400, 500, 1, all); usual < 0.93 || usual > 0.98 {
			t.Errorf("rate %v: %.3f of usual values are in the band", rate, usual)
		}
		if region, graph := shareInside(500, 503, 3, f.block(1, 2, 3)), shareInside(503, 506, 0.2, all); region > 0.05 || graph > 0.1 {
			t.Errorf("rate %v: %.3f of a region's incident and %.3f of the graph's are in the band", rate, region, graph)
		}
	}
}
