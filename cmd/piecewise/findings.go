package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/render/draw"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/query"
)

// finding is a region, or an outlier in the form of a region of one node.
type finding struct {
	query.Anomaly
	node    string // of an outlier
	numbers []int  // of an outlier: its one node
}

// MarshalJSON gives an outlier its own key "node" and those of a region, so that a GIS
// has the same columns for both.
func (f finding) MarshalJSON() ([]byte, error) {
	if f.numbers == nil {
		return json.Marshal(f.Anomaly)
	}
	return json.Marshal(struct {
		query.Anomaly
		Nodes []string `json:"nodes"`
		Node  string   `json:"node"`
	}{f.Anomaly, []string{f.node}, f.node})
}

// findings shows the results of localize.
type findings struct {
	in        *input
	q         *queries.Localizing
	results   []*query.LocalizeResult
	positions []float64 // of all nodes, if there are outliers to place
}

// showFindings writes all that the flags ask for.
func showFindings(c *cli.Context, in *input, q *queries.Localizing, results []*query.LocalizeResult) (err error) {
	if err := in.readLabels(); err != nil {
		return err
	}
	f := &findings{in: in, q: q, results: results}
	if in.index.Info().Dimensions > 0 && slices.ContainsFunc(results, func(r *query.LocalizeResult) bool { return len(r.Outliers) > 0 }) {
		if f.positions, err = in.index.Positions(); err != nil {
			return err
		}
	}
	if err := f.view(c).export(c, in, results); err != nil {
		return err
	}
	defer f.printNotes(c)
	if c.Bool("json") {
		return printJSON(c, in, results)
	}
	f.print(c)
	return nil
}

func (f *findings) counted() bool {
	o := f.q.Options
	return o.Model == query.Poisson || o.Baseline != nil && o.Baseline.Model() == query.Poisson
}

func (f *findings) alpha() float64 { return cmp.Or(f.q.Options.Alpha, limits.DefaultAlpha) }

func (f *findings) levelMoved(result *query.LocalizeResult) bool {
	return result.Level != nil && result.Level.P > 0 && result.Level.P <= f.alpha()
}

// of lists a result's regions and then its outliers.
func (f *findings) of(result *query.LocalizeResult) (all []finding) {
	for _, r := range result.Regions {
		all = append(all, finding{Anomaly: r})
	}
	for _, o := range result.Outliers {
		node, _ := f.in.ids.Lookup(o.Node) // the index named it
		a := query.Anomaly{Size: 1, Direction: o.Direction, Observed: o.Observed, Expected: o.Expected, RelativeRisk: o.RelativeRisk, Score: o.Score, P: o.P}
		if d := f.in.index.Info().Dimensions; d > 0 && !math.IsNaN(f.positions[d*node]) {
			a.Center = f.positions[d*node:][:d]
		}
		all = append(all, finding{a, o.Node, []int{node}})
	}
	return all
}

func (f *findings) view(c *cli.Context) regionView[query.LocalizeResult, finding] {
	v := regionView[query.LocalizeResult, finding]{regions: f.of, caption: f.caption, describe: describeFinding}
	if f.q.Options.Expected == nil && f.q.Options.Baseline == nil {
		return v
	}
	v.between = func(signal int) (draw.Panel, error) {
		f.q.Options.Residuals = true
		values, err := f.in.values(signal)
		if err != nil {
			return draw.Panel{}, err
		}
		result, err := f.q.Ask(c.Context, f.in.index, f.in.signals.Names[signal], values)
		if err != nil {
			return draw.Panel{}, err
		}
		if ratios := ratiosOf(values, result.Residuals); f.counted() && f.in.index.Info().Shapes == "areas" && ratios != nil {
			return draw.Ratios("Observed over expected", ratios), nil
		}
		scale := draw.NewScale(result.Residuals)
		if reach := max(-scale.Low, scale.High); reach > 0 {
			scale.Low, scale.High, scale.Diverging = -reach, reach, true
		}
		return draw.Panel{Caption: "Observed less expected", Values: result.Residuals, Scale: scale}, nil
	}
	return v
}

// ratiosOf returns observed over expected counts, the usual map of a disease. It
// returns nil if most nodes expect less than one, as the ratios are then mere noise.
func ratiosOf(values, residuals []float64) []float64 {
	ratios, margin := make([]float64, len(values)), 0
	for node, observed := range values {
		expected := max(0, observed-residuals[node])
		if ratios[node] = min(observed/expected, 1e300); expected >= 1 {
			margin++
		} else if expected < 1 {
			margin--
		}
	}
	if margin <= 0 {
		return nil
	}
	return ratios
}

func (f *findings) caption(result *query.LocalizeResult) string {
	var parts []string
	if len(result.Regions) > 0 {
		parts = append(parts, text.Count(len(result.Regions), "significant region"))
	}
	if len(result.Outliers) > 0 {
		parts = append(parts, text.Count(len(result.Outliers), "single "+nodeNoun(f.in.index)))
	}
	if f.levelMoved(result) {
		parts = append(parts, fmt.Sprintf("a change of the whole graph (p = %.2g)", result.Level.P))
	}
	if len(parts) == 0 {
		return "No significant region"
	}
	caption := strings.Join(parts, " and ")
	return strings.ToUpper(caption[:1]) + caption[1:]
}

func describeFinding(r finding) (nodes []int, words string) {
	words = fmt.Sprintf("%s for %s expected", figure(r.Observed), figure(r.Expected))
	if r.RelativeRisk.Valid {
		words += fmt.Sprintf(", RR %.3g", r.RelativeRisk.Ratio)
	}
	if nodes = r.numbers; nodes == nil {
		nodes = r.Nodes.Numbers()
	}
	return nodes, fmt.Sprintf("%s, p = %.2g", words, r.P)
}

// printNotes gives each kind of note once, with the signals that it is about.
func (f *findings) printNotes(c *cli.Context) {
	var order []string
	signals := map[string]*signalNotes{}
	for i, result := range f.results {
		for _, message := range result.Notes {
			if signals[message] == nil {
				order, signals[message] = append(order, message), new(signalNotes)
			}
			signals[message].add(f.in.signals.Names[i], 0)
		}
	}
	const mostKinds = 5 // sensors may stick at another value in every snapshot
	for _, message := range order[:min(len(order), mostKinds)] {
		signals[message].print(c, message, "")
	}
	if len(order) > mostKinds {
		note(c, "there are "+strconv.Itoa(len(order)-mostKinds)+" more notes; --json has each signal's")
	}
}
