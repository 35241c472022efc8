package query

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/incident"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/seasonal"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/window"
	"github.com/piecewise-graph/piecewise/store"
)

// MonitorOptions are the choices of [NewMonitor] and [RestoreMonitor].
type MonitorOptions struct {
	// Recurrence is the accepted mean time between false incidents, on the whole
	// graph. The default is 30 days or 100 snapshots, whichever is longer.
	Recurrence time.Duration
	// Direction is the side to watch. The default is [Both].
	Direction Direction
	// Model is by default that of the Baseline or the restored state, or else [Gaussian].
	Model Model
	// Expected is each node's population at risk, under [Poisson]. A new monitor
	// shares out events by it, until a node's own history says more.
	Expected *store.Signal
	// Baseline starts a new monitor warm, from what [LearnTimedBaseline] learned. The
	// stream may begin at any time. If it repeats some of the baseline's history, the monitor
	// starts from the baseline again after that. It excludes Expected, and is not changed.
	Baseline *Baseline
}

// Monitor finds incidents in a stream of snapshots. It learns what is usual as it
// goes, in memory that does not grow with the stream, and what it says at one
// time never depends on a later snapshot. docs/watch.md gives the method.
//
// A Monitor is not safe for concurrent use. Its index must stay open.
type Monitor struct {
	index       *store.Index
	fingerprint string
	detector    *incident.Detector
	order       []int32 // the node at each position
	values      []float64
	baseline    *Baseline // until the stream is past its history
}

// MonitorUpdate is what one snapshot brought.
type MonitorUpdate struct {
	// Opened are the incidents that the snapshot revealed, and Closed those that it
	// showed to be over. Each incident is in Opened once, and later in Closed once.
	Opened, Closed []Incident
	// Judged is false while the monitor warms up, for a snapshot without values, and
	// the first time that it meets a time of day on a weekday or on a weekend.
	Judged bool
	// Stuck are the sensors that have just repeated one value for too long. They
	// count as missing until they change. Silent are those that have just been
	// without a value for much longer than ever before.
	Stuck, Silent store.Nodes
}

// NewMonitor returns a monitor that has learned nothing yet, or only its Baseline.
func NewMonitor(ctx context.Context, ix *store.Index, options MonitorOptions) (*Monitor, error) {
	r, err := begin(ctx, ix)
	if err != nil {
		return nil, err
	}
	if options.Baseline != nil {
		if options.Expected != nil {
			return nil, errExpectedAndBaseline
		}
		state, err := r.warmState(options.Baseline)
		if err != nil {
			return nil, err
		}
		return r.startMonitor(ix, state, options)
	}
	population, err := r.populationOf(options)
	if err != nil {
		return nil, err
	}
	return r.startMonitor(ix, incident.NewState(seasonal.New(r.tree.Len(), options.Model == Poisson, population)), options)
}

func (r *run) populationOf(options MonitorOptions) ([]float64, error) {
	expected := inside(options.Expected)
	if expected == nil {
		return nil, nil
	}
	if options.Model != Poisson {
		return nil, invalidf("{expected} gives a population at risk, so it needs {model poisson}; the usual level of a measurement is learned")
	}
	if err := r.Check(expected); err != nil {
		return nil, invalidf("expected values: %w", err)
	}
	for i, people := range expected.Values() {
		if people < 0 {
			return nil, r.nodeError(i, option.Sprintf("has the negative population %v", people*expected.Unit()))
		}
	}
	return expected.Values(), nil
}

// startMonitor is where every monitor starts, from a state that is new, restored,
// or learned from a history. It takes the state over.
func (r *run) startMonitor(ix *store.Index, state *incident.State, options MonitorOptions) (*Monitor, error) {
	if err := cmp.Or(options.Model.check(), invalid(option.OneOf("direction", options.Direction, Both, High, Low))); err != nil {
		return nil, err
	}
	if options.Recurrence < 0 {
		return nil, invalidf("{recurrence} is %v; it must be above 0", options.Recurrence)
	}
	if learned := modelOf(state); options.Model != "" && options.Model != learned {
		return nil, invalidf("what is usual was learned with the %s model, not %s; leave out {model}", learned, options.Model)
	}
	whole, err := r.Graph()
	if err != nil {
		return nil, err
	}
	space, err := incident.NewSpace(r.Context(), window.Graph{Tree: r.tree, Rows: r.Rows}, whole)
	if err != nil {
		return nil, err
	}
	watch := [2]bool{incident.High: options.Direction != Low, incident.Low: options.Direction != High}
	detector := incident.New(space, state, incident.Options{Recurrence: options.Recurrence, Watch: watch})
	return &Monitor{ix, r.Header().Fingerprint, detector, r.tree.Order(), make([]float64, r.tree.Len()), options.Baseline}, nil
}

func modelOf(state *incident.State) Model {
	if state.Model.Counts {
		return Poisson
	}
	return Gaussian
}

// Observe takes the next snapshot, which is nil if no node has a value. Its time
// must be after [Monitor.Last]. Cycles follow the wall clock of t's own location.
// A snapshot that is refused with [ErrInvalid], or cancelled, changes nothing.
func (m *Monitor) Observe(ctx context.Context, t time.Time, x *store.Signal) (*MonitorUpdate, error) {
	if err := cmp.Or(ctx.Err(), m.checkTime(t)); err != nil {
		return nil, err
	}
	// The snapshot is learned whole or not at all, so its report must not be cancelled.
	r, err := begin(context.WithoutCancel(ctx), m.index)
	if err != nil {
		return nil, err
	}
	if err := m.load(r, x); err != nil {
		return nil, err
	}
	cutShort, err := m.leaveHistory(r, t)
	if err != nil {
		return nil, err
	}
	events := m.detector.Observe(t, m.values)
	update := &MonitorUpdate{Judged: events.Judged}
	if update.Opened, err = r.describeIncidents(events.Opened, false); err != nil {
		return nil, err
	}
	if update.Closed, err = r.describeIncidents(append(cutShort, events.Closed...), true); err != nil {
		return nil, err
	}
	if update.Stuck, err = r.someNodes(events.Stuck); err != nil {
		return nil, err
	}
	update.Silent, err = r.someNodes(events.Silent)
	return update, err
}

func (m *Monitor) checkTime(t time.Time) error {
	last := m.Last()
	switch {
	case t.IsZero() || t.Year() < 0 || t.Year() > 9999:
		return invalidf("a snapshot needs a time, in the years 0 to 9999")
	case last.IsZero():
	case timestamp.HasZone(t) != timestamp.HasZone(last):
		return invalidf("only one of the times %s and %s has an offset; give the {zone} of the data's clocks", timestamp.Format(last), timestamp.Format(t))
	case t.Equal(last):
		return invalidf("the time %s comes twice; if the clocks went back then, give their {zone}", timestamp.Format(t))
	case t.Before(last):
		return invalidf("the time %s comes after %s; put the snapshots in order of time or, if the clocks went back then, give their {zone}",
			timestamp.Format(t), timestamp.Format(last))
	}
	return nil
}

func (m *Monitor) load(r *run, signal *store.Signal) error {
	x := inside(signal)
	if x == nil {
		for i := range m.values {
			m.values[i] = math.NaN()
		}
		return nil
	}
	if err := r.Check(x); err != nil {
		return invalid(err)
	}
	if m.detector.Model.Counts {
		if err := r.checkEvents(x); err != nil {
			return err
		}
	}
	for i, value := range x.Values() {
		m.values[i] = value * x.Unit()
	}
	return nil
}

// Open returns the incidents that still last, as they stand, the oldest first.
func (m *Monitor) Open(ctx context.Context) ([]Incident, error) {
	r, err := begin(ctx, m.index)
	if err != nil {
		return nil, err
	}
	return r.describeIncidents(m.detector.Open(), false)
}

// Last returns the time of the latest snapshot, or the zero time before the first.
func (m *Monitor) Last() time.Time { return m.detector.Last() }

// Recurrence returns the accepted mean time between false incidents: the option or,
// if that was 0, the default, which depends on the step between the latest snapshots.
func (m *Monitor) Recurrence() time.Duration { return m.detector.Recurrence() }
