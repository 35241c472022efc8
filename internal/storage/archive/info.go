package archive

import (
	"slices"
	"time"

	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// Info describes an archive.
type Info struct {
	Nodes, Snapshots int
	First, Last      time.Time
	Tolerance        float64
	Bytes            int64
	Format           int
	Fingerprint      string
}

// Info reads the summary, and the first and last span for their offsets from UTC.
func (f *File) Info() (info Info, err error) {
	err = f.view(func(tx *transaction) error {
		stat, err := f.file.Stat()
		if err != nil {
			return err
		}
		info = Info{Nodes: tx.Nodes, Snapshots: tx.Snapshots, Tolerance: tx.Tolerance, Bytes: stat.Size(), Format: format.Version, Fingerprint: tx.Fingerprint}
		if tx.Snapshots == 0 {
			return nil
		}
		// Where a span is damaged, the summary still has the instant.
		info.First, info.Last = tx.local(KeyTime(tx.First)), tx.local(KeyTime(tx.Last))
		if s, _ := tx.spanAt(info.First); s != nil {
			info.First = s.first()
		}
		if s, _ := tx.spanAt(info.Last); s != nil {
			info.Last = s.last()
		}
		return nil
	})
	return info, f.explain(err)
}

// Latest returns the time of the last snapshot that is not after t, or the zero time.
func (f *File) Latest(t time.Time) (latest time.Time, err error) {
	err = f.view(func(tx *transaction) error {
		_, end := tx.instants(t, t)
		s, err := tx.spanAt(Earlier(end, KeyTime(tx.Last)))
		for ; s != nil; s, err = tx.spanBefore(s) {
			for _, stamp := range slices.Backward(s.stamps) {
				if timestamp.Within(stamp.time, time.Time{}, t) {
					latest = stamp.time
					return nil
				}
			}
		}
		return err
	})
	return latest, f.explain(err)
}
