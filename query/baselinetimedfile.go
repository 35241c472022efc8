package query

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/piecewise-graph/piecewise/codec"
	"github.com/piecewise-graph/piecewise/internal/storage/record"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/incident"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/scan"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/seasonal"
)

// timedFields is the key "timed" of a baseline file.
type timedFields struct {
	Snapshots int              `msgpack:"snapshots"`
	Cycles    []string         `msgpack:"cycles"`
	Offset    *int             `msgpack:"offset"`
	Last      *incident.Moment `msgpack:"last,omitempty"`
	Usual     *seasonal.Model  `msgpack:"usual"`
	Monitor   []byte           `msgpack:"monitor"`

	// These are as in baselineFields, or all empty.
	Spreads       []byte `msgpack:"spreads,omitempty"`
	Peaks         []byte `msgpack:"peaks,omitempty"`
	Levels        []byte `msgpack:"levels,omitempty"`
	WindowSpreads []byte `msgpack:"window_spreads,omitempty"`
	WindowPeaks   []byte `msgpack:"window_peaks,omitempty"`
}

func (f *timedFields) validate(whole *baselineFields) error {
	if f == nil {
		return nil
	}
	unknown := func(name string) bool { return !slices.Contains(seasonal.CycleNames[:], name) }
	count := len(f.Levels) / 4
	switch {
	case f.Usual == nil || f.Usual.Nodes() != whole.Nodes || f.Usual.Counts != (Model(whole.Model) == Poisson),
		f.Usual.Counts && f.Usual.Unit != 1, f.Snapshots < whole.Snapshots, slices.ContainsFunc(f.Cycles, unknown):
		return errors.New("the baseline's cycles do not fit the rest of it")
	case count > 0 && (count < scan.FewestForecasts || len(f.Spreads) != len(whole.Spreads) || len(f.WindowSpreads) != len(whole.WindowSpreads)),
		len(f.Peaks) != 4*count*scan.PeaksEach(whole.Nodes), len(f.WindowPeaks) != len(f.Peaks):
		return errArrayLength
	case !validScores(f.Peaks, f.WindowPeaks, f.Levels):
		return errNumberRange
	}
	return f.Usual.Validate()
}

func (b *timedBaseline) fields() *timedFields {
	if b == nil {
		return nil
	}
	f := &timedFields{Snapshots: b.snapshots, Cycles: b.cycles, Offset: b.offset, Last: b.last, Usual: b.usual, Monitor: b.monitor}
	if p := b.past; p != nil {
		f.Spreads, f.WindowSpreads = p.Spreads, p.WindowSpreads
		f.Peaks, f.WindowPeaks, f.Levels = floatBytes(p.Peaks), floatBytes(p.WindowPeaks), floatBytes(p.Levels)
	}
	return f
}

func (f *timedFields) baseline(windowDigest uint64) *timedBaseline {
	if f == nil {
		return nil
	}
	b := &timedBaseline{snapshots: f.Snapshots, cycles: f.Cycles, offset: f.Offset, last: f.Last, usual: f.Usual, monitor: f.Monitor}
	if len(f.Levels) >= 4 {
		b.past = &scan.Past{
			Profile: &scan.Profile{Counted: f.Usual.Counts, Spreads: f.Spreads, WindowSpreads: f.WindowSpreads}, WindowDigest: windowDigest,
			Peaks: floatsOf[float32](f.Peaks), WindowPeaks: floatsOf[float32](f.WindowPeaks), Levels: floatsOf[float32](f.Levels),
		}
	}
	return b
}

// usualFields carries a model through a record, which copies it.
type usualFields struct {
	Usual *seasonal.Model `msgpack:"usual"`
}

// Validate implements codec.Fields.
func (*usualFields) Validate() error { return nil }

// warmFields is monitorFields for a state that is stored without its model.
type warmFields struct {
	State *incident.State `msgpack:"state"`
}

// Validate implements codec.Fields.
func (f *warmFields) Validate() error {
	if f.State == nil {
		return errors.New("the baseline has no state for a monitor")
	}
	return nil
}

// warmState returns a copy of the state that a monitor had at the end of a baseline's history.
func (r *run) warmState(b *Baseline) (*incident.State, error) {
	if err := r.checkBaseline(b); err != nil {
		return nil, err
	}
	if b.timed == nil {
		return nil, invalidf("the baseline was learned without times, so a stream cannot start from it; " +
			"learn it again from snapshots that have times, or leave out {baseline}")
	}
	data, err := record.Monitor1.Marshal(&usualFields{b.timed.usual})
	if err != nil {
		return nil, err
	}
	var copied usualFields
	var f warmFields
	if err := cmp.Or(record.Monitor1.Unmarshal(data, &copied), record.Monitor1.Unmarshal(b.timed.monitor, &f)); err != nil {
		return nil, err
	}
	f.State.Model = copied.Usual
	if err := f.State.Validate(); err != nil {
		return nil, fmt.Errorf("%w: %w", codec.ErrCorrupt, err)
	}
	return f.State, nil
}
