package compat

import (
	"bytes"
	"compress/gzip"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

// This state belongs to the index of format 1, and never changes. Its monitor has
// seen the hours 0 to 101 of observeHour.
const monitor1 = "../../../testdata/monitor1/state.pwm.gz"

func hourOf(k int) time.Time { return time.Date(2024, 1, 1, k, 0, 0, 0, time.UTC) }

// observeHour gives a monitor a daily cycle on 20 sensors. The first is far too
// high in the hours 100 to 103.
func observeHour(t *testing.T, ix *store.Index, m *query.Monitor, k int) *query.MonitorUpdate {
	random, values := rand.New(rand.NewPCG(uint64(k), 1)), slices.Repeat([]float64{math.NaN()}, ix.Info().Nodes)
	for v := range 20 {
		values[v] = 50 + 10*math.Sin(2*math.Pi*float64(k)/24) + random.NormFloat64()
	}
	if k/4 == 25 {
		values[0] += 40
	}
	return fixture.Must(m.Observe(t.Context(), hourOf(k), fixture.Must(ix.DenseSignal(values))))
}

func TestMonitor1OpensForEver(t *testing.T) {
	ix := fixture.Must(store.Open(filepath.Join(format1, "graph.pwx")))
	defer ix.Close()
	state := fixture.Must(io.ReadAll(fixture.Must(gzip.NewReader(bytes.NewReader(fixture.Must(os.ReadFile(monitor1)))))))
	m := fixture.Must(query.RestoreMonitor(t.Context(), ix, state, query.MonitorOptions{Recurrence: 1000 * 24 * time.Hour}))
	// A reader skips the keys that it does not know, so only this shows one that was renamed.
	if !bytes.Equal(fixture.Must(m.MarshalBinary()), state) {
		t.Error("the state is not written as it was read")
	}
	open := fixture.Must(m.Open(t.Context()))
	if !m.Last().Equal(hourOf(101)) || len(open) != 1 || open[0].ID != "20240105T050000-1" || !slices.Contains(open[0].Nodes.Numbers(), 0) {
		t.Fatalf("the last time is %v, and open are %+v", m.Last(), open)
	}
	var closed []query.Incident
	for k := 102; k < 115; k++ {
		closed = append(closed, observeHour(t, ix, m, k).Closed...)
	}
	closed = slices.DeleteFunc(closed, func(i query.Incident) bool { return i.ID != open[0].ID })
	if len(closed) != 1 || !closed[0].Start.Equal(hourOf(100)) || !closed[0].End.Equal(hourOf(103)) {
		t.Errorf("closed are %+v", closed)
	}
}
