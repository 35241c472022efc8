package query

import (
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/scan"
	"github.com/piecewise-graph/piecewise/store"
)

// LocalizeResult is what [Localize] found.
type LocalizeResult struct {
	// Regions are connected and disjoint, the most significant first.
	Regions []Anomaly `json:"regions"`
	// Outliers are up to 100 extreme nodes outside the regions, the most extreme first.
	Outliers []Outlier `json:"outliers"`
	// Level compares the whole graph with the Baseline. It is nil without one.
	Level *Level `json:"level,omitempty"`
	// Truncated says that the search stopped at a limit, with more to find.
	Truncated bool `json:"truncated"`
	// Notes say what casts doubt on the answer, and what to do about it.
	Notes []string `json:"notes,omitempty"`
	// Residuals are each node's observed less its expected value, in node order and NaN
	// where either is missing. They are nil unless the options ask for them.
	Residuals []float64 `json:"-"`
	Stats     Stats     `json:"stats"`
}

// Anomaly is a connected region of two nodes or more.
type Anomaly struct {
	Size      int       `json:"size"`
	Direction Direction `json:"direction"`
	// Observed and Expected are means over the region's observed nodes under
	// [Gaussian], and totals under [Poisson].
	Observed float64 `json:"observed"`
	Expected float64 `json:"expected"`
	// RelativeRisk is valid only under [Poisson].
	RelativeRisk Risk `json:"relative_risk,omitzero"`
	// Score is the departure, in standard deviations, of the tested set of nodes
	// from which the region grew, or of the region if that is less.
	Score float64 `json:"score"`
	// P is the chance that a signal without anomalies has a set as extreme
	// anywhere. It is never less than the region's own nodes support, and at least 1e-300.
	P float64 `json:"p"`
	// Center is the mean position of the nodes, if the index has positions.
	Center []float64   `json:"center,omitempty"`
	Nodes  store.Nodes `json:"nodes"`
}

// Outlier is a single node that is far from its expected value.
type Outlier struct {
	Node     string  `json:"node"`
	Observed float64 `json:"observed"`
	Expected float64 `json:"expected"`
	// Score is the departure in standard deviations.
	Score float64 `json:"score"`
	// P is the chance that a signal without anomalies has a finding as extreme anywhere.
	P         float64   `json:"p"`
	Direction Direction `json:"direction"`
	// RelativeRisk is valid only under [Poisson].
	RelativeRisk Risk `json:"relative_risk,omitzero"`
}

// Level is the whole graph beside its past.
type Level struct {
	// Observed and Expected are means over the observed nodes under [Gaussian], and totals
	// under [Poisson].
	Observed float64 `json:"observed"`
	Expected float64 `json:"expected"`
	// RelativeRisk is valid only under [Poisson].
	RelativeRisk Risk `json:"relative_risk,omitzero"`
	// P is the chance that an ordinary snapshot lies as far from the usual level, in a
	// watched direction. It is a test of its own, beside that of regions and outliers.
	// It is 0 for a baseline of format 1, which does not hold the past levels.
	P float64 `json:"p,omitzero"`
}

var directions = [2]Direction{scan.High: High, scan.Low: Low}

func (r *run) describeFindings(found *scan.Result, unit float64, counted bool) (*LocalizeResult, error) {
	risk := func(observed, expected float64) Risk {
		if !counted {
			return Risk{}
		}
		return Risk{min(observed/max(expected, 1e-300), 1e300), true}
	}
	result := &LocalizeResult{Regions: []Anomaly{}, Outliers: []Outlier{}, Truncated: found.Truncated}
	for _, f := range found.Regions {
		nodes, err := r.NodesAt(f.Positions)
		if err != nil {
			return nil, err
		}
		center, err := r.Center(nodes)
		if err != nil {
			return nil, err
		}
		result.Regions = append(result.Regions, Anomaly{
			Size: nodes.Len(), Direction: directions[f.Side], RelativeRisk: risk(f.Observed, f.Expected),
			Observed: unit * f.Observed, Expected: unit * f.Expected, Score: f.Score, P: f.P(),
			Center: center, Nodes: store.Nodes(nodes),
		})
	}
	for _, f := range found.Outliers {
		id, err := r.idAt(f.Positions[0])
		if err != nil {
			return nil, err
		}
		result.Outliers = append(result.Outliers, Outlier{
			Node: id, Direction: directions[f.Side], RelativeRisk: risk(f.Observed, f.Expected),
			Observed: unit * f.Observed, Expected: unit * f.Expected, Score: f.Score, P: f.P(),
		})
	}
	if l := found.Level; l != nil {
		result.Level = &Level{unit * l.Observed, unit * l.Expected, risk(l.Observed, l.Expected), l.P}
	}
	for _, note := range append(r.notes, notesOn(found, unit)...) {
		result.Notes = append(result.Notes, note.In(option.StyleOf(r.Context())))
	}
	return result, nil
}

// notesOn words its notes alike for all signals, so that a front end can sum them up.
func notesOn(found *scan.Result, unit float64) (notes []option.Message) {
	if found.Overdispersed {
		notes = append(notes, option.Sprintf("the counts vary far more than the poisson model allows, so the p-values are too small; "+
			"learn a baseline from past counts and give it as {baseline}, or use {model gaussian}"))
	}
	if found.Stuck != nil {
		notes = append(notes, option.Sprintf("many nodes read exactly %v, far from what is expected of them; "+
			"they are taken for stuck sensors and left out, so check them", unit**found.Stuck))
	}
	if found.Level != nil && found.Level.P == 0 {
		notes = append(notes, option.Sprintf("the baseline has format 1, so a change of the whole graph gets no p-value "+
			"and only the tree's pieces are tested; learn it again to test more"))
	}
	if found.OtherWindows {
		notes = append(notes, option.Sprintf("the baseline was learned with other windows, by another release or on another kind of processor, "+
			"so only the tree's pieces are tested; learn it again to test more"))
	}
	return notes
}

func (r *run) idAt(position int32) (string, error) {
	ids, err := r.IDs()
	if err != nil {
		return "", err
	}
	return ids.ID(int(r.tree.Order()[position])), nil
}
