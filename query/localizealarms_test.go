package query_test

import (
	"flag"
	"math"
	"runtime"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
)

var (
	alarmTrials = flag.Int("alarm-trials", 200, "signals for each null in TestFalseAlarms")
	alarmNodes  = flag.Int("alarm-nodes", 100, "size of the graph in TestFalseAlarms")
	alarmAlpha  = flag.Float64("alarm-alpha", 0.2, "alpha in TestFalseAlarms")
)

// Regions and outliers count together. Too few alarms would mean that power is thrown away.
func TestFalseAlarms(t *testing.T) {
	t.Parallel()
	s := newScene(t, fixture.Must(generate.Roads(*alarmNodes, 2)))
	people := s.draw(func(int) float64 { return math.Exp(s.NormFloat64()) })
	counts := query.LocalizeOptions{Model: query.Poisson, Expected: s.signal(people)}
	high := query.LocalizeOptions{Model: query.Poisson, Direction: query.High}
	rate := func(mean float64) func(int) float64 {
		return func(v int) float64 { return s.poisson(mean * people[v]) }
	}
	for _, c := range []struct {
		name     string
		value    func(int) float64
		missing  float64
		options  query.LocalizeOptions
		baseline query.Model
	}{
		{name: "normal", value: s.normal},
		{name: "one side", value: s.normal, options: query.LocalizeOptions{Direction: query.Low}},
		{name: "Laplace", value: func(int) float64 { return s.ExpFloat64() - s.ExpFloat64() }},
		{name: "Cauchy", value: func(int) float64 { return s.NormFloat64() / s.NormFloat64() }},
		{name: "skewed", value: func(int) float64 { return math.Exp(2 * s.NormFloat64()) }},
		{name: "rare ones", value: func(int) float64 { return math.Floor(s.Float64() + 0.05) }},
		{name: "small counts", value: func(int) float64 { return s.poisson(0.7) }},
		{name: "gaps", value: s.normal, missing: 0.5},
		{name: "Poisson", value: rate(3), options: counts},
		{name: "Poisson with gaps", value: rate(3), missing: 0.1, options: counts},
		{name: "rare events", value: rate(0.05), options: counts},
		{name: "events, one side", value: func(int) float64 { return s.poisson(0.5) }, options: high},
		{name: "baseline", value: func(v int) float64 { return people[v] * (5 + s.NormFloat64()) }, missing: 0.05, baseline: query.Gaussian},
		{name: "baseline, one side", value: s.normal, options: query.LocalizeOptions{Direction: query.Low}, baseline: query.Gaussian},
		{name: "baseline of counts", value: rate(3), missing: 0.05, baseline: query.Poisson},
	} {
		t.Run(c.name, func(t *testing.T) {
			alpha, trials, alarms, alone := *alarmAlpha, float64(*alarmTrials), 0.0, 0.0
			c.options.Alpha = alpha
			next := func() []float64 { return s.withGaps(s.draw(c.value), c.missing) }
			for trial := range *alarmTrials {
				if c.baseline != "" && trial%20 == 0 {
					c.options.Baseline = s.learn(60, c.baseline, next)
				}
				if found := s.localize(next(), c.options); len(found.Regions)+len(found.Outliers) > 0 {
					alarms, alone = alarms+1, alone+float64(1-min(1, len(found.Regions)))
				}
			}
			slack := 2.5 * math.Sqrt(alpha*(1-alpha)/trials)
			if t.Logf("%s: %.4f, of which outliers alone %.4f", c.name, alarms/trials, alone/trials); alarms/trials > alpha+slack || alarms/trials < 0.65*alpha-slack {
				t.Errorf("%s: %v alarms in %v trials at alpha %v", c.name, alarms, trials, alpha)
			}
		})
	}
}

func TestSimulatedPValuesDependOnNothingElse(t *testing.T) {
	g := fixture.Must(generate.Roads(200, 1))
	fresh, used := newScene(t, g), newScene(t, g)
	x := raised(fresh.draw(fresh.normal), fresh.ball(50, 30), 0.9)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := fresh.localize(x, query.LocalizeOptions{})
	if len(want.Regions) == 0 || want.Regions[0].P < 1e-3 {
		t.Fatalf("this needs a p-value that is simulated: %s", summary(want))
	}
	runtime.GOMAXPROCS(5)
	for _, direction := range []query.Direction{query.Low, query.High, query.Both} {
		used.localize(used.draw(used.normal), query.LocalizeOptions{Direction: direction, Alpha: 0.3})
	}
	if got := used.localize(x, query.LocalizeOptions{}); summary(got) != summary(want) {
		t.Errorf("got %s, want %s", summary(got), summary(want))
	}
}
