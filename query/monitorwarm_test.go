package query_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
)

// A baseline is often learned from the very archive that is then watched.
func TestMonitorDoesNotLearnItsBaselinesHistoryTwice(t *testing.T) {
	t.Parallel()
	const history = 4 * 24
	c, drawn := newCommute(t, query.Gaussian), map[time.Time][]float64{}
	at := func(when time.Time) []float64 {
		if drawn[when] == nil {
			drawn[when] = c.at(when)
		}
		return drawn[when]
	}
	options := query.MonitorOptions{Baseline: c.learnTimed(query.Gaussian, every(1, history, at))}
	fresh, again := fixture.Must(query.NewMonitor(t.Context(), c.ix, options)), fixture.Must(query.NewMonitor(t.Context(), c.ix, options))
	for hour := history - 24; hour < history-1; hour++ {
		fixture.Must(again.Observe(t.Context(), hoursIn(hour), c.signal(at(hoursIn(hour)))))
	}
	last := hoursIn(history - 1)
	opened := fixture.Must(again.Observe(t.Context(), last, c.signal(raised(at(last), c.ball(100, 15), 20)))).Opened
	again = fixture.Must(query.RestoreMonitor(t.Context(), c.ix, fixture.Must(again.MarshalBinary()), options))

	next := hoursIn(history)
	closed := fixture.Must(again.Observe(t.Context(), next, c.signal(at(next)))).Closed
	if len(opened) != 1 || len(closed) != 1 || closed[0].ID != opened[0].ID || !closed[0].End.Equal(last) {
		t.Errorf("at the history's end, %+v opened and %+v closed", opened, closed)
	}
	fixture.Must(fresh.Observe(t.Context(), next, c.signal(at(next))))
	if !bytes.Equal(fixture.Must(again.MarshalBinary()), fixture.Must(fresh.MarshalBinary())) {
		t.Error("the monitor that saw the history again differs from one that did not")
	}
}
