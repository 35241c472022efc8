package store_test

import (
	"errors"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/store"
)

// tick returns the time of a stream's snapshot, five minutes after the one before.
func tick(i int) time.Time { return time.Date(2024, 1, 1, 0, 5*i, 0, 0, timestamp.NoZone) }

// speeds makes up a stream with one decimal: a daily cycle, slow noise and fast noise.
func speeds(nodes int) func(i int) store.Snapshot {
	random, slow := rand.New(rand.NewPCG(1, 2)), make([]float64, nodes)
	return func(i int) store.Snapshot {
		s, cycle := store.Snapshot{Time: tick(i), Values: make([]float64, nodes)}, 15*math.Sin(float64(i)*2*math.Pi/288)
		for node := range slow {
			slow[node] = 0.95*slow[node] + random.NormFloat64()
			s.Values[node] = math.Round(10*(45+float64(node%7)+cycle+slow[node]+random.NormFloat64())) / 10
		}
		return s
	}
}

func stream(nodes, count int) []store.Snapshot {
	next, all := speeds(nodes), make([]store.Snapshot, count)
	for i := range all {
		all[i] = next(i)
	}
	return all
}

// history is an archive that is open for writing, with what belongs to it.
type history struct {
	*store.Archive
	ix   *store.Index
	path string
}

func newHistory(tb testing.TB, nodes int, snapshots []store.Snapshot) history {
	h := history{ix: fixture.Index(tb, fixture.Must(generate.Grid(nodes/10, 10)), store.BuildOptions{}), path: filepath.Join(tb.TempDir(), "history.pwa")}
	h.Archive = fixture.Must(store.OpenArchive(tb.Context(), h.path, h.ix, store.ArchiveOptions{Write: true}))
	tb.Cleanup(func() { h.Close() })
	fixture.Must(h.Append(tb.Context(), snapshots, store.AppendOptions{}))
	return h
}

func readAll(tb testing.TB, a *store.Archive, part store.Selection) (all []store.Snapshot, err error) {
	for s, err := range a.Read(tb.Context(), part) {
		if err != nil {
			return all, err
		}
		all = append(all, s)
	}
	return all, nil
}

func sameSnapshots(a, b []store.Snapshot) bool {
	return slices.EqualFunc(a, b, func(a, b store.Snapshot) bool {
		return timestamp.Format(a.Time) == timestamp.Format(b.Time) && sameValues(a.Values, b.Values)
	})
}

func checkHolds(t *testing.T, a *store.Archive, want []store.Snapshot) {
	t.Helper()
	if got, err := readAll(t, a, store.Selection{}); err != nil || !sameSnapshots(got, want) {
		t.Fatalf("read %d snapshots, which are not the %d wanted: %v", len(got), len(want), err)
	}
	info := fixture.Must(a.Info())
	if info.Snapshots != len(want) || len(want) > 0 && (!info.First.Equal(want[0].Time) || !info.Last.Equal(want[len(want)-1].Time)) {
		t.Fatalf("for %d snapshots, the info is %+v", len(want), info)
	}
	if err := a.Verify(t.Context()); err != nil {
		t.Fatal(err)
	}
}

func TestAnArchiveActsLikeAMapOfTimes(t *testing.T) {
	t.Parallel()
	const nodes = 260
	h, random, next := newHistory(t, nodes, nil), rand.New(rand.NewPCG(3, 4)), speeds(nodes)
	model, newest := map[int][]float64{}, 0
	sorted := func(from, to int) (all []store.Snapshot) {
		for _, i := range slices.Sorted(maps.Keys(model)) {
			if i >= from && i <= to {
				all = append(all, store.Snapshot{Time: tick(i), Values: model[i]})
			}
		}
		return all
	}
	for step := range 90 {
		var batch []store.Snapshot
		for range []int{1, 1, 1, 2, 5, 5, 20, 200}[random.IntN(8)] {
			i := newest + random.IntN(4)
			if step%6 == 5 {
				i = random.IntN(newest+60) - 50
			}
			s := next(i)
			s.Values, newest = fixture.WithGaps(s.Values, float64(random.IntN(3))/2.1, uint64(i+step)), max(newest, i)
			if batch = append(batch, s); model[i] == nil {
				model[i] = slices.Clone(s.Values)
			}
			for node, value := range s.Values {
				if !math.IsNaN(value) {
					model[i][node] = value
				}
			}
		}
		fixture.Must(h.Append(t.Context(), batch, store.AppendOptions{Replace: true}))
		if step%20 == 19 {
			before, had := random.IntN(newest/2), len(model)
			maps.DeleteFunc(model, func(i int, _ []float64) bool { return i < before })
			if dropped := fixture.Must(h.Drop(t.Context(), tick(before))); dropped != had-len(model) {
				t.Fatalf("dropped %d, not %d", dropped, had-len(model))
			}
		}
		from, picked := random.IntN(newest+1), []int{random.IntN(nodes), random.IntN(nodes), 7, 7}
		want := sorted(from, from+step*3)
		for i, s := range want {
			want[i].Values = []float64{s.Values[picked[0]], s.Values[picked[1]], s.Values[7], s.Values[7]}
		}
		if got, err := readAll(t, h.Archive, store.Selection{From: tick(from), To: tick(from + step*3), Nodes: picked}); err != nil || !sameSnapshots(got, want) {
			t.Fatalf("step %d: a part has %d snapshots, not the %d wanted: %v", step, len(got), len(want), err)
		}
		if step%10 == 9 {
			checkHolds(t, h.Archive, sorted(math.MinInt, newest))
		}
	}
	fixture.Must(h.Drop(t.Context(), tick(newest+1)))
	checkHolds(t, h.Archive, nil)
}

func TestRepeatsChangeNothingAndConflictsAreRefused(t *testing.T) {
	t.Parallel()
	h, all, opts := newHistory(t, 20, nil), stream(20, 30), store.AppendOptions{Tolerance: 0.3}
	fixture.Must(h.Append(t.Context(), all, opts))
	before := fixture.Must(os.ReadFile(h.path))
	for _, again := range []store.AppendOptions{opts, {}, {Tolerance: 2}, {Tolerance: 0.3, Replace: true}} {
		if done, err := h.Append(t.Context(), all, again); err != nil || done != (store.Appended{Unchanged: 30}) {
			t.Errorf("%+v: got %+v, %v", again, done, err)
		}
	}
	more := stream(20, 40)
	more[29].Values[3]++
	if _, err := h.Append(t.Context(), more, opts); !errors.Is(err, store.ErrConflict) || !strings.Contains(err.Error(), "2024-01-01T02:25:00") {
		t.Errorf("another value gave %v", err)
	}
	if _, err := h.Append(t.Context(), []store.Snapshot{more[35], {Time: tick(35), Values: more[36].Values}}, opts); !errors.Is(err, store.ErrConflict) {
		t.Errorf("two values for a new time gave %v", err)
	}
	if !slices.Equal(before, fixture.Must(os.ReadFile(h.path))) {
		t.Error("the file has changed")
	}
	if done, err := h.Append(t.Context(), more, store.AppendOptions{Tolerance: 0.3, Replace: true}); err != nil || done != (store.Appended{Added: 10, Changed: 1, Unchanged: 29}) {
		t.Errorf("replacing gave %+v, %v", done, err)
	}
}

func TestRewritingAddsNoError(t *testing.T) {
	t.Parallel()
	h, all := newHistory(t, 30, nil), stream(30, 150)
	var first []store.Snapshot
	for _, i := range rand.New(rand.NewPCG(5, 6)).Perm(len(all)) {
		tolerance := []float64{0.07, 0.5, 1.3}[i%3]
		fixture.Must(h.Append(t.Context(), all[i:i+1], store.AppendOptions{Tolerance: tolerance}))
		got := fixture.Must(readAll(t, h.Archive, store.Selection{From: tick(i), To: tick(i)}))
		for node, value := range got[0].Values {
			if math.Abs(value-all[i].Values[node]) > tolerance*(1+1e-9) {
				t.Fatalf("%v became %v under a tolerance of %v", all[i].Values[node], value, tolerance)
			}
		}
		first = append(first, got...)
	}
	slices.SortFunc(first, func(a, b store.Snapshot) int { return a.Time.Compare(b.Time) })
	checkHolds(t, h.Archive, first)
}

func TestTimesKeepTheirOffsets(t *testing.T) {
	t.Parallel()
	all := stream(10, 5)
	for i, text := range []string{"1850-06-01T12:00:00Z", "2024-10-27T02:30:00+02:00", "2024-10-27T02:00:00+01:00", "2024-10-27T02:00:00.000000001+01:00", "2500-01-01T00:00:00-09:30"} {
		all[i].Time = fixture.Must(time.Parse(time.RFC3339, text))
	}
	h := newHistory(t, 10, all)
	checkHolds(t, h.Archive, all)
	wall := time.Date(2024, 10, 27, 2, 15, 0, 0, timestamp.NoZone)
	if got := fixture.Must(readAll(t, h.Archive, store.Selection{From: wall.Add(-time.Hour), To: wall})); !sameSnapshots(got, all[2:4]) {
		t.Errorf("a range of wall clocks gave %v", got)
	}
	for name, s := range map[string]store.Snapshot{
		"no offset": {Time: wall, Values: all[0].Values},
		"no time":   {Values: all[0].Values},
		"too short": {Time: time.Now(), Values: []float64{1}},
		"infinite":  {Time: time.Now(), Values: slices.Repeat([]float64{math.Inf(-1)}, 10)},
	} {
		if _, err := h.Append(t.Context(), []store.Snapshot{s}, store.AppendOptions{}); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
	checkHolds(t, h.Archive, all)
}

func TestAFirstImportLeavesNoFreePages(t *testing.T) {
	t.Parallel()
	const nodes = 1000
	h, next := newHistory(t, nodes, nil), speeds(10)
	sensors := func(yield func(store.Snapshot, error) bool) {
		values := slices.Repeat([]float64{math.NaN()}, nodes)
		for i := range 4700 { // more than one commit takes
			if copy(values, next(i).Values); !yield(store.Snapshot{Time: tick(i), Values: values}, nil) {
				return
			}
		}
	}
	fixture.Must(h.Import(t.Context(), sensors, store.AppendOptions{}))
	imported := fixture.Must(h.Info()).Bytes
	if err := h.Compact(t.Context()); err != nil || fixture.Must(h.Info()).Bytes < imported {
		t.Errorf("%d bytes become %d by compaction: %v", imported, fixture.Must(h.Info()).Bytes, err)
	}
}

func TestAnImportThatFailsCanBeRunAgain(t *testing.T) {
	t.Parallel()
	h, all, errCut := newHistory(t, 260, nil), stream(260, 8300), errors.New("cut off")
	upTo := func(end int) func(func(store.Snapshot, error) bool) {
		return func(yield func(store.Snapshot, error) bool) {
			reused := make([]float64, 260)
			for i, s := range all {
				if copy(reused, s.Values); i == end && !yield(s, errCut) || !yield(store.Snapshot{Time: s.Time, Values: reused}, nil) {
					return
				}
			}
		}
	}
	first, err := h.Import(t.Context(), upTo(8250), store.AppendOptions{})
	if !errors.Is(err, errCut) || first.Added == 0 {
		t.Fatalf("got %+v, %v", first, err)
	}
	if second, err := h.Import(t.Context(), upTo(-1), store.AppendOptions{}); err != nil || second != (store.Appended{Added: len(all) - first.Added, Unchanged: first.Added}) {
		t.Fatalf("after %+v, got %+v, %v", first, second, err)
	}
	if got := fixture.Must(readAll(t, h.Archive, store.Selection{From: tick(8000)})); !sameSnapshots(got, all[8000:]) {
		t.Error("the end of the stream differs")
	}
	if err := h.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := readAll(t, h.Archive, store.Selection{}); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("reading a closed archive gave %v", err)
	}
}
