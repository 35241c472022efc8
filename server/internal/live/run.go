package live

import (
	"context"
	"iter"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/frontend/report"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/server/internal/band"
	"github.com/piecewise-graph/piecewise/store"
)

// Run is a finished watch over the snapshots of a file, in memory.
type Run struct {
	index *store.Index
	table *signalfile.Table
	mark
	counts    bool
	incidents []entry
	records   band.Memory
	bands     *band.Store
	// Warm is the first snapshot that was judged, or zero.
	Warm time.Time
}

// Watch gives a table to a new monitor. Without bands, only the incidents can be used.
func Watch(ctx context.Context, ix *store.Index, table *signalfile.Table, options Options, bands bool) (*Run, error) {
	m, err := query.NewMonitor(ctx, ix, options.Monitor)
	if err != nil {
		return nil, err
	}
	r := &Run{index: ix, table: table, counts: options.hasCounts(), records: band.Memory{}}
	if r.bands, err = band.Open(ix.Info().Nodes, r.records); err != nil {
		return nil, err
	}
	var found []query.Incident
	for i, name := range table.Names {
		s := signalfile.Snapshot{Name: name, Time: report.TimeOf(table, i), Values: table.Values[i]}
		update, err := queries.Observe(ctx, ix, m, s)
		if err != nil {
			return nil, err
		}
		if found = append(found, update.Closed...); update.Judged && r.Warm.IsZero() {
			r.Warm = s.Time
		}
		if !bands {
			continue
		}
		r.mark = r.after(store.Snapshot{Time: s.Time, Values: s.Values})
		if r.bands.Add(s.Time, s.Values, m.Band()); r.bands.Full() || i == len(table.Names)-1 {
			if err := r.bands.Flush(); err != nil {
				return nil, err
			}
		}
	}
	open, err := m.Open(ctx)
	if err != nil {
		return nil, err
	}
	for _, i := range append(found, open...) {
		if e, err := newEntry(i); err != nil {
			return nil, err
		} else if options.reports(i) {
			r.incidents = append(r.incidents, e)
		}
	}
	slices.SortFunc(r.incidents, byKey)
	return r, nil
}

func byKey(a, b entry) int { return strings.Compare(a.key, b.key) }

// Bytes returns about how much memory the run holds.
func (r *Run) Bytes() int64 {
	bytes := int64(len(r.table.Names)) * int64(128+8*r.index.Info().Nodes)
	for _, value := range r.records {
		bytes += int64(len(value))
	}
	for _, e := range r.incidents {
		bytes += int64(len(e.Line))
	}
	return bytes
}

// Status implements [Stream].
func (r *Run) Status() (Status, error) {
	st := Status{Judged: r.Time, Sensors: r.Ages, Counts: r.counts}
	if st.count(r.incidents); r.Rows > 0 {
		st.Snapshots, st.First, st.Last = r.Rows, r.table.Times[0], r.Time
	}
	return st, nil
}

// Read implements [Stream].
func (r *Run) Read(ctx context.Context, part store.Selection) iter.Seq2[store.Snapshot, error] {
	return func(yield func(store.Snapshot, error) bool) {
		for i, t := range r.table.Times {
			if !timestamp.Within(t, part.From, part.To) {
				continue
			}
			values := r.table.Values[i]
			if part.Nodes != nil {
				values = make([]float64, len(part.Nodes))
				for at, node := range part.Nodes {
					values[at] = r.table.Values[i][node]
				}
			}
			if err := ctx.Err(); !yield(store.Snapshot{Time: t, Values: values}, err) || err != nil {
				return
			}
		}
	}
}

// Latest implements [Stream].
func (r *Run) Latest(t time.Time) (time.Time, error) {
	times := r.table.Times
	if n := sort.Search(len(times), func(i int) bool { return !timestamp.Within(times[i], time.Time{}, t) }); n > 0 {
		return times[n-1], nil
	}
	return time.Time{}, nil
}

// Incidents implements [Stream].
func (r *Run) Incidents(filter Filter, use func(line []byte) error) error {
	return filter.each(r.index, r.incidents, func(e entry) (entry, error) { return e, nil }, use)
}

// Bands implements [Stream].
func (r *Run) Bands() *band.Store { return r.bands }

// Distrust implements [Stream]. Memory does not fail.
func (r *Run) Distrust(error) {}
