// Package incident finds incidents in a stream of snapshots, and follows each until
// it ends. It is an expectation-based space-time scan statistic that calibrates
// itself on the stream; docs/watch.md gives the method.
//
// For each snapshot, package seasonal scores every node. Filters sum up each node's
// latest scores, the scanner adds those up over overlapping windows, scales and
// tails say how often chance gives the best window, and tracks follow what is rarer
// than the user allows.
//
// To start warm, keep the [State] of a Detector that has seen a history, and call
// [State.Restart] on a copy of it. Nothing in a State depends on the Options.
package incident

import (
	"math"
	"time"

	"github.com/piecewise-graph/piecewise/query/internal/anomaly/seasonal"
)

type (
	floats  = seasonal.Floats
	doubles = seasonal.Doubles
)

// Side is the direction of a change.
type Side int

// The sides.
const (
	High Side = iota
	Low
)

func (s Side) sign() float64 { return 1 - 2*float64(s) }

// Options say what to report.
type Options struct {
	// Recurrence is the mean time between false incidents. If 0 it is 30 days or
	// 100 snapshots, whichever is longer.
	Recurrence time.Duration
	Watch      [2]bool // for each Side
}

// Incident is what is known of one so far. Nodes are positions in tree order,
// ascending, and nil stands for the whole graph.
type Incident struct {
	Start    Moment `msgpack:"start"`
	Detected Moment `msgpack:"detected"`
	Peak     Moment `msgpack:"peak"`
	End      Moment `msgpack:"end"` // its latest snapshot so far
	// Ordinal tells apart those that were detected at once, from 1.
	Ordinal int       `msgpack:"ordinal"`
	Side    Side      `msgpack:"side"`
	Graph   bool      `msgpack:"graph"`
	Origin  Positions `msgpack:"origin"` // where it was when it was detected
	// Accepted says that it was closed because it had lasted so long.
	Accepted bool `msgpack:"accepted"`

	// Recurrence is the longest that any of its windows has had, in seconds.
	Recurrence float64 `msgpack:"recurrence"`

	// The rest is as at the peak.
	Nodes    Positions `msgpack:"nodes"`
	Focus    int32     `msgpack:"focus"` // the sensor of a region with the most evidence
	Observed float64   `msgpack:"observed"`
	Expected float64   `msgpack:"expected"`
	Score    float64   `msgpack:"score"` // of its window, in standard deviations
}

// Events are what one snapshot brought.
type Events struct {
	Opened, Closed []Incident
	// Stuck and Silent are the sensors that have just turned out to be so.
	Stuck, Silent []int32
	// Judged is false during the warm-up, and at a time of day not seen before.
	Judged bool
}

// Detector watches one stream.
type Detector struct {
	*State
	scanner
	options     Options
	coverage    coverage
	fit         seasonal.Fit
	values      []float64 // without those of stuck sensors
	held        []bool
	smallCounts bool
	highest     [2]float64 // the evidence on each side in this snapshot
}

// New returns a detector that goes on from a state, which it takes over.
func New(space *Space, state *State, options Options) *Detector {
	for _, v := range state.Views {
		if sp := &v.Spreads; sp.Layout != space.layout || len(sp.Windows) == 0 || len(sp.Windows[0]) != space.windows.Len() {
			v.uncalibrate(space)
			state.Tails, state.Warm = make([]tail, 2*families), false
		}
	}
	n := state.Model.Nodes()
	return &Detector{State: state, scanner: scanner{Space: space}, options: options, values: make([]float64, n), held: make([]bool, n)}
}

// With returns a detector with the same space and options, and another state.
func (d *Detector) With(state *State) *Detector { return New(d.Space, state, d.options) }

// Observe takes a snapshot that is later than the last: a value for each
// position, NaN where missing.
func (d *Detector) Observe(t time.Time, values []float64) (events Events) {
	now, gap := momentOf(t), 0.0
	if len(d.Times) > 0 {
		gap = now.since(d.Times[0])
	}
	if gap > d.Lasting().Seconds() {
		d.closeIf(&events, func(*track) bool { return true })
	}
	if gap > 3.5*d.step() && len(d.Times) > 0 {
		d.advance(now)
	}
	d.advance(now)
	d.Sensors.screen(values, d.values, d.Model.Counts, d.inWideIncident, &events)
	d.forget(events.Stuck)
	d.Model.Judge(t, d.values, &d.fit)
	if d.score() {
		events.Judged = d.Warm
		d.follow(&events)
		d.search(&events)
	}
	d.Sensors.expect(&d.fit, d.Model.Counts)
	d.acceptLasting(&events)
	d.Model.Learn(&d.fit, d.toLeaveOut())
	return events
}

func (d *Detector) advance(now Moment) {
	for _, v := range d.Views {
		v.History.advance()
	}
	d.Level.advance()
	if len(d.Times) < len(d.Level.Recent) {
		d.Times = append(d.Times, now)
	}
	copy(d.Times[1:], d.Times)
	d.Times[0] = now
}

// score enters the snapshot's scores in the histories, and reports whether it has any.
func (d *Detector) score() (scored bool) {
	const mostLevel = 30
	latest := d.Views[plain].History.Recent[0]
	for i, z := range d.fit.Scores {
		latest[i], scored = soften(z), scored || !math.IsNaN(float64(z))
	}
	if !scored {
		return false
	}
	if z := d.fit.LevelScore; !math.IsNaN(z) {
		d.Level.Recent[0][0] = float32(min(max(z, -mostLevel), mostLevel))
	}
	d.coverage.update(d.graph, d.Sensors.Last)
	d.smallCounts = d.countsAreSmall()
	d.scoreContrasts()
	for _, v := range d.Views {
		if v.History.filter(d.memory()); !d.smallCounts {
			v.History.standardizeSteps()
		}
	}
	d.Level.filter(d.memory())
	return true
}

func (d *Detector) step() float64 { return max(d.Model.Step().Seconds(), 1e-6) }

// memory returns over how many snapshots the calibration is averaged.
func (d *Detector) memory() float64 { return min(max(21*24*3600/d.step(), 400), 1e5) }

// Recurrence returns the mean time between false incidents that is aimed at.
func (d *Detector) Recurrence() time.Duration {
	if d.options.Recurrence > 0 {
		return d.options.Recurrence
	}
	return max(30*24*time.Hour, 100*min(d.Model.Step(), 2*365*24*time.Hour))
}

// Lasting returns how long a change lasts before it is accepted as usual: 60
// snapshots, but from 3 days to 26 weeks, and never under 12 snapshots.
func (d *Detector) Lasting() time.Duration {
	step := min(d.Model.Step(), 2*365*24*time.Hour)
	return max(min(60*step, 26*7*24*time.Hour), 3*24*time.Hour, 12*step)
}

// Open returns the incidents that last, the oldest first.
func (d *Detector) Open() (open []Incident) {
	for _, t := range d.Tracks {
		open = append(open, t.Incident)
	}
	return open
}
