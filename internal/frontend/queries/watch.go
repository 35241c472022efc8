package queries

import (
	"context"
	"time"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/param"
	"github.com/piecewise-graph/piecewise/internal/frontend/report"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

// Monitoring is the choices of a [query.Monitor].
type Monitoring struct {
	Options query.MonitorOptions
	// Expected names what the front end must load into Options.
	Expected string
}

// NewMonitoring adds the parameters of a monitor to a set.
func NewMonitoring(set *param.Set) *Monitoring {
	m := new(Monitoring)
	var recurrence timestamp.Duration
	set.Add(
		Duration("recurrence", &recurrence, "accept one false incident in this `DURATION`, on the whole graph").Otherwise("30d, or 100 snapshots if longer"),
		param.Choice("direction", &m.Options.Direction, "the `SIDE` to watch", query.Both, query.High, query.Low),
		model(&m.Options.Model),
		param.Text("expected", &m.Expected, "a `FILE` or a column with each node's population at risk, under {model poisson}"),
	)
	set.Require(func() error {
		m.Options.Recurrence = recurrence.Mean()
		return nil
	})
	return m
}

// Watching is the description of watch.
type Watching struct {
	Query
	*Monitoring
	Reading *Reading
	// Baseline names the file that the front end must load into Options.
	Baseline string
	// From is when reporting starts. The reader does not get it, since what is earlier is learned.
	From time.Time
}

// Watch describes a [query.Monitor] that is given the snapshots of a file.
func Watch() *Watching {
	q := &Watching{Query: Query{
		Name: "watch", Summary: "find incidents in a stream: where, since when, and how unusual",
		Help: "An incident is a connected region, or the whole graph, that is higher or lower than usual for a while. " +
			"What is usual is learned from the stream itself, with its daily, weekly and yearly cycles, so the first snapshots are a warm-up. " +
			"Nothing that is reported for a time depends on later data.",
	}}
	q.Monitoring = NewMonitoring(&q.Set)
	q.Add(param.Text("baseline", &q.Baseline, "start without a warm-up, from the `FILE` that 'piecewise baseline' wrote"))
	q.Exclude("expected", "baseline")
	q.Reading = NewReading(&q.Set)
	q.Find("from").Help = "report what is detected from this `TIME` on, and only learn from earlier snapshots"
	q.Require(func() error {
		q.From, q.Reading.From = q.Reading.From, time.Time{}
		return nil
	})
	return q
}

// Observe gives a monitor one snapshot of a file, which may be without any value.
func Observe(ctx context.Context, ix *store.Index, m *query.Monitor, s signalfile.Snapshot) (update *query.MonitorUpdate, err error) {
	if s.Time.IsZero() {
		return nil, option.Classed(query.ErrInvalid, option.Errorf(
			"the signal %q is not named by a time; a stream needs a date or a time for each snapshot, such as 2024-03-01T08:00", s.Name))
	}
	var x *store.Signal
	if !report.IsBlank(s.Values) {
		if x, err = Signal(ix, s.Name, s.Values); err != nil {
			return nil, err
		}
	}
	if update, err = m.Observe(ctx, s.Time, x); err != nil {
		return nil, option.Errorf("snapshot %q: %w", s.Name, err)
	}
	return update, nil
}
