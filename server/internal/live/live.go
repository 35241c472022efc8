// Package live keeps an archive under watch: it takes snapshots, has a monitor
// follow them, stores its incidents, and tells a webhook of them.
//
// The archive is the only truth. The monitor reads the values back from it, so the
// incidents are those that watch finds there. When the past changes, the monitor
// returns to a state saved before the change and goes through the rest again.
//
// Incidents and the webhook's outbox are in the archive's ledger. Checkpoints and
// bands can be made again from the snapshots, so they are in a cache file beside it.
package live

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/internal/storage/archive"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/server/internal/band"
	"github.com/piecewise-graph/piecewise/server/internal/webhook"
	"github.com/piecewise-graph/piecewise/store"
)

// Options are the choices of [Open]. Package server documents them.
type Options struct {
	Monitor query.MonitorOptions
	From    time.Time
	Zone    *time.Location
	Settle  time.Duration
	Wait    time.Duration
	Webhook string
	Logger  *slog.Logger
}

// Service is an archive under watch. It is safe for concurrent use.
type Service struct {
	options  Options
	index    *store.Index
	archive  *store.Archive
	file     *archive.File // the same
	path     string
	counts   bool
	receiver *webhook.Receiver

	appends   group
	accepted  atomic.Int64 // counts the commits of snapshots
	arrived   atomic.Int64 // the time of the last, in Unix seconds
	damaged   atomic.Bool  // a reader found the cache so
	wake      signal       // the follower
	queued    signal       // for the webhook
	outbox    atomic.Int64
	delivered atomic.Int64
	failures  atomic.Int64

	stop  context.CancelFunc
	tasks []*parallel.Task

	mu sync.Mutex
	published
	republished chan struct{} // closed and replaced with each change
}

// published is what the follower has made known. Its slices never change.
type published struct {
	mark
	accepted  int64 // 1 more than the commits that it has allowed for
	revision  int64 // counts the changes of incidents
	rewinds   int64
	incidents []entry
	bands     *band.Store
	problem   string
}

// signal wakes a goroutine that waits, or keeps it from waiting next time.
type signal chan struct{}

func (s signal) send() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// hasCounts reports that the monitor's model, given or from its baseline, is Poisson.
func (o Options) hasCounts() bool {
	m := o.Monitor
	return m.Model == query.Poisson || m.Baseline != nil && m.Baseline.Model() == query.Poisson
}

// Open opens or creates an archive, and starts to follow it. It reads no snapshot.
func Open(ctx context.Context, path string, ix *store.Index, options Options) (_ *Service, err error) {
	s := &Service{options: options, index: ix, path: path, wake: make(signal, 1), queued: make(signal, 1), republished: make(chan struct{})}
	if options.Webhook != "" {
		if s.receiver, err = webhook.New(options.Webhook); err != nil {
			return nil, err
		}
	}
	// Wrong options must not leave a new archive behind.
	if _, err := query.NewMonitor(ctx, ix, options.Monitor); err != nil {
		return nil, err
	}
	s.counts = options.hasCounts()
	if s.archive, err = store.OpenArchive(ctx, path, ix, store.ArchiveOptions{Write: true, Wait: options.Wait}); err != nil {
		return nil, err
	}
	s.file = (*archive.File)(s.archive)
	f, err := s.newFollower(ctx)
	if err != nil {
		return nil, errors.Join(err, s.archive.Close())
	}
	ctx, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	s.tasks = append(s.tasks, parallel.Go(func() { f.run(ctx) }))
	if s.receiver != nil {
		s.tasks = append(s.tasks, parallel.Go(func() { s.deliver(ctx) }))
	}
	return s, nil
}

func (s *Service) checkZone(info store.ArchiveInfo) error {
	if s.options.Zone != nil && info.Snapshots > 0 && !timestamp.HasZone(info.Last) {
		return option.Errorf("the times of %s have no offset from UTC, so it takes none that has; leave out {zone}, or append it to a new archive with that", s.path)
	}
	return nil
}

// Close saves the monitor's state, and releases the files.
func (s *Service) Close() error {
	s.stop()
	for _, task := range s.tasks {
		task.Wait()
	}
	return s.archive.Close()
}

// Copy returns a consistent copy of the archive.
func (s *Service) Copy() (*archive.Copy, error) { return s.file.Copy() }

func (s *Service) publish(change func(*published)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.published)
	close(s.republished)
	s.republished = make(chan struct{})
}

func (s *Service) current() (published, <-chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.published, s.republished
}

// Await waits until the monitor has judged what is stored by now, has met a
// problem, or the context ends.
func (s *Service) Await(ctx context.Context) {
	accepted := s.accepted.Load()
	info, err := s.archive.Info()
	for err == nil {
		p, changed := s.current()
		if p.problem != "" || p.accepted > accepted && !p.Time.Before(info.Last) {
			return
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return
		}
	}
}

// pause reports false if the context ends first.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
