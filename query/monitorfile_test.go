package query_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/codec"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
)

func asJSON[T any](value T) string { return string(fixture.Must(json.Marshal(value))) }

// The restored monitor has been given nothing but the past, so this shows causality too.
func TestARestoredMonitorGoesOnExactly(t *testing.T) {
	t.Parallel()
	for _, rate := range []float64{0, 20} {
		f := newFeed(t, 6, 1)
		f.rate = rate
		options := query.MonitorOptions{Recurrence: 2 * oneDay}
		whole, resumed := f.watch(t, options), f.watch(t, options)
		for k := range 420 {
			if k < 5 || k%7 == 0 {
				resumed.Monitor = fixture.Must(query.RestoreMonitor(t.Context(), f.index, fixture.Must(resumed.MarshalBinary()), options))
			}
			at := hourOf(k).In(time.FixedZone("", 3600))
			values := fixture.WithGaps(f.at(at, map[bool]float64{true: 2, false: 1}[k > 300], f.block(0, 0, 2)...), 0.05, uint64(k))
			if want, got := asJSON(whole.observe(at, values)), asJSON(resumed.observe(at, values)); got != want {
				t.Fatalf("rate %v, hour %d: got %s, want %s", rate, k, got, want)
			}
		}
		if len(whole.closed) < 2 || !bytes.Equal(fixture.Must(whole.MarshalBinary()), fixture.Must(resumed.MarshalBinary())) {
			t.Errorf("rate %v: the states differ, or %d incidents are too few to tell", rate, len(whole.closed))
		}
	}
}

func TestAMonitorsStateStopsGrowing(t *testing.T) {
	t.Parallel()
	f := newFeed(t, 3, 1)
	w, sizes := f.watch(t, rarely), []int(nil)
	for k := range 20_001 {
		at := feedStart.Add(time.Duration(k) * oneDay)
		if w.observe(at, f.at(at, 1)); k%10_000 == 0 {
			sizes = append(sizes, len(fixture.Must(w.MarshalBinary())))
		}
	}
	if sizes[2] > sizes[1]+sizes[1]/50 {
		t.Errorf("the state has %v bytes", sizes)
	}
}

func TestAMonitorRefusesWhatItCannotTakeAndStaysAsItWas(t *testing.T) {
	f, other := newFeed(t, 4, 1), newFeed(t, 5, 1)
	f.rate = 5
	w := f.watch(t, rarely)
	w.hours(f, 0, 10, 1)
	saved, good := fixture.Must(w.MarshalBinary()), fixture.Must(f.index.DenseSignal(f.at(hourOf(10), 1)))
	errorOf := func(_ *query.MonitorUpdate, err error) error { return err }
	failure := func(_ *query.Monitor, err error) error { return err }
	for want, err := range map[string]error{
		"comes twice":    errorOf(w.Observe(t.Context(), hourOf(9), good)),
		"comes after":    errorOf(w.Observe(t.Context(), hourOf(3), good)),
		"needs a time":   errorOf(w.Observe(t.Context(), time.Time{}, good)),
		"has an offset":  errorOf(w.Observe(t.Context(), hourOf(20).In(codec.NoZone), good)),
		"negative count": errorOf(w.Observe(t.Context(), hourOf(10), fixture.Must(f.index.DenseSignal(append(make([]float64, 15), -1))))),
		"another index":  failure(query.RestoreMonitor(t.Context(), other.index, saved, rarely)),
		"not gaussian":   failure(query.RestoreMonitor(t.Context(), f.index, saved, query.MonitorOptions{Model: query.Gaussian})),
		"above 0":        failure(query.NewMonitor(t.Context(), f.index, query.MonitorOptions{Recurrence: -1})),
		"population":     failure(query.NewMonitor(t.Context(), f.index, query.MonitorOptions{Expected: good})),
	} {
		if !errors.Is(err, query.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an ErrInvalid with %q", err, want)
		}
	}
	if !bytes.Equal(saved, fixture.Must(w.MarshalBinary())) {
		t.Error("a refused snapshot changed the monitor")
	}
	saved[len(saved)/2] ^= 1
	if err := failure(query.RestoreMonitor(t.Context(), f.index, saved, rarely)); !errors.Is(err, codec.ErrCorrupt) {
		t.Errorf("a flipped bit gives %v", err)
	}
}

// A value that is constant, huge or tiny must not leave a NaN behind, which would end all alarms.
func TestOddValuesDoNotBlindAMonitor(t *testing.T) {
	t.Parallel()
	for name, change := range map[string]func(k, node int, value float64) float64{
		"zeros at first": func(k, _ int, value float64) float64 { return value * float64(min(k/60, 1)) },
		"constant nodes": func(_, node int, value float64) float64 { return map[bool]float64{true: value}[node < 52] },
		"huge":           func(_, _ int, value float64) float64 { return value * 1e300 },
		"tiny":           func(_, _ int, value float64) float64 { return value * 1e-300 },
		"a wild value": func(k, node int, value float64) float64 {
			return map[bool]float64{true: 1e300, false: value}[k == 200 && node == 9]
		},
		"late sensors": func(k, node int, value float64) float64 {
			return map[bool]float64{true: math.NaN(), false: value}[k < 250 && node < 30]
		},
	} {
		f := newFeed(t, 8, 2)
		w := f.watch(t, rarely)
		for k := range 904 {
			values := f.at(hourOf(k), map[bool]float64{true: 2, false: 1}[k >= 900], f.block(0, 0, 3)...)
			for v := range values {
				values[v] = change(k, v, values[v])
			}
			w.observe(hourOf(k), values)
		}
		if n := len(w.opened); n == 0 || w.opened[n-1].Detected.Before(hourOf(900)) || shareOf(w.opened[n-1].Nodes.Numbers(), f.block(0, 0, 3)) < 0.8 {
			t.Errorf("%s: got %s", name, asJSON(w.opened))
		}
	}
}

// benchmarkMonitor times hourly snapshots once every filter runs, and reports the live heap.
func benchmarkMonitor(b *testing.B, side int) {
	f, k := newFeed(b, side, 1), 180
	w := f.watch(b, query.MonitorOptions{})
	w.hours(f, 0, k, 1)
	for b.Loop() {
		b.StopTimer()
		values := f.at(hourOf(k), 1)
		b.StartTimer()
		w.observe(hourOf(k), values)
		k++
	}
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.HeapAlloc)/1e6, "MB-live")
	runtime.KeepAlive(w)
}

func BenchmarkMonitor200(b *testing.B)     { benchmarkMonitor(b, 14) }
func BenchmarkMonitor4000(b *testing.B)    { benchmarkMonitor(b, 64) }
func BenchmarkMonitorMillion(b *testing.B) { benchmarkMonitor(b, 1000) }
