package query_test

import (
	"flag"
	"math"
	"slices"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
)

var (
	quietWeeks      = flag.Int("quiet-weeks", 16, "weeks of each stream in TestMonitorKeepsItsRecurrence")
	quietRecurrence = flag.Duration("quiet-recurrence", 7*oneDay, "the recurrence in TestMonitorKeepsItsRecurrence")
)

var rarely = query.MonitorOptions{Recurrence: 3650 * oneDay}

func TestMonitorKeepsItsRecurrence(t *testing.T) {
	t.Parallel()
	for name, kind := range map[string]feed{
		"normal": {}, "heavy tails": {heavy: true}, "slow": {slow: true}, "slow and heavy": {slow: true, heavy: true},
		"counts": {rate: 20}, "rare counts": {rate: 0.05},
	} {
		f := newFeed(t, 8, 1)
		f.rate, f.heavy, f.slow = kind.rate, kind.heavy, kind.slow
		w := f.watch(t, query.MonitorOptions{Recurrence: *quietRecurrence})
		w.hours(f, 0, 168**quietWeeks, 1)
		promised, found := float64(w.judged)/quietRecurrence.Hours(), float64(len(w.opened))
		t.Logf("%s: %v incidents where %.0f are promised", name, found, promised)
		if found > promised+3*math.Sqrt(promised) || found < promised/8 && kind.rate != 0.05 {
			t.Errorf("%s: %v incidents where %.0f are promised", name, found, promised)
		}
	}
}

func TestAnEventThatGrowsMovesAndFadesIsOneIncident(t *testing.T) {
	t.Parallel()
	f := newFeed(t, 12, 2)
	w, at := f.watch(t, rarely), 400
	w.hours(f, 0, at, 1)
	var swept []int
	for k, stage := range []struct {
		column, side int
		factor       float64
	}{{1, 2, 0.7}, {1, 3, 0.6}, {2, 4, 0.5}, {4, 4, 0.5}, {6, 3, 0.6}, {7, 3, 0.75}} {
		nodes := f.block(4, stage.column, stage.side)
		w.hours(f, at+3*k, at+3*k+3, stage.factor, nodes...)
		swept = append(swept, nodes...)
	}
	w.hours(f, at+18, at+150, 1)
	i := w.only()
	if !i.Start.Equal(hourOf(at)) || i.Detected.After(hourOf(at+1)) || !i.End.Equal(hourOf(at+17)) || i.Direction != query.Low ||
		i.Scope != query.RegionScope || shareOf(i.Nodes.Numbers(), swept) < 1 || !slices.Equal(i.Origin.Numbers(), f.block(4, 1, 2)) ||
		i.Observed > 0.8*i.Expected || i.RecurrenceDays < 3650 {
		t.Errorf("got %s", asJSON(i))
	}
}

func TestTwoEventsAtOnceAreTwoIncidents(t *testing.T) {
	t.Parallel()
	f := newFeed(t, 12, 3)
	w, first, second := f.watch(t, rarely), f.block(0, 0, 3), f.block(8, 8, 3)
	w.hours(f, 0, 400, 1)
	w.hours(f, 400, 403, 1.3, first...)
	w.hours(f, 403, 406, 1.3, slices.Concat(first, second)...)
	open := fixture.Must(w.Open(t.Context()))
	if len(open) != 2 || !slices.Equal(open[0].Nodes.Numbers(), first) || !slices.Equal(open[1].Nodes.Numbers(), second) || !open[0].End.IsZero() {
		t.Errorf("got %s", asJSON(open))
	}
}

func TestEvidenceAddsUpOverTime(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ rate, factor float64 }{"a mild rise": {0, 1.04}, "rare counts": {0.05, 5}} {
		t.Run(name, func(t *testing.T) {
			f := newFeed(t, 12, 4)
			f.rate = c.rate
			w, raised := f.watch(t, query.MonitorOptions{Recurrence: 365 * oneDay, Direction: query.High}), f.block(2, 2, 4)
			w.hours(f, 0, 800, 1)
			w.hours(f, 800, 860, c.factor, raised...)
			w.hours(f, 860, 1000, 1)
			i := w.only()
			if !i.Detected.After(hourOf(800)) || i.Start.Sub(hourOf(800)).Abs() > 12*time.Hour || shareOf(i.Nodes.Numbers(), raised) < 0.6 {
				t.Errorf("got %s", asJSON(i))
			}
		})
	}
}

// Jams that come every other day are common in their stream, but far beyond its noise.
func TestFrequentLargeEventsDoNotHideEachOther(t *testing.T) {
	t.Parallel()
	f := newFeed(t, 12, 10)
	w := f.watch(t, query.MonitorOptions{})
	w.hours(f, 0, 200, 1)
	const events = 20
	for k := range events {
		at := 200 + 53*k
		w.hours(f, at, at+4, 0.75, f.block(k%3*4, k%4*3, 3)...)
		w.hours(f, at+4, at+53, 1)
	}
	onTime := slices.DeleteFunc(slices.Clone(w.opened), func(i query.Incident) bool { return (int(i.Detected.Sub(hourOf(200)).Hours()))%53 > 1 })
	if len(onTime) != events || len(w.opened) > events+4 {
		t.Errorf("%d of %d events were found at once, in %d incidents", len(onTime), events, len(w.opened))
	}
}

// Wild readings teach that single sensors are often far out, but not that they stay there.
func TestALeakAtOneSensorShowsInHeavyTailedNoise(t *testing.T) {
	t.Parallel()
	f := newFeed(t, 8, 12)
	f.heavy = true
	w := f.watch(t, rarely)
	w.hours(f, 0, 1200, 1)
	w.opened, w.closed = nil, nil
	w.hours(f, 1200, 1240, 0.7, 27)
	w.hours(f, 1240, 1280, 1)
	if i := w.only(); i.Focus != "27" || !i.Start.Equal(hourOf(1200)) || i.Detected.After(hourOf(1220)) {
		t.Errorf("got %s", asJSON(i))
	}
}

func TestASmallStepShowsInASmoothField(t *testing.T) {
	t.Parallel()
	for _, side := range []int{10, 26} { // with a full covariance, and with neighbors alone
		f := newFeed(t, side, 11)
		w, raised := f.watch(t, rarely), f.block(3, 3, 3)
		for k := range 420 {
			values := make([]float64, side*side)
			for wave := range 12 { // long waves, which add up to a deviation of about 2.4
				dx, dy := math.Sincos(float64(wave))
				length, height := 2+float64(wave)/3, f.random.NormFloat64()
				for v := range values {
					values[v] += height*math.Sin((dx*float64(v%side)+dy*float64(v/side))/length+float64(wave*wave)) + 0.02*f.random.NormFloat64()
				}
			}
			for _, v := range raised {
				values[v] += map[bool]float64{true: 2}[k/4 == 100]
			}
			w.observe(hourOf(k), values)
		}
		if i := w.only(); i.Detected.Sub(hourOf(400)).Abs() > 3*time.Hour || i.Observed < i.Expected || shareOf(i.Nodes.Numbers(), raised) < 0.8 {
			t.Errorf("side %d: got %s", side, asJSON(i))
		}
	}
}

func TestAFallOfEverythingIsOneIncidentOfTheGraph(t *testing.T) {
	t.Parallel()
	for _, rate := range []float64{0, 20} {
		f := newFeed(t, 8, 5)
		f.rate = rate
		w := f.watch(t, rarely)
		w.hours(f, 0, 400, 1)
		w.hours(f, 400, 405, 0.5, f.block(0, 0, 8)...)
		w.hours(f, 405, 450, 1)
		if i := w.only(); i.Scope != query.GraphScope || i.Size != 64 || !i.Detected.Equal(hourOf(400)) || math.Abs(i.Observed/i.Expected-0.5) > 0.08 {
			t.Errorf("rate %v: got %s", rate, asJSON(i))
		}
	}
}

func TestALastingChangeBecomesUsual(t *testing.T) {
	t.Parallel()
	f := newFeed(t, 8, 6)
	w := f.watch(t, rarely)
	w.hours(f, 0, 400, 1)
	for k := 400; k < 800; k++ {
		values := f.at(hourOf(k), 1)
		for _, v := range f.block(1, 1, 3) {
			values[v] += 40
		}
		w.observe(hourOf(k), values)
	}
	if i := w.only(); !i.Accepted || !i.End.Equal(i.Detected.Add(3*oneDay)) {
		t.Errorf("got %s", asJSON(i))
	}
}

func TestAFewSensorsStandForTheirNeighbors(t *testing.T) {
	t.Parallel()
	f := newFeed(t, 15, 7)
	w, raised := f.watch(t, rarely), f.block(0, 0, 6)
	for k := range 430 {
		values := f.at(hourOf(k), map[bool]float64{true: 0.7, false: 1}[k/5 == 80], raised...)
		for v := range values {
			if v%3 != 1 || v/15%3 != 1 {
				values[v] = math.NaN()
			}
		}
		w.observe(hourOf(k), values)
	}
	if i := w.only(); !slices.Equal(i.Nodes.Numbers(), raised) {
		t.Errorf("got %s", asJSON(i))
	}
}

// Each feed has its fault throughout, and then one real event.
func TestFaultsOfAFeedAreNoIncidents(t *testing.T) {
	t.Parallel()
	berlin := fixture.Must(time.LoadLocation("Europe/Berlin"))
	for name, c := range map[string]struct {
		time          func(k int) time.Time // the zero time skips the hour
		spoil         func(k int, values []float64) []float64
		stuck, silent []int
	}{
		"absent nights":   {time: func(k int) time.Time { return map[bool]time.Time{true: hourOf(k)}[k%24 >= 6] }},
		"a lost week":     {time: func(k int) time.Time { return map[bool]time.Time{true: hourOf(k)}[k < 300 || k > 480] }},
		"uneven steps":    {time: func(k int) time.Time { return hourOf(k).Add(time.Duration(k*k%29) * time.Minute) }},
		"clocks go on":    {time: func(k int) time.Time { return hourOf(k + 70*24).In(berlin) }},
		"clocks go back":  {time: func(k int) time.Time { return hourOf(k + 280*24).In(berlin) }},
		"empty snapshots": {spoil: func(k int, values []float64) []float64 { return map[bool][]float64{true: values}[k%11 != 3] }},
		"a third missing": {spoil: func(k int, values []float64) []float64 { return fixture.WithGaps(values, 0.3, uint64(k)) }},
		"bad sensors": {stuck: []int{9, 50}, silent: []int{30}, spoil: func(k int, values []float64) []float64 {
			if k/60 == 5 {
				values[9], values[30] = 0, math.NaN()
			}
			if k/60 == 7 {
				values[50] = 101.5
			}
			if k%97 == 0 && k > 100 {
				values[k%64] = 9999
			}
			return values
		}},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFeed(t, 8, 8)
			w, raised := f.watch(t, rarely), f.block(4, 4, 3)
			for k := range 640 {
				at := hourOf(k)
				if c.time != nil {
					at = c.time(k)
				}
				values := f.at(at, map[bool]float64{true: 1.4, false: 1}[k/4 == 153], raised...)
				if c.spoil != nil {
					values = c.spoil(k, values)
				}
				if !at.IsZero() {
					w.observe(at, values)
				}
			}
			if i := w.only(); shareOf(i.Nodes.Numbers(), raised) < 0.8 {
				t.Errorf("got %s", asJSON(i))
			}
			if !slices.Equal(w.stuck, c.stuck) || name != "a third missing" && !slices.Equal(w.silent, c.silent) {
				t.Errorf("stuck %v and silent %v, want %v and %v", w.stuck, w.silent, c.stuck, c.silent)
			}
		})
	}
}
