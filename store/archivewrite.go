package store

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/piecewise-graph/piecewise/internal/storage/archive"
)

// AppendOptions adjust [Archive.Append]. The zero value stores every bit, and
// changes no stored value.
type AppendOptions struct {
	// Tolerance is the most by which a value may be off. Missing values stay
	// missing, whole numbers stay whole, and no value changes its sign.
	Tolerance float64
	// Replace overwrites stored values that differ.
	Replace bool
}

// Appended counts the snapshots of an append.
type Appended struct {
	// Added had a new time.
	Added int `json:"added"`
	// Changed gave a stored time more values, or replaced some.
	Changed int `json:"changed"`
	// Unchanged were there already.
	Unchanged int `json:"unchanged"`
}

// Append stores snapshots, in any order, in one transaction: when it returns they
// are on disk, and after an error or a crash all or none are.
//
// For a time that is stored, a missing value changes nothing, and nor does one
// within the tolerance that the time was stored with. A value for a node that had
// none is added. Any other is [ErrConflict], unless it is to replace.
func (a *Archive) Append(ctx context.Context, snapshots []Snapshot, opts AppendOptions) (Appended, error) {
	inside := make([]archive.Snapshot, len(snapshots))
	for i, s := range snapshots {
		inside[i] = archive.Snapshot(s)
	}
	tally, err := a.inside().Append(ctx, inside, opts.Tolerance, opts.Replace)
	return Appended(tally), err
}

// Import is [Archive.Append] for a stream of any length, in bounded memory. It
// commits after every few million values, and beside an error counts what it has
// committed. Running it again completes it. The stream may reuse its slices.
func (a *Archive) Import(ctx context.Context, snapshots iter.Seq2[Snapshot, error], opts AppendOptions) (total Appended, err error) {
	before, err := a.Info()
	if err != nil {
		return total, err
	}
	var batch []Snapshot
	flush := func() error {
		done, err := a.Append(ctx, batch, opts)
		total = Appended{total.Added + done.Added, total.Changed + done.Changed, total.Unchanged + done.Unchanged}
		batch = batch[:0]
		return err
	}
	size := a.inside().BatchRows()
	for s, err := range snapshots {
		if err != nil {
			return total, err
		}
		batch = slices.Grow(batch, 1)[:len(batch)+1]
		last := &batch[len(batch)-1] // with the memory of the batch before
		if *last = (Snapshot{s.Time, append(last.Values[:0], s.Values...)}); len(batch) < size {
			continue
		}
		if err := flush(); err != nil {
			return total, err
		}
	}
	if err = flush(); err == nil && before.Snapshots == 0 && total.Added > size {
		a.compactIfSmall(ctx)
	}
	return total, err
}

// compactIfSmall gives back the pages that the last commit of a first import has
// freed. They are up to 300 KB, which matters only in a small file.
func (a *Archive) compactIfSmall(ctx context.Context) {
	const small = 16 << 20
	if info, err := a.Info(); err == nil && info.Bytes <= small {
		_ = a.Compact(ctx) // the snapshots are stored either way
	}
}

// Drop deletes the snapshots before a time, and returns how many. Later appends
// use their space; [Archive.Compact] gives it back.
func (a *Archive) Drop(ctx context.Context, before time.Time) (int, error) {
	return a.inside().Drop(ctx, before)
}

// Compact replaces the file by a copy without unused space. It needs room for
// that copy, and appends wait for it.
func (a *Archive) Compact(ctx context.Context) error { return a.inside().Compact(ctx) }

// Repair replaces a damaged file by a copy of the snapshots that can still be
// read whole, and returns how many cannot. Those can then be appended again.
func (a *Archive) Repair(ctx context.Context) (int, error) { return a.inside().Repair(ctx) }
