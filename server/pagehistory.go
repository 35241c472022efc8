package server

import (
	"encoding/json"
	"math"
	"net/http"
	"slices"
	"time"

	"github.com/piecewise-graph/piecewise/internal/frontend/param"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/server/internal/live"
	"github.com/piecewise-graph/piecewise/store"
)

// historyValues is about the most that a history reads. Beyond it, a sample of the
// sensors stands for them all.
const historyValues = 1 << 22

// reading sums up some sensors over some snapshots.
type reading struct {
	first, last time.Time
	// valued counts the snapshots in value, and judged those in the next three.
	valued, judged             float64
	value, expected, low, high float64
	min, max                   float64
}

func (r reading) Join(next reading) reading {
	return reading{r.first, next.last, r.valued + next.valued, r.judged + next.judged,
		r.value + next.value, r.expected + next.expected, r.low + next.low, r.high + next.high, min(r.min, next.min), max(r.max, next.max)}
}

// readingOf takes the sensors that have both a value and a band, or else those with either.
// Measurements are averaged, and so are the edges of their bands, since sensors that are near
// move together. Counts are added up, and their bands as for independent counts.
func readingOf(s store.Snapshot, b query.Band, counts bool, scale float64) reading {
	r, both := reading{first: s.Time, last: s.Time, min: math.Inf(1), max: math.Inf(-1)}, false
	for i, value := range s.Values {
		both = both || !math.IsNaN(value+b.Expected[i])
	}
	var below, above, widest float64
	var belowSquared, aboveSquared float64
	for i, value := range s.Values {
		if both && math.IsNaN(value+b.Expected[i]) {
			continue
		}
		if !math.IsNaN(value) {
			r.valued, r.value = r.valued+1, r.value+value
		}
		if e := b.Expected[i]; !math.IsNaN(e) {
			r.judged, r.expected = r.judged+1, r.expected+e
			down, up := e-b.Low[i], b.High[i]-e
			below, above, widest = below+down, above+up, max(widest, up)
			// A rare count's band reaches from 0 to a whole event or two, however rare it is. Its
			// variance is about its mean, so that is what it adds to a total's.
			belowSquared, aboveSquared = belowSquared+max(down*down, 4*e), aboveSquared+up*up*min(e, 1)
		}
	}
	if counts && r.judged > 1 {
		below, above = min(r.expected, math.Sqrt(belowSquared)), max(widest, math.Sqrt(aboveSquared))
	}
	if counts {
		r.value, r.expected, below, above = scale*r.value, scale*r.expected, scale*below, scale*above
	} else {
		n := max(r.judged, 1)
		r.value, r.expected, below, above = r.value/max(r.valued, 1), r.expected/n, below/n, above/n
	}
	r.low, r.high, r.valued, r.judged = r.expected-below, r.expected+above, min(r.valued, 1), min(r.judged, 1)
	if r.valued > 0 {
		r.min, r.max = r.value, r.value
	}
	return r
}

// historyPoint has means over its snapshots, and the least and greatest value among them.
type historyPoint struct {
	Time     jsonTime   `json:"time"`
	Last     jsonTime   `json:"last"`
	Value    jsonNumber `json:"value"`
	Min      jsonNumber `json:"min"`
	Max      jsonNumber `json:"max"`
	Expected jsonNumber `json:"expected"`
	Low      jsonNumber `json:"low"`
	High     jsonNumber `json:"high"`
}

// history is that of some nodes, of which only the sensors count. It is estimated from
// Sampled of those. Total says that its values are sums of counts, and not means.
type history struct {
	Nodes   int            `json:"nodes"`
	Sensors int            `json:"sensors"`
	Sampled int            `json:"sampled"`
	Total   bool           `json:"total"`
	Points  []historyPoint `json:"points"`
}

func planHistory(c *call) (*queries.Query, func() error) {
	q := new(queries.Query)
	var incident string
	when, which, points := c.addPeriod(&q.Set), addNodeChoice(&q.Set), addPoints(&q.Set)
	q.Add(param.Text("incident", &incident, "give the region of the incident with this `ID`"))
	q.Exclude("incident", "node")
	q.Exclude("incident", "piece")
	return q, c.onStream(&q.Set, jsonType, func(s live.Stream, out *stream) (err error) {
		if incident != "" {
			if which.ids, err = regionOf(s, incident); err != nil {
				return err
			}
		}
		nodes, _, err := which.pick(c.index)
		if err != nil {
			return err
		}
		h, err := c.historyOf(s, store.Selection{From: when.from, To: when.to, Nodes: nodes}, *points)
		if err != nil {
			return err
		}
		return json.NewEncoder(out).Encode(h)
	})
}

// regionOf returns an incident's nodes, or none for the whole graph.
func regionOf(s live.Stream, id string) ([]string, error) {
	var found *struct{ Nodes []string }
	if err := s.Incidents(live.Filter{ID: id, Brief: true}, func(line []byte) error { return json.Unmarshal(line, &found) }); err != nil {
		return nil, err
	} else if found == nil {
		return nil, refuse(http.StatusNotFound, "there is no incident %q", id)
	}
	return found.Nodes, nil
}

func (c *call) historyOf(s live.Stream, part store.Selection, points int) (*history, error) {
	status, err := s.Status()
	if err != nil {
		return nil, err
	}
	h, rows := &history{Nodes: len(part.Nodes), Total: status.Counts, Points: []historyPoint{}}, 0
	if len(status.Sensors) > 0 {
		part.Nodes = slices.DeleteFunc(part.Nodes, func(node int) bool { return status.Sensors[node] == 0 })
	}
	if h.Sensors = len(part.Nodes); h.Sensors == 0 {
		return h, nil
	}
	for _, err := range s.Read(c.ctx, store.Selection{From: part.From, To: part.To, Nodes: []int{}}) {
		if rows++; err != nil {
			return nil, err
		}
	}
	h.Sampled = min(h.Sensors, max(8, historyValues/max(rows, 1)))
	for i := range h.Sampled {
		part.Nodes[i] = part.Nodes[int64(i)*int64(h.Sensors)/int64(h.Sampled)]
	}
	part.Nodes = part.Nodes[:h.Sampled]
	// With snapshots of equal weight in each, there are as many points as were asked for.
	size, bands := (rows+points-1)/points, s.Bands().NewReader(part.Nodes)
	var readings []reading
	row := 0
	for snapshot, err := range s.Read(c.ctx, part) {
		if err != nil {
			return nil, err
		}
		b, err := bands.At(snapshot.Time)
		if err != nil {
			s.Distrust(err)
		}
		r := readingOf(snapshot, b, status.Counts, float64(h.Sensors)/float64(h.Sampled))
		if last := len(readings) - 1; row%max(size, 1) == 0 && len(readings) < points {
			readings = append(readings, r)
		} else {
			readings[last] = readings[last].Join(r)
		}
		row++
	}
	for _, r := range readings {
		h.Points = append(h.Points, historyPoint{jsonTime(r.first), jsonTime(r.last), jsonNumber(r.value / r.valued), jsonNumber(r.min), jsonNumber(r.max),
			jsonNumber(r.expected / r.judged), jsonNumber(r.low / r.judged), jsonNumber(r.high / r.judged)})
	}
	return h, nil
}
