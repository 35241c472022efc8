package server

import (
	"encoding/json"
	"time"

	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/server/internal/band"
	"github.com/piecewise-graph/piecewise/server/internal/live"
	"github.com/piecewise-graph/piecewise/store"
)

// timelinePoint sums up consecutive snapshots. Above and Below are the shares of the values
// outside their bands, usually about 0.025 each. Peak is the snapshot with the largest share
// outside, and Outside that share. Snapshots of the warm-up have only their Mean, and those
// that the monitor has yet to judge only their times.
type timelinePoint struct {
	Time      jsonTime   `json:"time"`
	Last      jsonTime   `json:"last"`
	Peak      jsonTime   `json:"peak"`
	Snapshots int        `json:"snapshots"`
	Mean      jsonNumber `json:"mean"`
	Expected  jsonNumber `json:"expected"`
	Above     jsonNumber `json:"above"`
	Below     jsonNumber `json:"below"`
	Outside   jsonNumber `json:"outside"`
}

func planTimeline(c *call) (*queries.Query, func() error) {
	q := new(queries.Query)
	when, points := c.addPeriod(&q.Set), addPoints(&q.Set)
	return q, c.onStream(&q.Set, jsonType, func(s live.Stream, out *stream) error {
		thinner := band.Thinner[band.Overview]{Most: *points}
		judged, err := s.Bands().Overviews(when.from, when.to, *points, thinner.Add)
		if err != nil {
			s.Distrust(err)
		}
		// What the monitor has yet to see has only its times.
		rest := band.Thinner[band.Overview]{Most: *points}
		part := store.Selection{From: when.from, To: when.to, Nodes: []int{}}
		if !judged.IsZero() && timestamp.Within(judged, when.from, time.Time{}) {
			part.From = judged.Add(time.Nanosecond)
		}
		for snapshot, err := range s.Read(c.ctx, part) {
			if err != nil {
				return err
			}
			rest.Add(band.Overview{}.At(snapshot.Time))
		}
		list := []timelinePoint{}
		for _, o := range band.Even(append(thinner.Points, rest.Points...), *points) {
			mean, judged := o.Sum/float64(o.Values), float64(o.Judged)
			list = append(list, timelinePoint{jsonTime(o.First), jsonTime(o.Last), jsonTime(o.Peak), o.Snapshots, jsonNumber(mean), jsonNumber(mean - o.Departure/judged),
				jsonNumber(float64(o.Above) / judged), jsonNumber(float64(o.Below) / judged), jsonNumber(o.PeakShare)})
		}
		return json.NewEncoder(out).Encode(map[string][]timelinePoint{"points": list})
	})
}
