package live

import (
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/piecewise-graph/piecewise/internal/frontend/report"
	"github.com/piecewise-graph/piecewise/internal/storage/archive"
	"github.com/piecewise-graph/piecewise/internal/storage/record"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query"
)

// incidentState is what the archive has of the incidents, and what it has yet to be told.
// Going through snapshots again finds the stored incidents again, so a commit is a
// comparison: only what differs is written, and only what is news goes to the webhook.
type incidentState struct {
	progress progress
	stored   []entry  // by key
	junk     [][]byte // the keys of records that cannot be read
	changes  []change
	// Incidents that were detected up to agreed are stored as this run found them.
	agreed  time.Time
	dirty   bool // the progress must be written
	rewound int
}

// change is an incident that opened or closed at a snapshot.
type change struct {
	at time.Time
	query.Incident
}

func (f *follower) readIncidents(l archive.Ledger) (whole bool, err error) {
	keys, err := l.Keys(archive.IncidentBucket, "")
	for _, key := range keys {
		if e, err := readEntry(l, string(key)); err != nil || e.Line == nil {
			f.junk = append(f.junk, key)
		} else {
			f.stored = append(f.stored, e.withoutLine())
		}
	}
	return len(f.junk) == 0 && len(f.stored) == f.progress.Incidents, err
}

func (o Options) reports(i query.Incident) bool {
	return timestamp.Within(i.Detected, o.From, time.Time{})
}

func (f *follower) note(t time.Time, update *query.MonitorUpdate) {
	for _, i := range slices.Concat(update.Closed, update.Opened) {
		if f.options.reports(i) {
			f.changes = append(f.changes, change{t, i})
		}
	}
}

// reopen forgets what was found after a time.
func (s *incidentState) reopen(after time.Time) {
	s.changes = slices.DeleteFunc(s.changes, func(c change) bool { return c.at.After(after) })
	if s.rewound++; after.Before(s.agreed) || s.rewound == 1 {
		s.agreed = after
	}
}

// draft is one commit in the making.
type draft struct {
	progress
	incidents map[string]entry // those that are to be stored, by key
	written   map[string]entry
	events    []event
	webhook   bool
	labels    report.Labels
}

// commit brings the archive up to the monitor's place. Unless that is final, stored
// incidents that are open at this place stay as they are, since they may be from further on.
func (f *follower) commit(ctx context.Context, final bool) error {
	open, err := f.monitor.Open(context.WithoutCancel(ctx))
	if err != nil {
		return err
	}
	open = slices.DeleteFunc(open, func(i query.Incident) bool { return !f.options.reports(i) })
	final = final || !f.Time.Before(f.progress.Reached.time())
	d := &draft{progress: f.progress, incidents: map[string]entry{}, written: map[string]entry{}, webhook: f.receiver != nil}
	d.Announced = slices.Clone(d.Announced)
	if d.labels, err = report.LabelsOf(f.index); err != nil {
		return err
	}
	before := map[string]entry{}
	for _, e := range f.stored {
		// One that the monitor has passed stays only if it is found again.
		if before[e.key] = e; !e.detected.After(f.agreed) || e.detected.After(f.Time) && !final {
			d.incidents[e.key] = e
		}
	}
	if err := d.fill(f.changes, open, before, final); err != nil {
		return err
	}
	gone := slices.Clone(f.junk)
	for key := range before {
		if _, stays := d.incidents[key]; !stays {
			gone = append(gone, []byte(key))
		}
	}
	if final {
		if err := f.settleAnnounced(d, open); err != nil {
			return err
		}
	}
	d.Incidents, d.Reached = len(d.incidents), d.Reached.atLeast(f.Time)
	changed := len(d.written)+len(gone) > 0
	if changed || len(d.events) > 0 || f.dirty {
		if err := f.file.WriteLedger(func(l archive.Ledger) error { l.Vouch(f.Time); return d.write(l, gone) }); err != nil {
			return err
		}
	}
	f.progress, f.changes, f.junk, f.agreed, f.dirty = d.progress, nil, nil, f.Time, false
	if changed {
		f.stored = slices.SortedFunc(maps.Values(d.incidents), byKey)
		f.publish(func(p *published) { p.incidents, p.revision = f.stored, p.revision+1 })
	}
	if len(d.events) > 0 {
		f.queued.send()
	}
	f.outbox.Add(int64(len(d.events)))
	return nil
}

// fill enters the incidents that have closed or are open, and their events.
func (d *draft) fill(changes []change, open []query.Incident, before map[string]entry, final bool) error {
	for _, c := range changes {
		e, err := newEntry(c.Incident)
		if err != nil {
			return err
		}
		old, known := before[e.key]
		news := c.at.After(d.Quiet.time()) && (!known || old.open())
		if news {
			d.announce(e)
		}
		if !e.open() {
			d.keep(e, old)
			d.retire(closed, e)
		}
	}
	for _, i := range open {
		e, err := newEntry(i)
		if err != nil {
			return err
		}
		if old, known := before[e.key]; known && !final {
			d.incidents[e.key] = old
		} else if d.keep(e, old); final {
			d.announce(e)
		}
	}
	return nil
}

func (d *draft) keep(e, old entry) {
	if d.incidents[e.key] = e.withoutLine(); e.digest != old.digest {
		d.written[e.key] = e
	}
}

func (d *draft) write(l archive.Ledger, gone [][]byte) error {
	payload, err := record.Encode(&d.progress)
	if err == nil {
		err = l.Put(archive.MonitorBucket, []byte(progressKey), payload)
	}
	for _, key := range gone {
		err = cmp.Or(err, l.Delete(archive.IncidentBucket, key))
	}
	for _, key := range slices.Sorted(maps.Keys(d.written)) {
		err = cmp.Or(err, l.Put(archive.IncidentBucket, []byte(key), d.written[key].Line))
	}
	for _, e := range d.events {
		payload, marshalErr := json.Marshal(e)
		err = cmp.Or(err, marshalErr, l.Put(archive.OutboxBucket, binary.BigEndian.AppendUint64(nil, e.Number), payload))
	}
	return err
}
