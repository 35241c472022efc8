package archive

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/piecewise-graph/piecewise/internal/storage/atomicfile"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// copyBytes is how much a compaction holds in memory.
const copyBytes = 32 << 20

// Drop deletes the snapshots before the first that is not before a time, and counts them.
func (f *File) Drop(ctx context.Context, before time.Time) (dropped int, err error) {
	r, err := f.begin(ctx)
	if err != nil {
		return 0, f.explain(err)
	}
	err = f.update(func(tx *transaction) (bool, error) {
		had := tx.Snapshots
		err := (&writer{transaction: tx, layout: &f.layout, reader: r}).drop(before)
		if dropped = had - tx.Snapshots; dropped > 0 && err == nil {
			tx.Vouched, err = nil, tx.dropIncidents()
		}
		return dropped > 0, cmp.Or(err, ctx.Err())
	})
	if err != nil {
		return 0, f.explain(err)
	}
	return dropped, nil
}

func (w *writer) drop(before time.Time) error {
	for next := (time.Time{}); ; {
		s, err := w.spanAt(next)
		if err != nil {
			return err
		} else if s == nil {
			w.First, w.Last, w.Tolerance = nil, nil, 0
			return nil
		}
		kept := slices.IndexFunc(s.stamps, func(s stamp) bool { return timestamp.Compare(s.time, before) >= 0 })
		if kept >= 0 {
			return w.startAt(s, kept)
		}
		if err := w.remove(s); err != nil {
			return err
		}
		next = s.last().Add(time.Nanosecond)
	}
}

// startAt makes a row of a span the archive's first.
func (w *writer) startAt(s *span, row int) error {
	if w.First = TimeKey(s.stamps[row].time); row == 0 {
		return nil
	}
	rows, err := w.load(s)
	if err == nil {
		err = w.remove(s)
	}
	if err != nil {
		return err
	}
	return w.store(nil, rows[row:], s.Rows)
}

// Compact copies every bucket into a new file without free pages.
func (f *File) Compact(ctx context.Context) error {
	return f.rewrite(ctx, func(to *database) error {
		if err := f.checkFlaw(); err != nil {
			return err
		}
		return guarded(func() error { return bolt.Compact(to.bolt, f.bolt, copyBytes) })
	})
}

// rewrite fills a new file, which then takes the archive's name. Reads go on meanwhile.
func (f *File) rewrite(ctx context.Context, fill func(to *database) error) error {
	if err := f.lockForWriting(); err != nil {
		return f.explain(err)
	}
	defer f.writing.Unlock()
	draft, err := atomicfile.Begin(f.path, true)
	if err != nil {
		return err
	}
	defer draft.Close()
	next, err := draftDatabase(draft)
	if err != nil {
		return err
	}
	if err = fill(next); err == nil {
		err = cmp.Or(next.mirror(), ctx.Err())
	}
	if err == nil && !f.isAt(f.path) {
		err = errors.New("another file has taken its name; open it again")
	}
	if err != nil {
		_ = next.bolt.Close()
		return f.explain(draft.Explain(err))
	}
	next.bolt.NoSync, next.bolt.NoGrowSync = false, false
	return f.explain(f.switchTo(next, draft))
}

// switchTo renames the new file while both are locked, so that no other process comes between.
func (f *File) switchTo(next *database, draft *atomicfile.Draft) error {
	f.using.Lock()
	defer f.using.Unlock()
	if runtime.GOOS == "windows" { // it renames no open file
		err := errors.Join(next.bolt.Close(), f.bolt.Close())
		if err == nil {
			err = draft.Commit()
		}
		f.database = nil
		return errors.Join(err, f.tryOpen())
	}
	if err := draft.Commit(); err != nil {
		_ = next.bolt.Close()
		return err
	}
	old := f.database
	f.database = next
	return old.bolt.Close()
}
