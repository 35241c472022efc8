package archive

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/piecewise-graph/piecewise/internal/storage/boltfile"
	"github.com/piecewise-graph/piecewise/internal/storage/damage"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// Verify checks the pages and every record. With an index it also decodes every
// block. Appends wait for it.
func (f *File) Verify(ctx context.Context) error {
	f.writing.Lock()
	defer f.writing.Unlock()
	if f.database == nil {
		return f.explain(fs.ErrClosed)
	}
	flaw, err := boltfile.Vet(f.file)
	if err != nil {
		return f.explain(err)
	}
	return f.explain(f.view(func(tx *transaction) error {
		kept := 0
		gaps, err := f.eachIntact(ctx, tx, func(s *span, _ [][]byte) error {
			kept += s.Rows
			return nil
		})
		switch {
		case err != nil:
			return err
		case len(gaps) > 0:
			return corrupt(fmt.Sprintf("%d of its %d snapshots cannot be read: those %s", tx.Snapshots-kept, tx.Snapshots, strings.Join(gaps, ", and ")))
		case kept != tx.Snapshots:
			return corrupt(fmt.Sprintf("it has %d snapshots, and should have %d", kept, tx.Snapshots))
		}
		if whole, _ := tx.eachIntactRecord(func(string, []byte, []byte) error { return nil }); !whole && flaw == nil {
			flaw = corrupt("a record of the service's incidents cannot be read")
		}
		if flaw = cmp.Or(flaw, boltfile.CheckMeta(f.file)); flaw != nil {
			return fmt.Errorf("%w; every snapshot can still be read", flaw)
		}
		return nil
	}))
}

// spanKeys returns the keys that a cursor finds before it meets a broken page,
// and those that the chain leads to from the last. A cursor must not go
// backward: from a branch page without elements, it can descend for ever.
func (tx *transaction) spanKeys() []string {
	found := map[string]bool{}
	intact := func(key []byte) (s *span) {
		_ = guarded(func() (err error) { // what is missed shows as a gap
			s, err = tx.parseSpan(key, tx.get(spanBucket, key))
			return err
		})
		return s
	}
	_ = guarded(func() error {
		return tx.bolt.Bucket([]byte(spanBucket)).ForEach(func(key, _ []byte) error {
			if intact(key) != nil {
				found[string(key)] = true
			}
			return nil
		})
	})
	for s := intact(tx.Last); s != nil; s = intact(s.After) {
		found[string(TimeKey(s.last()))] = true
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(found)), func(key string) bool { return key < string(tx.First) })
}

// eachIntact visits the spans that can be read whole, in order, and words the
// stretches of time between them that cannot.
func (f *File) eachIntact(ctx context.Context, tx *transaction, visit func(s *span, blocks [][]byte) error) (gaps []string, err error) {
	if err := f.checkIndexFirst(ctx); err != nil {
		return nil, err
	}
	var last *span
	since := func() string {
		if last == nil {
			return "from " + timestamp.Format(tx.local(KeyTime(tx.First)))
		}
		return "after " + timestamp.Format(last.last())
	}
	for _, key := range tx.spanKeys() {
		s, blocks, err := f.wholeSpan(ctx, tx, KeyTime([]byte(key)))
		if errors.Is(err, damage.ErrCorrupt) || err == nil && (s == nil || last != nil && !last.last().Before(s.first())) {
			continue
		} else if err != nil {
			return nil, err
		}
		if last == nil && !bytes.Equal(TimeKey(s.first()), tx.First) || last != nil && !bytes.Equal(s.After, TimeKey(last.last())) {
			gaps = append(gaps, since()+" up to "+timestamp.Format(tx.local(KeyTime(s.After))))
		}
		if err := visit(s, blocks); err != nil {
			return nil, err
		}
		last = s
	}
	if tx.Snapshots > 0 && (last == nil || !bytes.Equal(TimeKey(last.last()), tx.Last)) {
		gaps = append(gaps, since()+" up to "+timestamp.Format(tx.local(KeyTime(tx.Last))))
	}
	return gaps, nil
}

// wholeSpan checks all blocks of the span at a time, and returns them.
func (f *File) wholeSpan(ctx context.Context, tx *transaction, t time.Time) (*span, [][]byte, error) {
	s, err := tx.spanAt(t)
	if s == nil {
		return nil, nil, err
	}
	var blocks [][]byte
	err = guarded(func() error {
		for chunk := range s.Chunks {
			held, err := tx.chunk(s, chunk)
			if err != nil {
				return err
			}
			for _, b := range held {
				blocks = append(blocks, bytes.Clone(b))
			}
		}
		return ctx.Err()
	})
	if err != nil || f.index == nil {
		return s, blocks, err
	}
	r, err := f.begin(ctx)
	if err != nil {
		return nil, nil, err
	}
	columns, err := f.everyColumn(r)
	if err == nil {
		err = f.decode(r, s, partsOf(columns, s.Width), blocks, nil)
	}
	return s, blocks, err
}

// checkIndexFirst keeps damage to the index from being taken for the archive's.
func (f *File) checkIndexFirst(ctx context.Context) error {
	if f.index == nil {
		return nil
	}
	r, err := f.begin(ctx)
	if err == nil {
		_, err = r.Tree()
	}
	if err == nil {
		_, err = r.Graph()
	}
	return err
}
