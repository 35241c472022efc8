package query_test

import (
	"bytes"
	"errors"
	"iter"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

// commute is a city whose district is busy at 08:00 on weekdays.
type commute struct {
	*scene
	model    query.Model
	district []int
}

var firstMonday = time.Date(2024, 1, 1, 0, 0, 0, 0, time.FixedZone("", -8*3600))

func hoursIn(hours int) time.Time { return firstMonday.Add(time.Duration(hours) * time.Hour) }

func newCommute(tb testing.TB, model query.Model) *commute {
	s := newScene(tb, fixture.Must(generate.Roads(120, 1)))
	return &commute{s, model, s.ball(10, 20)}
}

func (c *commute) at(t time.Time) []float64 {
	rush := 1.0
	if t.Weekday() != time.Saturday && t.Weekday() != time.Sunday {
		rush += 3 * math.Exp(-math.Pow(float64(t.Hour()-8), 2)/4)
	}
	return c.draw(func(v int) float64 {
		mean := float64(8+v%5) * raisedAt(c.district, v, rush)
		if c.model == query.Poisson {
			return c.poisson(mean)
		}
		return mean + 2*c.NormFloat64()
	})
}

// every yields snapshots some hours apart, from the first Monday on.
func every(hours, count int, at func(time.Time) []float64) iter.Seq2[store.Snapshot, error] {
	return func(yield func(store.Snapshot, error) bool) {
		for i := 0; i < count && yield(store.Snapshot{Time: hoursIn(i * hours), Values: at(hoursIn(i * hours))}, nil); i++ {
		}
	}
}

// learnTimed also passes the baseline through its file.
func (s *scene) learnTimed(model query.Model, history iter.Seq2[store.Snapshot, error]) *query.Baseline {
	s.tb.Helper()
	file := fixture.Must(fixture.Must(query.LearnTimedBaseline(s.tb.Context(), s.ix, history, query.BaselineOptions{Model: model})).MarshalBinary())
	read := new(query.Baseline)
	if err := read.UnmarshalBinary(file); err != nil {
		s.tb.Fatal(err)
	}
	if !bytes.Equal(file, fixture.Must(read.MarshalBinary())) {
		s.tb.Error("the file is not written as it was read")
	}
	return read
}

func TestTimedBaselineKnowsTheRushHour(t *testing.T) {
	t.Parallel()
	const learned = 14 * 24
	for _, model := range []query.Model{query.Gaussian, query.Poisson} {
		c := newCommute(t, model)
		b := c.learnTimed(model, every(1, learned, c.at))
		if !slices.Equal(b.Cycles(), []string{"daily", "weekly"}) || b.Snapshots() != learned {
			t.Errorf("%s: cycles %v of %d snapshots", model, b.Cycles(), b.Snapshots())
		}
		alarms, levels := 0, 0
		for hour := range 168 {
			when := hoursIn(70*24 + hour)
			found := c.localize(c.at(when), query.LocalizeOptions{Baseline: b, Time: when})
			if alarms += min(1, len(found.Regions)+len(found.Outliers)+len(found.Notes)); found.Level.P < 0.05 {
				levels++
			}
		}
		if alarms > 17 || levels > 17 {
			t.Errorf("%s: an ordinary week has %d alarms, and %d of its level", model, alarms, levels)
		}
		tuesday := hoursIn(learned + 24 + 8)
		rush := c.at(tuesday)
		for _, when := range []time.Time{hoursIn(learned + 6*24 + 3), hoursIn(learned + 6*24 + 8), tuesday.Add(12 * time.Hour)} {
			if found := c.localize(rush, query.LocalizeOptions{Baseline: b, Time: when}); overlap(found, c.district) < 0.9 {
				t.Errorf("%s, a rush hour at %v: %s", model, when, summary(found))
			}
		}
		if found := c.localize(c.at(hoursIn(0)), query.LocalizeOptions{Baseline: b, Time: tuesday}); overlap(found, c.district) < 0.9 {
			t.Errorf("%s, a morning without its rush hour: %s", model, summary(found))
		}
		tripled := c.localize(c.draw(func(v int) float64 { return 3 * rush[v] }), query.LocalizeOptions{Baseline: b, Time: tuesday})
		if tripled.Level.P > 1e-4 || overlap(tripled, c.district) > 0.5 {
			t.Errorf("%s, tripled: level %+v, %s", model, tripled.Level, summary(tripled))
		}
		want := c.localize(rush, query.LocalizeOptions{Baseline: b, Time: tuesday})
		if got := c.localize(rush, query.LocalizeOptions{Baseline: b, Time: tuesday.UTC()}); got.Level.Expected != want.Level.Expected {
			t.Errorf("%s: the same instant in UTC expects %v, not %v", model, got.Level.Expected, want.Level.Expected)
		}
		event := c.ball(100, 15)
		found := c.localize(raised(c.at(hoursIn(0)), event, 30), query.LocalizeOptions{Baseline: b})
		if overlap(found, event) < 0.8 || len(found.Notes) != 1 || !strings.Contains(found.Notes[0], "has no time") {
			t.Errorf("%s, without a time: %s, notes %q", model, summary(found), found.Notes)
		}
	}
}

func TestTimedBaselineSaysWhatItsHistoryLacks(t *testing.T) {
	t.Parallel()
	c := newCommute(t, query.Gaussian)
	b := c.learnTimed(c.model, every(1, 5*24, c.at))
	saturday := hoursIn(5*24 + 12)
	found := c.localize(c.at(saturday), query.LocalizeOptions{Baseline: b, Time: saturday})
	if !slices.Equal(b.Cycles(), []string{"daily"}) || len(found.Regions) > 0 || len(found.Notes) != 1 || !strings.Contains(found.Notes[0], "lacks") {
		t.Errorf("cycles %v: %s, notes %q", b.Cycles(), summary(found), found.Notes)
	}
}

func TestTimedBaselineNamesItsCycles(t *testing.T) {
	t.Parallel()
	s := newScene(t, fixture.Must(generate.Grid(5, 6)))
	wave := func(hours float64) func(time.Time) []float64 {
		return func(t time.Time) []float64 {
			return s.draw(func(v int) float64 {
				return 3*math.Cos(2*math.Pi*t.Sub(firstMonday).Hours()/hours+float64(v)/9) + s.NormFloat64()
			})
		}
	}
	for want, history := range map[string]iter.Seq2[store.Snapshot, error]{
		"":       every(1, 400, wave(math.Inf(1))),
		"daily":  every(1, 400, wave(24)),
		"weekly": every(24, 80, wave(168)),
		"yearly": every(168, 170, wave(8766)),
	} {
		if got := strings.Join(s.learnTimed(query.Gaussian, history).Cycles(), " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestTimedBaselineWithoutCyclesIsThePlainOne(t *testing.T) {
	t.Parallel()
	s := newScene(t, fixture.Must(generate.Roads(120, 1)))
	var days [][]float64
	timed := s.learnTimed(query.Gaussian, every(24, 30, func(time.Time) []float64 {
		days = append(days, s.draw(s.normal))
		return days[len(days)-1]
	}))
	plain := s.learn(30, query.Gaussian, func() (x []float64) {
		x, days = days[0], days[1:]
		return x
	})
	x := raised(s.draw(s.normal), s.ball(3, 15), 3)
	want := s.localize(x, query.LocalizeOptions{Baseline: plain})
	for _, when := range []time.Time{{}, hoursIn(40 * 24)} {
		if got := s.localize(x, query.LocalizeOptions{Baseline: timed, Time: when}); summary(got) != summary(want) || len(got.Notes) > 0 || len(got.Regions) == 0 {
			t.Errorf("got %s with the notes %q, want %s", summary(got), got.Notes, summary(want))
		}
	}
}

func TestLearnTimedBaselineRefuses(t *testing.T) {
	s := newScene(t, fixture.Must(generate.Path(2)))
	first := store.Snapshot{Time: hoursIn(1), Values: []float64{1, 2}}
	for message, second := range map[string]store.Snapshot{
		"at least 8 snapshots, and got 1": {Time: hoursIn(2), Values: []float64{math.NaN(), math.NaN()}},
		"comes twice":                     first,
		"in order of time":                {Time: hoursIn(0), Values: first.Values},
		"needs a time":                    {Values: first.Values},
		"negative count":                  {Time: hoursIn(2), Values: []float64{1, -1}},
		"3 values":                        {Time: hoursIn(2), Values: []float64{1, 2, 3}},
	} {
		history := func(yield func(store.Snapshot, error) bool) { _ = yield(first, nil) && yield(second, nil) }
		_, err := query.LearnTimedBaseline(t.Context(), s.ix, history, query.BaselineOptions{Model: query.Poisson})
		if !errors.Is(err, query.ErrInvalid) || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %q", err, message)
		}
	}
}

func TestMonitorStartsWarmFromABaseline(t *testing.T) {
	t.Parallel()
	for _, model := range []query.Model{query.Gaussian, query.Poisson} {
		c := newCommute(t, model)
		b := c.learnTimed(model, every(1, 14*24, c.at))
		before, event := fixture.Must(b.MarshalBinary()), c.ball(100, 15)
		m := fixture.Must(query.NewMonitor(t.Context(), c.ix, query.MonitorOptions{Baseline: b}))
		// The stream starts two weeks later, in the rush hour, which is no incident.
		for hour := range 4 {
			when := hoursIn(28*24 + 7 + hour)
			x, want := c.at(when), 0
			if hour == 3 {
				x, want = raised(x, event, 20), 1
			}
			update := fixture.Must(m.Observe(t.Context(), when, c.signal(x)))
			if !update.Judged || len(update.Opened) != want || want == 1 && !slices.Contains(update.Opened[0].Nodes.Numbers(), event[0]) {
				t.Errorf("%s, hour %d: %+v", model, hour, update)
			}
		}
		if !bytes.Equal(before, fixture.Must(b.MarshalBinary())) {
			t.Errorf("%s: the monitor changed its baseline", model)
		}
	}
	c := newCommute(t, query.Gaussian)
	plain := c.learn(8, c.model, func() []float64 { return c.draw(c.normal) })
	if _, err := query.NewMonitor(t.Context(), c.ix, query.MonitorOptions{Baseline: plain}); !errors.Is(err, query.ErrInvalid) {
		t.Errorf("a baseline without times: got %v", err)
	}
}

// BenchmarkLearnTimedBaseline learns five days of hourly snapshots.
func BenchmarkLearnTimedBaseline(b *testing.B) {
	s := newScene(b, fixture.BenchmarkGraph(b))
	history := every(1, 5*24, func(t time.Time) []float64 {
		level := math.Cos(2 * math.Pi * float64(t.Hour()) / 24)
		return s.draw(func(v int) float64 { return float64(v%5)*level + s.NormFloat64() })
	})
	for b.Loop() {
		learned := fixture.Must(query.LearnTimedBaseline(b.Context(), s.ix, history, query.BaselineOptions{}))
		b.ReportMetric(float64(len(fixture.Must(learned.MarshalBinary())))/float64(s.g.Len()), "file-B/node")
	}
}
