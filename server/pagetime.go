package server

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/piecewise-graph/piecewise/internal/frontend/param"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/server/internal/live"
)

const (
	statusPath    = "/page/status"
	defaultPoints = 1000
	mostPoints    = 20_000
)

// addTimeRoutes adds the page's routes for a stream: the archive or, given the
// parameter run, a file that was posted to /page/watch. Without either they answer 404.
// They may change in any release, and need only the token for reading. Times are ISO 8601,
// with an offset only if the stream has one, and a number that is not known is null.
func addTimeRoutes(routes map[string]route) {
	routes["/page/watch"] = route{plan: planKeptRun, body: "Signals"}
	routes[statusPath] = route{plan: planStatus}
	routes["/page/timeline"] = route{plan: planTimeline}
	routes["/page/incidents"] = route{plan: planBriefIncidents}
	routes["/page/sensors"] = route{plan: planSensors}
	routes["/page/frames"] = route{plan: planFrames}
	routes["/page/history"] = route{plan: planHistory}
}

// addStream adds the parameter run, and returns a function that finds the stream.
func (c *call) addStream(set *param.Set) func() (live.Stream, error) {
	var id string
	set.Add(param.Text("run", &id, "the `ID` that /page/watch gave a file"))
	return func() (live.Stream, error) {
		if id != "" {
			return c.runs.find(id)
		}
		return c.live()
	}
}

// onStream returns the work of a route that reads a stream in its turn.
func (c *call) onStream(set *param.Set, contentType string, work func(live.Stream, *stream) error) func() error {
	find := c.addStream(set)
	return c.streaming(func(out *stream) error {
		s, err := find()
		if out.contentType = contentType; err != nil {
			return err
		}
		return work(s, out)
	})
}

// addPoints adds the most points that are wanted. Where there are more snapshots than that,
// each point stands for about equally many consecutive ones, from its time to its last.
func addPoints(set *param.Set) *int {
	points := defaultPoints
	set.Add(param.Count("points", &points, 1, mostPoints, "give at most `N` points"))
	return &points
}

// jsonTime is null for the zero time.
type jsonTime time.Time

func (t jsonTime) MarshalJSON() ([]byte, error) {
	if time.Time(t).IsZero() {
		return []byte("null"), nil
	}
	return json.Marshal(timestamp.Format(time.Time(t)))
}

// jsonNumber is null unless it is finite.
type jsonNumber float64

func (n jsonNumber) MarshalJSON() ([]byte, error) { return cell.AppendJSONNumber(nil, float64(n)), nil }

// streamStatus is what /v1/service says of the archive.
type streamStatus struct {
	Snapshots int         `json:"snapshots"`
	First     jsonTime    `json:"first"`
	Last      jsonTime    `json:"last"`
	Judged    jsonTime    `json:"judged"`
	Behind    int         `json:"behind"`
	Incidents int         `json:"incidents"`
	Open      int         `json:"open_incidents"`
	Model     query.Model `json:"model"`
	Bytes     int64       `json:"bytes"`
	Problem   string      `json:"problem,omitempty"`
}

func statusOf(s live.Status) streamStatus {
	model := query.Gaussian
	if s.Counts {
		model = query.Poisson
	}
	return streamStatus{s.Snapshots, jsonTime(s.First), jsonTime(s.Last), jsonTime(s.Judged), s.Behind, s.Incidents, s.Open, model, s.Bytes, s.Problem}
}

// pageStatus is what the page polls. When last or judged changes, it fetches the timeline
// and the histories from the judged before on. When the number of sensors or the incidents'
// version changes, it fetches those. When the past's version does, it fetches everything,
// since late values or a restart have changed what was judged.
type pageStatus struct {
	streamStatus
	Sensors int `json:"sensors"`
	// Both versions also change with a restart.
	IncidentsVersion string   `json:"incidents_version"`
	PastVersion      string   `json:"past_version"`
	Run              string   `json:"run,omitempty"`
	Notes            []string `json:"notes,omitempty"`
}

func (c *call) pageStatus(s live.Stream) (pageStatus, error) {
	status, err := s.Status()
	return pageStatus{
		streamStatus: statusOf(status), Sensors: len(status.Sensors) - bytes.Count(status.Sensors, []byte{0}),
		IncidentsVersion: fmt.Sprint(c.started.UnixMilli(), ".", status.Revision), PastVersion: fmt.Sprint(c.started.UnixMilli(), ".", status.Rewinds),
	}, err
}

// planStatus takes no place at the gate, so that polling works in a busy service.
func planStatus(c *call) (*queries.Query, func() error) {
	q := new(queries.Query)
	find := c.addStream(&q.Set)
	return q, func() error {
		s, err := find()
		if err != nil {
			return err
		}
		status, err := c.pageStatus(s)
		if err != nil {
			return err
		}
		return sendJSON(c.response, http.StatusOK, status)
	}
}

// planBriefIncidents is /v1/incidents without its wait for the monitor, and without the
// nodes of an incident of the whole graph.
func planBriefIncidents(c *call) (*queries.Query, func() error) {
	q := new(queries.Query)
	when := c.addPeriod(&q.Set)
	return q, c.onStream(&q.Set, linesType, func(s live.Stream, out *stream) error {
		return s.Incidents(live.Filter{From: when.from, To: when.to, Brief: true}, eachLine(out))
	})
}

// planSensors gives a byte for each node, in node order: 1 if it has had a value in a
// judged snapshot.
func planSensors(c *call) (*queries.Query, func() error) {
	q := new(queries.Query)
	return q, c.onStream(&q.Set, binaryType, func(s live.Stream, out *stream) error {
		status, err := s.Status()
		if err != nil {
			return err
		}
		has := make([]byte, c.info.Nodes)
		for node, age := range status.Sensors {
			has[node] = min(age, 1)
		}
		_, err = out.Write(has)
		return err
	})
}
