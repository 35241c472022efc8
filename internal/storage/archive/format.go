// Package archive keeps the snapshots of one index in a bbolt database.
//
// Time is cut into spans of up to some hundred snapshots. A span's nodes are cut,
// in tree order, into blocks that decode on their own, and consecutive blocks are
// packed into chunks of a size that suits bbolt. New snapshots start as short
// spans, which are merged as they pile up, as in a log-structured merge tree.
//
// Four buckets hold the snapshots, and a [Ledger] may add three. Others are left
// alone, and kept by compaction.
//
//	archive   "summary"            the index's fingerprint, counts, first and last time
//	spans     a span's last time   its id and times, and the last time of the span before
//	head      span id, chunk       the blocks of short spans, which are soon merged
//	blocks    span id, chunk       the blocks of the others
//
// bbolt checks none of its pages, so each value's checksum covers its bucket and
// key, and nothing is concluded from a key's absence: the spans form a chain that
// ends at the summary's last time. A span that changes gets a new id, so a stale
// record leads to no chunks. docs/formats.md has every byte.
package archive

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/piecewise-graph/piecewise/internal/storage/archive/block"
	"github.com/piecewise-graph/piecewise/internal/storage/damage"
	"github.com/piecewise-graph/piecewise/internal/storage/record"
)

const (
	summaryBucket = "archive"
	spanBucket    = "spans"
	headBucket    = "head"
	blockBucket   = "blocks"

	summaryKey = "summary"
	timeKeyLen = 12
	longestKey = 64

	// A reader refuses more, so that damage cannot claim much memory.
	mostRows       = 4096
	mostSpanValues = 1 << 22 // unless the span has one row
)

var (
	format  = record.Archive1
	buckets = []string{summaryBucket, spanBucket, headBucket, blockBucket}
)

// TimeKey sorts as the times do.
func TimeKey(t time.Time) []byte {
	key := binary.BigEndian.AppendUint64(make([]byte, 0, timeKeyLen), uint64(t.Unix())^1<<63)
	return binary.BigEndian.AppendUint32(key, uint32(t.Nanosecond()))
}

// KeyTime undoes TimeKey, but for the zone. It returns the zero time for an empty key.
func KeyTime(key []byte) time.Time {
	if len(key) != timeKeyLen {
		return time.Time{}
	}
	return time.Unix(int64(binary.BigEndian.Uint64(key)^1<<63), int64(binary.BigEndian.Uint32(key[8:])))
}

// summary describes the whole archive.
type summary struct {
	Fingerprint string `msgpack:"index"`
	Nodes       int    `msgpack:"nodes"`
	Snapshots   int    `msgpack:"snapshots"`
	// Zoned says that the times are instants. Otherwise they are wall clocks, kept as if in UTC.
	Zoned bool `msgpack:"zoned"`
	// First and Last are keys, and empty without snapshots.
	First     []byte  `msgpack:"first"`
	Last      []byte  `msgpack:"last"`
	Tolerance float64 `msgpack:"tolerance"` // the largest
	LastID    uint64  `msgpack:"last_id"`
	// Vouched is a key, or empty; see [Ledger.Vouched].
	Vouched []byte `msgpack:"vouched,omitempty"`
}

// Validate implements [record.Fields].
func (s *summary) Validate() error {
	keyLen := min(s.Snapshots, 1) * timeKeyLen
	if s.Nodes < 1 || s.Nodes > math.MaxInt32 || len(s.First) != keyLen || len(s.Last) != keyLen || !isTolerance(s.Tolerance) {
		return errors.New("the summary makes no sense")
	}
	return nil
}

func isTolerance(t float64) bool { return t >= 0 && t <= math.MaxFloat64 }

// spanRecord is the value of a span's key.
type spanRecord struct {
	ID uint64 `msgpack:"id"`
	// After is the key of the span before, which may have been dropped since. The
	// span holds every snapshot later than that, up to its own key.
	After  []byte `msgpack:"after"`
	Rows   int    `msgpack:"rows"`
	Times  []byte `msgpack:"times"`
	Width  int    `msgpack:"width"` // the nodes in a block
	Head   bool   `msgpack:"head"`
	Chunks []int  `msgpack:"chunks"` // the number of each one's first block
}

// Validate implements [record.Fields].
func (s *spanRecord) Validate() error {
	if s.Rows < 1 || s.Rows > mostRows || s.Width < 1 || s.Width > block.MaxWidth || len(s.After) != 0 && len(s.After) != timeKeyLen ||
		len(s.Chunks) == 0 || s.Chunks[0] != 0 || !slices.IsSorted(s.Chunks) {
		return errors.New("the record of a span makes no sense")
	}
	return nil
}

func (s *spanRecord) bucket() string {
	if s.Head {
		return headBucket
	}
	return blockBucket
}

func (s *spanRecord) chunkKey(chunk int) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(nil, s.ID), uint32(chunk))
}

func corrupt(what string) error { return fmt.Errorf("%w: %s", damage.ErrCorrupt, what) }

// transaction is a bbolt transaction with the summary that it sees.
type transaction struct {
	bolt *bolt.Tx
	summary
}

func label(bucket string, key []byte) []byte { return append([]byte(bucket), key...) }

// unseal checks a value, and returns the payload within it.
func unseal(bucket string, key, value []byte) ([]byte, error) {
	if value == nil || len(key) > longestKey {
		return nil, corrupt("a record is missing")
	}
	payload, err := format.Open(label(bucket, key), value)
	if _, foreign := errors.AsType[damage.ForeignError](err); foreign {
		return nil, corrupt("a record has a bad frame")
	}
	return payload, err
}

// get returns a value in bbolt's map, or nil.
func (tx *transaction) get(bucket string, key []byte) []byte {
	if b := tx.bolt.Bucket([]byte(bucket)); b != nil {
		return b.Get(key)
	}
	return nil
}

func (tx *transaction) put(bucket string, key, value []byte) error {
	b := tx.bolt.Bucket([]byte(bucket))
	if b == nil {
		return corrupt("a bucket is missing")
	}
	b.FillPercent = 1 // keys mostly arrive in order
	return b.Put(key, value)
}

func (tx *transaction) putFields(bucket string, key []byte, fields record.Fields) error {
	payload, err := record.Encode(fields)
	if err != nil {
		return err
	}
	return tx.put(bucket, key, format.Seal(label(bucket, key), payload))
}

func (tx *transaction) readSummary() error {
	if !slices.ContainsFunc(buckets, func(name string) bool { return tx.bolt.Bucket([]byte(name)) != nil }) {
		return ErrForeign
	}
	payload, err := unseal(summaryBucket, []byte(summaryKey), tx.get(summaryBucket, []byte(summaryKey)))
	if err != nil {
		return fmt.Errorf("%w (the summary)", err)
	}
	return record.Decode(payload, &tx.summary)
}

func (tx *transaction) writeSummary() error {
	return tx.putFields(summaryBucket, []byte(summaryKey), &tx.summary)
}

func (tx *transaction) commit() error {
	if err := tx.writeSummary(); err != nil {
		return err
	}
	return tx.bolt.Commit()
}
