package archive

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/storage/boltfile"
	"github.com/piecewise-graph/piecewise/internal/storage/damage"
	"github.com/piecewise-graph/piecewise/internal/storage/record"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// chunkBytes is where a chunk ends. bbolt wastes half a page on a leaf of two
// values, which is 2% at this size.
const chunkBytes = 56 << 10

// span is a run of consecutive snapshots.
type span struct {
	spanRecord
	stamps []stamp
}

func (s *span) first() time.Time { return s.stamps[0].time }
func (s *span) last() time.Time  { return s.stamps[len(s.stamps)-1].time }

func (s *span) String() string {
	if s.Rows == 1 {
		return "the snapshot of " + timestamp.Format(s.first())
	}
	return fmt.Sprintf("the snapshots from %s to %s", timestamp.Format(s.first()), timestamp.Format(s.last()))
}

// lost words damage by the times that it costs.
func lost(err error, times string) error {
	if !errors.Is(err, damage.ErrCorrupt) {
		return err
	}
	return option.Errorf("%w, so %s cannot be read; {from} and {to} pick other times", err, times)
}

// local returns a key's time as messages show it.
func (tx *transaction) local(t time.Time) time.Time {
	if tx.Zoned {
		return t.UTC()
	}
	return t.In(timestamp.NoZone)
}

func (tx *transaction) parseSpan(key, value []byte) (*span, error) {
	s := new(span)
	payload, err := unseal(spanBucket, key, value)
	if err == nil {
		err = record.Decode(payload, &s.spanRecord)
	}
	if err != nil {
		return nil, err
	}
	var ok bool
	s.stamps, ok = decodeStamps(s.Times, s.Rows, tx.Zoned)
	if !ok || !bytes.Equal(TimeKey(s.last()), key) || !KeyTime(s.After).Before(s.first()) || s.Rows > max(1, mostSpanValues/tx.Nodes) {
		return nil, corrupt("the times of a span make no sense")
	}
	return s, nil
}

// spanAt returns the span that a time belongs in, or nil if it is after them all.
func (tx *transaction) spanAt(t time.Time) (s *span, err error) {
	if tx.Snapshots == 0 || t.After(KeyTime(tx.Last)) {
		return nil, nil
	}
	if first := KeyTime(tx.First); t.Before(first) {
		t = first
	}
	err = guarded(func() error {
		s, err = tx.parseSpan(tx.bolt.Bucket([]byte(spanBucket)).Cursor().Seek(TimeKey(t)))
		if err == nil && (!KeyTime(s.After).Before(t) || s.last().Before(t)) {
			return corrupt("a record is missing")
		}
		return err
	})
	if err != nil {
		return nil, lost(err, "some snapshots from "+timestamp.Format(tx.local(t).Truncate(time.Microsecond))+" on")
	}
	return s, nil
}

// spanBefore returns nil for the first span.
func (tx *transaction) spanBefore(s *span) (*span, error) {
	if bytes.Compare(s.After, tx.First) < 0 {
		return nil, nil
	}
	return tx.spanAt(KeyTime(s.After))
}

// blockCount returns how many blocks a span has.
func (tx *transaction) blockCount(s *span) int { return (tx.Nodes + s.Width - 1) / s.Width }

// chunk returns the blocks of a chunk. They lie in bbolt's map.
func (tx *transaction) chunk(s *span, chunk int) ([][]byte, error) {
	key, end := s.chunkKey(chunk), tx.blockCount(s)
	value := tx.get(s.bucket(), key)
	if len(value) > boltfile.PageSize && len(value) < 64*chunkBytes {
		boltfile.PrefetchValue(value)
	}
	payload, err := unseal(s.bucket(), key, value)
	if err != nil {
		return nil, err
	}
	if chunk+1 < len(s.Chunks) {
		end = s.Chunks[chunk+1]
	}
	errShape, rest := corrupt("a chunk does not fit its span"), bytes.NewReader(payload)
	d := msgpack.NewDecoder(rest)
	count, err := d.DecodeArrayLen()
	if err != nil || count < 1 || count != end-s.Chunks[chunk] || count > len(payload) {
		return nil, errShape
	}
	blocks := make([][]byte, count)
	for i := range blocks {
		n, err := d.DecodeBytesLen()
		if err != nil || n < 0 || n > rest.Len() {
			return nil, errShape
		}
		left := payload[len(payload)-rest.Len():]
		blocks[i] = left[:n]
		rest.Reset(left[n:])
	}
	return blocks, nil
}

// fetch returns copies of the blocks that hold the parts, and reads only their chunks.
func (tx *transaction) fetch(s *span, parts []part) (blocks [][]byte, err error) {
	err = guarded(func() error {
		var (
			held  [][]byte
			start int
		)
		for _, p := range parts {
			if p.block >= start+len(held) {
				next, _ := slices.BinarySearch(s.Chunks, p.block+1)
				if held, err = tx.chunk(s, next-1); err != nil {
					return err
				}
				start = s.Chunks[next-1]
			}
			blocks = append(blocks, bytes.Clone(held[p.block-start]))
		}
		return nil
	})
	return blocks, lost(err, s.String())
}

// putSpan gives a span a new id, and stores it with its blocks.
func (tx *transaction) putSpan(s *span, blocks [][]byte) error {
	tx.LastID++
	s.ID, s.Chunks = tx.LastID, nil
	for start := 0; start < len(blocks); {
		end := start
		for size := 0; end < len(blocks) && size < chunkBytes; end++ {
			size += len(blocks[end])
		}
		payload, err := msgpack.Marshal(blocks[start:end])
		if err != nil {
			return err
		}
		key := s.chunkKey(len(s.Chunks))
		if err := tx.put(s.bucket(), key, format.Seal(label(s.bucket(), key), payload)); err != nil {
			return err
		}
		s.Chunks, start = append(s.Chunks, start), end
	}
	first, last := TimeKey(s.first()), TimeKey(s.last())
	if len(tx.First) == 0 || bytes.Compare(first, tx.First) < 0 {
		tx.First = first
	}
	if bytes.Compare(last, tx.Last) > 0 {
		tx.Last = last
	}
	tx.Snapshots += s.Rows
	return tx.putFields(spanBucket, last, &s.spanRecord)
}

// deleteSpan leaves it to the caller to mend the chain, and the first and last time.
func (tx *transaction) deleteSpan(s *span) error {
	for chunk := range s.Chunks {
		if err := tx.bolt.Bucket([]byte(s.bucket())).Delete(s.chunkKey(chunk)); err != nil {
			return err
		}
	}
	tx.Snapshots -= s.Rows
	return tx.bolt.Bucket([]byte(spanBucket)).Delete(TimeKey(s.last()))
}
