package server

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"net/http"
	"time"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/server/internal/live"
	"github.com/piecewise-graph/piecewise/store"
)

// ArchiveOptions are the choices of [OpenArchive].
type ArchiveOptions struct {
	// Append and Reading apply to posted snapshots, unless a request's parameters say
	// otherwise. Reading.Zone is also the zone that the monitor's cycles follow, and that
	// answers show their times in.
	Append  store.AppendOptions
	Reading signalfile.Options
	// Wait is as in [store.ArchiveOptions].
	Wait time.Duration

	// Monitor are the monitor's choices. It learns from snapshots before From, and
	// reports what it detects from then on.
	Monitor query.MonitorOptions
	From    time.Time
	// Settle is how long the monitor waits for the rest, when a fresh snapshot lacks
	// some sensors or follows a gap. The default is 2 seconds.
	Settle time.Duration
	// Webhook, if set, is the URL that each incident is posted to as it opens, and again as
	// it closes or is withdrawn. docs/live.md describes the events.
	Webhook string

	// Logger is told what the monitor and the webhook do. By default nothing is logged.
	Logger *slog.Logger
}

// Archive is an archive that a monitor follows, for [Options.Archive].
type Archive struct {
	live        *live.Service
	options     ArchiveOptions
	fingerprint string
}

// OpenArchive opens or creates an archive, and keeps it locked until Close. It returns
// at once, and the monitor catches up in the background. Its checkpoints are in a
// second file, whose name is the path and ".monitor". The index must stay open.
func OpenArchive(ctx context.Context, path string, ix *store.Index, options ArchiveOptions) (*Archive, error) {
	if err := options.Reading.Check(); err != nil {
		return nil, err
	}
	service, err := live.Open(ctx, path, ix, live.Options{
		Monitor: options.Monitor, From: options.From, Zone: options.Reading.Zone, Settle: positiveOr(options.Settle, 2*time.Second),
		Wait: options.Wait, Webhook: options.Webhook, Logger: cmp.Or(options.Logger, slog.New(slog.DiscardHandler)),
	})
	if err != nil {
		return nil, err
	}
	return &Archive{service, options, ix.Info().Fingerprint}, nil
}

// Close stops the monitor, saves its state and releases the files. Call it after the
// last request is answered.
func (a *Archive) Close() error { return a.live.Close() }

// live returns the archive's service, if it belongs to the index of this request.
func (c *call) live() (*live.Service, error) {
	a := c.options.Archive
	switch {
	case a == nil:
		return nil, errNoArchive()
	case a.fingerprint != c.info.Fingerprint:
		return nil, refuse(http.StatusServiceUnavailable, "the archive belongs to another index than the one being served")
	}
	return a.live, nil
}

func errNoArchive() error {
	return refuse(http.StatusNotFound, "the service has no archive; start it with --archive FILE (Options.Archive)")
}

// archiveOptions returns the zero value without an archive, or without a call.
func (c *call) archiveOptions() ArchiveOptions {
	if c == nil || c.options.Archive == nil {
		return ArchiveOptions{}
	}
	return c.options.Archive.options
}

// archiveRoutes returns the routes that exist only with an archive.
func archiveRoutes() map[string]route {
	return map[string]route{
		"/v1/snapshots": {plan: planAppend, body: "Signals", answer: object("Appended"), writes: true,
			twin: &route{plan: planSnapshots, answer: lines("Snapshot").orCSV()}},
		"/v1/incidents": {plan: planIncidents, answer: lines("Incident").withHeader("Behind")},
		"/v1/backup":    {get: getBackup, name: "backup", summary: "get a consistent copy of the archive", answer: answerDoc{mediaType: binaryType, schema: "Backup"}},
	}
}

// addArchiveRoutes adds them, and lets GET ask each query about stored snapshots.
func addArchiveRoutes(all map[string]route) {
	maps.Copy(all, archiveRoutes())
	for _, name := range []string{"encode", "top", "localize", "segment", "denoise"} {
		r := all["/v1/"+name]
		r.twin = &route{plan: r.plan, answer: r.answer, stored: true}
		all["/v1/"+name] = r
	}
}
