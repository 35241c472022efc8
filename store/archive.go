package store

import (
	"cmp"
	"context"
	"iter"
	"time"

	"github.com/piecewise-graph/piecewise/internal/storage/archive"
)

var (
	// ErrBusy is wrapped by the error for an archive that stayed locked. On Linux
	// the error names the process that holds it.
	ErrBusy = archive.ErrBusy
	// ErrConflict is wrapped by the error for a value that differs from the stored one.
	ErrConflict = archive.ErrConflict
)

const defaultWait = 10 * time.Second

// Archive is an open archive: the compressed history of the values on an index's
// nodes. It is safe for concurrent use, and reads go on beside a write.
//
// A writer has the file to itself, and readers share it. So a program that both
// reads and writes opens it once.
type Archive archive.File

// ArchiveOptions adjust [OpenArchive].
type ArchiveOptions struct {
	// Write allows changes, and creates the archive if there is none.
	Write bool
	// Wait is how long to wait for others to release the file. The default is
	// 10 seconds, and a negative one is none.
	Wait time.Duration
}

// Snapshot is the values of the nodes at one time.
type Snapshot struct {
	// Time comes back with the offset from UTC that it was first given. Either all
	// of an archive's times are in [codec.NoZone], or none is.
	Time time.Time
	// Values are in the order of [Index.IDs], or of [Selection.Nodes]. NaN is missing.
	Values []float64
}

// ArchiveInfo describes an archive.
type ArchiveInfo struct {
	Nodes, Snapshots int
	// First and Last are zero if there are no snapshots.
	First, Last time.Time
	// Tolerance is the largest that any append has used, and 0 if every value is exact.
	Tolerance float64
	// Bytes is the size of the file, and Format the version of its format.
	Bytes  int64
	Format int
	// Fingerprint is that of the archive's index.
	Fingerprint string
}

// OpenArchive opens the archive of an index, which must stay open as long as it
// does. With a nil index, only Info and Verify work.
func OpenArchive(ctx context.Context, path string, ix *Index, opts ArchiveOptions) (*Archive, error) {
	file, err := archive.Open(ctx, path, ix.inside(), opts.Write, cmp.Or(opts.Wait, defaultWait))
	return (*Archive)(file), err
}

func (a *Archive) inside() *archive.File { return (*archive.File)(a) }

// Close waits for a write that is under way, and releases the file. Later calls
// fail with an error that wraps [io/fs.ErrClosed].
func (a *Archive) Close() error { return a.inside().Close() }

// Info describes the archive, in the same short time whatever its size.
func (a *Archive) Info() (ArchiveInfo, error) {
	info, err := a.inside().Info()
	return ArchiveInfo(info), err
}

// Selection picks a part of an archive. The zero value picks all.
type Selection struct {
	// From and To are both included. The zero time leaves an end open. Where an end
	// or the archive is in [codec.NoZone], wall clocks are compared.
	From, To time.Time
	// Nodes are the numbers of the nodes, as from [IDs.Lookup] or [tree.Tree.Nodes].
	// Nil means all. An empty slice gives only the times.
	Nodes []int
}

// Read yields snapshots in the order of their times, and ends after an error. It
// reads only the blocks that hold them, and holds about 32 MiB of values at a
// time, or one snapshot if that is more. The values are the caller's to keep.
//
// The loop may take its time, and may append: it holds up no call on this
// Archive. Each snapshot comes once and whole, and may be newer than the loop.
func (a *Archive) Read(ctx context.Context, part Selection) iter.Seq2[Snapshot, error] {
	return func(yield func(Snapshot, error) bool) {
		err := a.inside().Read(ctx, part.From, part.To, part.Nodes, func(t time.Time, values []float64) bool {
			return yield(Snapshot{t, values}, nil)
		})
		if err != nil {
			yield(Snapshot{}, err)
		}
	}
}

// Verify checks every page and record, and with an index decodes every value.
// Its error wraps [ErrCorrupt] and says which times cannot be read.
func (a *Archive) Verify(ctx context.Context) error { return a.inside().Verify(ctx) }
