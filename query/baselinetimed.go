package query

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/storage/record"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/incident"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/scan"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/seasonal"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/window"
	"github.com/piecewise-graph/piecewise/store"
)

// timedBaseline is what the times of a history add to a [Baseline].
type timedBaseline struct {
	snapshots int
	cycles    []string
	offset    *int             // from UTC of the last time, in seconds; nil if it has none
	last      *incident.Moment // the history's; nil if the file does not say
	usual     *seasonal.Model
	monitor   []byte // the record of a monitor's state, less its model, which is usual
	// past is nil if snapshots are better judged without their times.
	past  *scan.Past
	nulls map[[2]bool]scan.Nulls
}

// LearnTimedBaseline is [LearnBaseline] for snapshots with times, which must ascend.
// It also learns the daily, weekly and yearly cycles that they show, as a [Monitor]
// does. Cycles follow the wall clock of each time's own location.
//
// It reads the snapshots once, in memory that does not grow with their number, and
// keeps none of their slices. [store.Archive.Read] yields such a sequence. One without
// any value is skipped. An error of the sequence is returned as it is.
func LearnTimedBaseline(ctx context.Context, ix *store.Index, snapshots iter.Seq2[store.Snapshot, error], options BaselineOptions) (*Baseline, error) {
	timed, sample, err := learnCycles(ctx, ix, snapshots, options)
	if err != nil {
		return nil, err
	}
	// Without a cycle, forecasts are better only where the sample is a small part of the history.
	if timed.past != nil && len(timed.cycles) == 0 && len(timed.past.Levels) < 4*len(sample) {
		timed.past = nil
	}
	b, err := LearnBaseline(ctx, ix, sample, options)
	if err != nil {
		return nil, err
	}
	b.timed = timed
	b.calibrate()
	return b, nil
}

// cycleLearner runs a monitor over a history, and scores each snapshot before that learns it.
type cycleLearner struct {
	*Monitor
	forecasts *scan.ForecastLearner
	outlook   seasonal.Outlook
	test      seasonal.CycleTest
	sample    evenSample
}

// learnCycles also returns a sample of the snapshots, to be learned without their times.
func learnCycles(ctx context.Context, ix *store.Index, snapshots iter.Seq2[store.Snapshot, error], options BaselineOptions) (*timedBaseline, []*store.Signal, error) {
	monitor, err := NewMonitor(ctx, ix, MonitorOptions{Model: options.Model})
	if err != nil {
		return nil, nil, err
	}
	r, err := begin(ctx, ix)
	if err != nil {
		return nil, nil, err
	}
	windows, err := window.Of(r.Reader)
	if err != nil {
		return nil, nil, err
	}
	l := &cycleLearner{Monitor: monitor, forecasts: scan.NewForecastLearner(r.tree, windows, options.Model == Poisson), sample: newEvenSample(r.tree.Len())}
	for s, err := range snapshots {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, nil, err
		}
		if err := l.add(r, s); err != nil {
			return nil, nil, option.Errorf("snapshot %s: %w", timestamp.Format(s.Time), err)
		}
	}
	timed, err := l.finish()
	return timed, l.sample.signals(), err
}

func (l *cycleLearner) add(r *run, s store.Snapshot) (err error) {
	if err := l.checkTime(s.Time); err != nil {
		return err
	}
	var x *store.Signal
	if slices.ContainsFunc(s.Values, func(value float64) bool { return !math.IsNaN(value) }) {
		if x, err = l.index.DenseSignal(s.Values); err != nil {
			return invalid(err)
		}
		l.sample.add(x)
	}
	if err := l.load(r, x); err != nil {
		return err
	}
	if usual := l.detector.Model; usual.Outlook(s.Time, l.values, &l.outlook) {
		l.test.Add(&l.outlook)
		if values := valuesIn(usual.Unit, inside(x)); !slices.ContainsFunc(values, outOfRange) {
			l.forecasts.Add(values, l.outlook.Means, l.outlook.Noise)
		}
	}
	l.detector.Observe(s.Time, l.values)
	return nil
}

func (l *cycleLearner) finish() (timed *timedBaseline, err error) {
	timed = &timedBaseline{snapshots: l.sample.offered, usual: l.detector.Model, past: l.forecasts.Finish()}
	if last := l.Last(); timestamp.HasZone(last) {
		_, offset := last.Zone()
		timed.offset = &offset
	}
	if times := l.detector.Times; len(times) > 0 {
		timed.last = new(times[0])
	}
	if timed.past != nil {
		timed.cycles = l.test.Shown()
	}
	if len(timed.cycles) > 0 {
		l.sample.shrink(fallbackSnapshots)
	}
	l.detector.Restart()
	l.detector.Model = nil
	timed.monitor, err = record.Monitor1.Marshal(&warmFields{l.detector.State})
	return timed, err
}

// pastAt returns what a snapshot is to be compared with at its time. If
// that is nil, a note may say why.
func (b *timedBaseline) pastAt(t time.Time, x []float64, unit float64) (*scan.Past, []option.Message) {
	if b == nil || b.past == nil {
		return nil, nil
	}
	why := "the baseline has cycles, but the signal has no time, so it is compared with all times alike and less is found; " +
		"name it by its time, such as 2024-03-01T08:00"
	if !t.IsZero() {
		values := make([]float64, len(x))
		for i, value := range x {
			values[i] = value * unit
		}
		if o := new(seasonal.Outlook); b.usual.Outlook(b.onOwnClock(t), values, o) {
			return b.past.At(o.Means, o.Noise), nil
		}
		why = "the baseline's history lacks this time of day or this kind of day, so the signal is compared with all times alike; " +
			"learn from a history that covers it"
	}
	if len(b.cycles) == 0 {
		return nil, nil
	}
	return nil, []option.Message{option.Sprintf("%s", why)}
}

// onOwnClock moves a time of another zone to that of the history. A difference of up to
// an hour is taken for summer time.
func (b *timedBaseline) onOwnClock(t time.Time) time.Time {
	if _, offset := t.Zone(); b.offset != nil && timestamp.HasZone(t) && max(offset-*b.offset, *b.offset-offset) > 3600 {
		return t.In(time.FixedZone("", *b.offset))
	}
	return t
}
