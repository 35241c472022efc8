package query_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
)

func TestLevelAndStuckSensors(t *testing.T) {
	s := newRoadScene(t)
	usual, jam := s.draw(func(int) float64 { return 40 + 25*s.Float64() }), s.ball(700, 60)
	for _, model := range []query.Model{query.Gaussian, query.Poisson} {
		day := func(level float64, slow []int) []float64 {
			return s.draw(func(v int) float64 { return s.poisson(usual[v] * level * raisedAt(slow, v, 0.4)) })
		}
		options := query.LocalizeOptions{Alpha: 0.01, Baseline: s.learn(30, model, func() []float64 { return day(1+0.03*s.NormFloat64(), nil) })}
		if found := s.localize(day(1, nil), options); found.Level.P < 0.1 || len(found.Notes) > 0 {
			t.Errorf("%s, an ordinary day: %+v %v", model, found.Level, found.Notes)
		}
		found := s.localize(day(0.4, nil), options)
		if l := found.Level; l.P > 1e-3 || math.Abs(l.Observed/l.Expected-0.4) > 0.02 || len(found.Regions) > 0 || l.RelativeRisk.Valid != (model == query.Poisson) {
			t.Errorf("%s, all at 40%%: %+v %s", model, l, summary(found))
		}
		x := day(1, jam)
		for v := range x {
			if s.IntN(3) == 0 {
				x[v] = 0
			}
		}
		found = s.localize(x, options)
		if overlap(found, jam) < 0.8 || len(found.Outliers) > 0 || found.Level.P < 0.1 || len(found.Notes) != 1 || !strings.Contains(found.Notes[0], "exactly 0") {
			t.Errorf("%s, a third stuck: %+v %v %s", model, found.Level, found.Notes, summary(found))
		}
		options.Direction = query.High
		if l := s.localize(day(0.4, nil), options).Level; l.P < 0.5 {
			t.Errorf("%s, a fall that is not watched: %+v", model, l)
		}
	}
}

func TestOverdispersionGetsANote(t *testing.T) {
	s, options := newRoadScene(t), query.LocalizeOptions{Model: query.Poisson}
	hot := s.ball(9, 200)
	if notes := s.localize(s.draw(func(v int) float64 { return s.poisson(5 * raisedAt(hot, v, 4)) }), options).Notes; len(notes) > 0 {
		t.Errorf("Poisson counts with a cluster: %v", notes)
	}
	if notes := s.localize(s.draw(func(int) float64 { return s.poisson(5 * s.ExpFloat64()) }), options).Notes; len(notes) != 1 || !strings.Contains(notes[0], "Baseline") {
		t.Errorf("geometric counts: %v", notes)
	}
}

func TestCountsHaveARelativeRisk(t *testing.T) {
	s, options := newRoadScene(t), query.LocalizeOptions{Model: query.Poisson, Alpha: 0.001, Residuals: true}
	found := s.localize(raised(make([]float64, s.g.Len()), s.ball(9, 15), 2), options)
	if r := found.Regions[0]; r.Observed != 30 || math.Abs(r.Expected-0.3) > 0.01 || r.RelativeRisk.Ratio != r.Observed/r.Expected {
		t.Errorf("every event in one region: %s", summary(found))
	}
	x := s.draw(func(int) float64 { return s.poisson(60) })
	x[7], x[8] = 0, math.NaN()
	found = s.localize(x, options)
	if text := string(fixture.Must(json.Marshal(found.Outliers))); !strings.HasSuffix(text, `"direction":"low","relative_risk":0}]`) || found.Outliers[0].P > 1e-15 {
		t.Errorf("a node without events: %s", text)
	}
	var back []query.Outlier
	if err := json.Unmarshal(fixture.Must(json.Marshal(found.Outliers)), &back); err != nil || back[0] != found.Outliers[0] {
		t.Errorf("the outlier came back from JSON as %+v, %v", back, err)
	}
	if found.Residuals[7] != -found.Outliers[0].Expected || !math.IsNaN(found.Residuals[8]) {
		t.Errorf("the residuals are %v", found.Residuals[7:9])
	}
}

// Ranks bound what n nodes can show: at best they hold the n highest of N values.
func TestRegionsHoldTheirOwnEvidence(t *testing.T) {
	s := newRoadScene(t)
	for range 5 {
		weather := fixture.Signal(s.g, 12, 0, s.Uint64())
		x := s.draw(func(v int) float64 { return s.poisson(min(math.Exp(weather[v]+s.NormFloat64()), 200)) })
		for _, r := range s.localize(x, query.LocalizeOptions{Regions: 50}).Regions {
			if r.Size <= 5 && r.P < math.Pow(float64(s.g.Len()), -float64(r.Size))/100 {
				t.Errorf("%d nodes have p = %g", r.Size, r.P)
			}
		}
	}
}
