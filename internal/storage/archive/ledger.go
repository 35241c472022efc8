package archive

import (
	"bytes"
	"time"

	bolt "go.etcd.io/bbolt"
)

// The buckets of the ledger. Each appears with its first record.
const (
	MonitorBucket  = "monitor"
	IncidentBucket = "incidents" // each key starts with a time key
	OutboxBucket   = "outbox"
)

var ledgerBuckets = []string{MonitorBucket, IncidentBucket, OutboxBucket}

// Ledger is a transaction on the records that a service derives from the snapshots.
// They are sealed as the archive's own are, and are otherwise opaque to it.
type Ledger struct {
	tx   *transaction
	file *File
}

// ReadLedger runs a read-only transaction, which should be short.
func (f *File) ReadLedger(work func(Ledger) error) error {
	return f.explain(f.view(func(tx *transaction) error { return work(Ledger{tx, f}) }))
}

// WriteLedger runs a transaction, which is on disk if it returns no error.
func (f *File) WriteLedger(work func(Ledger) error) error {
	return f.explain(f.update(func(tx *transaction) (bool, error) { return true, work(Ledger{tx, f}) }))
}

// Get returns a copy of a record's payload, or nil if there is none.
func (l Ledger) Get(bucket string, key []byte) (payload []byte, err error) {
	err = guarded(func() error {
		if value := l.tx.get(bucket, key); value != nil {
			payload, err = unseal(bucket, key, value)
			payload = bytes.Clone(payload)
		}
		return err
	})
	return payload, err
}

// Keys returns the keys that have a prefix, in order.
func (l Ledger) Keys(bucket, prefix string) (keys [][]byte, err error) {
	err = guarded(func() error {
		b := l.tx.bolt.Bucket([]byte(bucket))
		if b == nil {
			return nil
		}
		c := b.Cursor()
		for key, _ := c.Seek([]byte(prefix)); key != nil && bytes.HasPrefix(key, []byte(prefix)); key, _ = c.Next() {
			if len(key) > longestKey {
				return corrupt("a key is too long")
			}
			keys = append(keys, bytes.Clone(key))
		}
		return nil
	})
	return keys, err
}

// Put stores a record.
func (l Ledger) Put(bucket string, key, payload []byte) error {
	return guarded(func() error {
		if _, err := l.tx.bolt.CreateBucketIfNotExists([]byte(bucket)); err != nil {
			return err
		}
		return l.tx.put(bucket, key, format.Seal(label(bucket, key), payload))
	})
}

// Delete removes a record, if it is there.
func (l Ledger) Delete(bucket string, key []byte) error {
	return guarded(func() error {
		if b := l.tx.bolt.Bucket([]byte(bucket)); b != nil {
			return b.Delete(key)
		}
		return nil
	})
}

// Vouched returns the time before which no snapshot has been added, changed or
// dropped since [Ledger.Vouch], by any process. It is zero if there is none.
func (l Ledger) Vouched() time.Time { return KeyTime(l.tx.Vouched) }

// Vouch records that the ledger allows for the snapshots up to a time, as they were
// at the last call of [File.TakeChanges].
func (l Ledger) Vouch(upTo time.Time) {
	if l.tx.Vouched = nil; !upTo.IsZero() {
		l.tx.Vouched = TimeKey(upTo.Add(time.Nanosecond))
		l.tx.retract(l.file.changed)
	}
}

// retract notes that the snapshot of a time has changed. The zero time is none.
func (tx *transaction) retract(t time.Time) {
	if !t.IsZero() && bytes.Compare(TimeKey(t), tx.Vouched) < 0 {
		tx.Vouched = TimeKey(t)
	}
}

// TakeChanges returns the earliest time that an append has added or changed since
// the last call, or the zero time, and describes the archive after those appends.
func (f *File) TakeChanges() (earliest time.Time, info Info, err error) {
	f.writing.Lock()
	defer f.writing.Unlock()
	if info, err = f.Info(); err == nil {
		earliest, f.changed = f.changed, time.Time{}
	}
	return earliest, info, err
}

// Earlier returns the earlier of two times, of which a zero one is none.
func Earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// dropIncidents deletes those that were detected before the first snapshot.
func (tx *transaction) dropIncidents() error {
	l := Ledger{tx: tx}
	keys, err := l.Keys(IncidentBucket, "")
	for _, key := range keys {
		if err == nil && (tx.Snapshots == 0 || bytes.Compare(key, tx.First) < 0) {
			err = l.Delete(IncidentBucket, key)
		}
	}
	return err
}

// eachIntactRecord visits the ledger's records that can be read, and reports whether all can.
func (tx *transaction) eachIntactRecord(visit func(bucket string, key, payload []byte) error) (whole bool, err error) {
	l := Ledger{tx: tx}
	whole = true
	for _, bucket := range ledgerBuckets {
		keys, unreadable := l.Keys(bucket, "")
		whole = whole && unreadable == nil
		for _, key := range keys {
			if payload, unreadable := l.Get(bucket, key); unreadable != nil || payload == nil {
				whole = false
			} else if err := visit(bucket, key, payload); err != nil {
				return false, err
			}
		}
	}
	return whole, nil
}

// copyLedger copies the records that can be read.
func copyLedger(to *bolt.DB, from *transaction) error {
	return to.Update(func(tx *bolt.Tx) error {
		_, err := from.eachIntactRecord(Ledger{tx: &transaction{bolt: tx}}.Put)
		return err
	})
}
