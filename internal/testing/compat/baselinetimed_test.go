package compat

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

// timed.pwb belongs to grid.pwx, of 5 by 6 nodes. It was learned from three weeks of
// counts, four hours apart, with a mean of 20, but of 60 at 08:00 on weekdays at the nodes 0 to 5.
func TestTimedBaseline2OpensForEver(t *testing.T) {
	ix := fixture.Must(store.Open(filepath.Join(baseline2, "grid.pwx")))
	defer ix.Close()
	var baseline query.Baseline
	if err := baseline.UnmarshalBinary(fixture.Must(os.ReadFile(filepath.Join(baseline2, "timed.pwb")))); err != nil {
		t.Fatal(err)
	}
	if baseline.Snapshots() != 126 || !slices.Equal(baseline.Cycles(), []string{"daily"}) {
		t.Errorf("got %d snapshots with the cycles %v", baseline.Snapshots(), baseline.Cycles())
	}
	values := slices.Repeat([]float64{20}, 30)
	copy(values, slices.Repeat([]float64{60}, 6))
	rush, district := fixture.Must(ix.DenseSignal(values)), []int{0, 1, 2, 3, 4, 5}
	tuesday, sunday := time.Date(2024, 4, 2, 8, 0, 0, 0, time.UTC), time.Date(2024, 4, 7, 4, 0, 0, 0, time.UTC)
	for when, want := range map[time.Time]struct {
		total float64
		nodes []int
	}{tuesday: {840, nil}, sunday: {600, district}} {
		found := fixture.Must(query.Localize(t.Context(), ix, rush, query.LocalizeOptions{Baseline: &baseline, Time: when}))
		var nodes []int
		for _, region := range found.Regions {
			nodes = append(nodes, region.Nodes.Numbers()...)
		}
		if slices.Sort(nodes); !slices.Equal(nodes, want.nodes) || math.Abs(found.Level.Expected/want.total-1) > 0.06 || len(found.Notes) > 0 {
			t.Errorf("%v: got the nodes %v, a total of %v and the notes %q, want %v", when, nodes, found.Level.Expected, found.Notes, want)
		}
		monitor := fixture.Must(query.NewMonitor(t.Context(), ix, query.MonitorOptions{Baseline: &baseline}))
		if update := fixture.Must(monitor.Observe(t.Context(), when, rush)); !update.Judged || (len(update.Opened) > 0) != (want.nodes != nil) {
			t.Errorf("%v: a warm monitor says %+v", when, update)
		}
	}
}

// timed-last.pwb belongs to grid.pwx too, and has the time of its history's last snapshot.
// That history is 60 snapshots, four hours apart from 4 March 2024, with a mean of 20.
func TestTimedBaseline2KeepsTheEndOfItsHistory(t *testing.T) {
	ix := fixture.Must(store.Open(filepath.Join(baseline2, "grid.pwx")))
	defer ix.Close()
	var baseline query.Baseline
	if err := baseline.UnmarshalBinary(fixture.Must(os.ReadFile(filepath.Join(baseline2, "timed-last.pwb")))); err != nil {
		t.Fatal(err)
	}
	values := slices.Repeat([]float64{20}, 30)
	copy(values, slices.Repeat([]float64{60}, 6))
	rush, last := fixture.Must(ix.DenseSignal(values)), time.Date(2024, 3, 13, 20, 0, 0, 0, time.UTC)
	monitor := fixture.Must(query.NewMonitor(t.Context(), ix, query.MonitorOptions{Baseline: &baseline}))
	within := fixture.Must(monitor.Observe(t.Context(), last, rush))
	// The monitor starts again past the history, so the same rush is a new incident.
	past := fixture.Must(monitor.Observe(t.Context(), last.Add(4*time.Hour), rush))
	if len(within.Opened) == 0 || len(past.Closed) != len(within.Opened) || len(past.Opened) == 0 {
		t.Errorf("at the history's end %+v, and after it %+v", within, past)
	}
}
