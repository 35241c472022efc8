package live

import (
	"context"
	"errors"
	"runtime/debug"
	"time"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/internal/storage/archive"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

// follower is the goroutine that gives the archive's snapshots to the monitor.
type follower struct {
	*Service
	cache   *cache
	monitor *query.Monitor // nil until a state is restored
	mark
	// stale is the earliest change that has yet to be allowed for, or zero.
	stale   time.Time
	settler settler
	incidentState

	savepoints             []savepoint
	late                   bool // the feed has changed what was judged
	lost                   bool // a checkpoint could not be used
	catchingUp             bool // as the log was told
	stateBytes             int
	worked, checkpointCost time.Duration
}

const (
	longestRetry  = 30 * time.Second
	problemNotice = "the monitor is held up, and tries again; the service's log has the details"
)

func (f *follower) run(ctx context.Context) {
	defer f.finish()
	for retry := time.Second; ; {
		started, rewinds := time.Now(), f.rewound
		wait, err := f.guardedRound(ctx)
		if ctx.Err() != nil {
			return
		}
		if err != nil {
			f.options.Logger.Error("the monitor is held up", "error", err.Error(), "retry_seconds", retry.Seconds())
			f.publish(func(p *published) { p.problem = problemNotice })
			if !pause(ctx, retry) {
				return
			}
			retry = min(2*retry, longestRetry)
			continue
		}
		// A feed that is always late must leave the requests some of this core.
		if retry = time.Second; f.rewound > rewinds && !pause(ctx, min(time.Since(started), time.Second)) {
			return
		}
		var settled <-chan time.Time
		if wait > 0 {
			settled = time.After(wait)
		}
		select {
		case <-ctx.Done():
			return
		case <-f.wake:
		case <-settled:
		}
	}
}

// finish writes a checkpoint, so that the next start has nothing to go through again.
func (f *follower) finish() {
	var err error
	if f.monitor != nil && f.rowsSinceCheckpoint() > 0 {
		if err = f.cache.bands.Flush(); err == nil {
			err = f.checkpoint(context.Background())
		}
	}
	if f.cache != nil {
		err = errors.Join(err, f.cache.file.Close())
	}
	if err != nil {
		f.options.Logger.Warn("the last checkpoint was not written", "error", err.Error())
	}
}

// guardedRound makes an error of a panic, after which the monitor's state is not trusted.
func (f *follower) guardedRound(ctx context.Context) (wait time.Duration, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			f.monitor, err = nil, &parallel.Panic{Value: cause, Stack: debug.Stack()}
		}
	}()
	return f.round(ctx)
}

// round goes through all that is new or has changed. If it holds a
// snapshot back, it returns for how long.
func (f *follower) round(ctx context.Context) (wait time.Duration, err error) {
	accepted := f.accepted.Load()
	changed, info, err := f.file.TakeChanges()
	if f.stale = archive.Earlier(f.stale, changed); err != nil {
		return 0, err
	}
	if err := f.rewind(ctx, info); err != nil {
		return 0, err
	}
	f.settler.see(info.Last)
	behind := info.Snapshots - f.Rows
	if behind >= 2*checkpointRows && !f.catchingUp {
		f.options.Logger.Info("the monitor is catching up", "snapshots", behind)
		f.catchingUp = true
	}
	part := store.Selection{To: info.Last}
	if f.Rows > 0 {
		part.From = f.Time.Add(time.Nanosecond)
	}
	for s, err := range f.Read(ctx, part) {
		if err != nil {
			return 0, err
		}
		if info.Snapshots == 0 {
			break // it came after the changes were taken
		}
		if wait = f.settler.wait(f.mark, s); wait > 0 {
			break
		}
		if err := f.step(ctx, s, info.Snapshots-f.Rows); err != nil {
			return 0, err
		}
	}
	if err := f.commit(ctx, wait == 0 || !f.Time.Before(f.progress.Reached.time())); err != nil {
		return 0, err
	}
	if f.catchingUp && info.Snapshots-f.Rows < checkpointRows {
		f.options.Logger.Info("the monitor has caught up")
		f.catchingUp = false
	}
	f.publish(func(p *published) { p.mark, p.accepted, p.problem = f.mark, accepted+1, "" })
	return wait, nil
}

// rewind goes back to before the earliest change, if the monitor has passed that.
func (f *follower) rewind(ctx context.Context, info archive.Info) (err error) {
	if f.damaged.Load() {
		if err := f.replaceCache(ctx); err != nil {
			return err
		}
	}
	if passed := !f.stale.IsZero() && !f.stale.After(f.Time); f.monitor == nil || passed {
		before := f.stale
		if f.late = f.late || f.monitor != nil; f.Rows > 0 {
			before = archive.Earlier(before, f.Time.Add(time.Nanosecond))
		}
		if err := f.restore(ctx, before); err != nil {
			return f.noteDamage(err)
		}
		// With other options, an earlier start or another release, all of the past may come out differently. That is no news.
		if f.Rows == 0 && (f.lost || !f.stale.After(info.First)) {
			f.progress.Quiet, f.dirty = f.progress.Quiet.atLeast(f.pastBy(f.progress.Reached.time())), true
		}
		f.reopen(f.Time)
		f.lost = false
		f.publish(func(p *published) { p.mark, p.rewinds = f.mark, p.rewinds+1 })
	}
	f.stale = time.Time{}
	return nil
}

func (f *follower) replaceCache(ctx context.Context) (err error) {
	f.options.Logger.Warn("the monitor makes its cache again from the history")
	if f.cache != nil {
		_ = f.cache.file.Close() // it is about to be deleted
	}
	f.monitor, f.savepoints, f.progress.Checkpoints, f.lost = nil, nil, nil, true
	if f.cache, err = f.openCache(ctx, true); err != nil {
		return err
	}
	f.publish(func(p *published) { p.bands = f.cache.bands })
	f.damaged.Store(false)
	return nil
}

// noteDamage has the cache replaced, if an error from it says that it is damaged.
func (s *Service) noteDamage(err error) error {
	if errors.Is(err, store.ErrCorrupt) {
		s.damaged.Store(true)
		s.wake.send()
	}
	return err
}

// step judges one snapshot, of so many that are left.
func (f *follower) step(ctx context.Context, s store.Snapshot, left int) error {
	if f.cache.bands.Full() {
		if err := f.cache.bands.Flush(); err != nil {
			return f.noteDamage(err)
		}
		// Without a checkpoint the monitor can still go on.
		if f.rowsSinceCheckpoint() >= checkpointRows && f.worked >= checkpointWork*f.checkpointCost {
			if err := f.checkpoint(ctx); err != nil && ctx.Err() == nil {
				f.options.Logger.Warn("a checkpoint was not written", "error", err.Error())
			}
		}
		if err := f.commit(ctx, false); err != nil {
			return err
		}
		f.publish(func(p *published) { p.mark = f.mark })
	}
	if left <= keptStates*savepointRows {
		if err := f.saveInMemory(); err != nil {
			return err
		}
	}
	started := time.Now()
	update, err := queries.Observe(ctx, f.index, f.monitor, signalfile.Snapshot{Name: timestamp.Format(s.Time), Time: s.Time, Values: s.Values})
	if errors.Is(err, query.ErrInvalid) {
		f.options.Logger.Warn("the monitor takes a snapshot as one without values", "error", err.Error())
		update, err = f.monitor.Observe(ctx, s.Time, nil)
	}
	if err != nil {
		return err
	}
	f.cache.bands.Add(s.Time, s.Values, f.monitor.Band())
	f.mark, f.worked = f.after(s), f.worked+time.Since(started)
	f.note(s.Time, update)
	return nil
}
