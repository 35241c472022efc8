package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"os"
	"os/signal"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/server"
	"github.com/piecewise-graph/piecewise/store"
)

// service is the process round a handler: its socket, files and signals.
type service struct {
	cli           *cli.Context
	indexPath     string
	baselinePaths map[string]string
	options       server.Options
	archive       *archiveFlags

	index *store.Index // the one being served
	// archived is the index that the archive was opened with. It outlasts reloads.
	archived *store.Index
}

func (s *service) run(address *net.TCPAddr) (err error) {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)
	signal.Ignore(syscall.SIGPIPE) // a log reader that leaves must not end the service
	ctx, stop := signal.NotifyContext(s.cli.Context, os.Interrupt, syscall.SIGTERM)
	defer stop()

	options := s.options
	if s.index, options.Baselines, err = s.load(ctx); err != nil {
		if ctx.Err() != nil {
			return nil // asked to stop, with nothing to drain
		}
		return err
	}
	defer func() { s.index.Close() }()
	network := "tcp"
	if address.IP.To4() != nil {
		network = "tcp4" // or 0.0.0.0 would open IPv6 too
	}
	listener, err := net.ListenTCP(network, address)
	if err != nil {
		return fmt.Errorf("%w; --listen sets another address", err)
	}
	defer listener.Close()
	if options.Archive, err = s.archive.open(ctx, s.cli, s.index, options); err != nil {
		return err
	} else if options.Archive != nil {
		s.archived = s.index
		defer func() {
			err = cmp.Or(err, options.Archive.Close())
			s.archived.Close()
		}()
	}
	if options.Archive == nil { // a monitor's own heap spaces the collections
		prepareServiceHeap()
	}
	handler := server.New(s.index, options)
	web := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(options.Logger.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()
	s.announce(listener.Addr().(*net.TCPAddr))
	var background sync.WaitGroup
	background.Go(func() { s.reloadOn(ctx, hangups, handler) })

	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	stop() // a second signal ends the process at once
	options.Logger.Info("draining")
	// The handler's time limits end every request, so this needs none of its own.
	if shutdownErr := web.Shutdown(context.Background()); err == nil {
		err = shutdownErr
	}
	background.Wait()
	options.Logger.Info("stopped")
	return err
}

// announce prints the address for a person to open, or a script to read.
func (s *service) announce(address *net.TCPAddr) {
	s.options.Logger.Info("listening", "address", address.String(), "index", s.indexPath, "fingerprint", s.index.Info().Fingerprint,
		"baselines", len(s.baselinePaths), "token", s.options.Token != "", "archive", s.archive.path)
	reachable := *address
	if address.IP.IsUnspecified() {
		reachable.IP = net.IPv4(127, 0, 0, 1)
	}
	fmt.Fprintf(s.cli.App.Writer, "Serving %s at http://%s/\n", printable(s.indexPath), &reachable)
	if buffered, ok := s.cli.App.Writer.(*bufio.Writer); ok {
		_ = buffered.Flush() // run reports errors of standard output
	}
}

// reloadOn keeps the old index whenever the new files are not fit to serve.
func (s *service) reloadOn(ctx context.Context, hangups <-chan os.Signal, handler *server.Handler) {
	log := s.options.Logger
	for {
		select {
		case <-ctx.Done():
			return
		case <-hangups:
		}
		ix, baselines, err := s.load(ctx)
		if err != nil {
			log.Error("reload failed; still serving the old index", "error", err.Error())
			continue
		}
		s.index = ix
		if old := handler.Swap(ix, baselines); old != s.archived {
			old.Close()
		}
		log.Info("reloaded", "index", s.indexPath, "fingerprint", ix.Info().Fingerprint)
	}
}

// load opens the files and checks them whole, which also warms the index.
func (s *service) load(ctx context.Context) (_ *store.Index, baselines map[string]*query.Baseline, err error) {
	ix, err := store.Open(s.indexPath)
	if err != nil {
		return nil, nil, err
	}
	defer func() {
		if err != nil {
			ix.Close()
		}
	}()
	if s.archived != nil && ix.Info().Fingerprint != s.archived.Info().Fingerprint {
		return nil, nil, fmt.Errorf("%s is another index than the one that %s belongs to", s.indexPath, s.archive.path)
	}
	baselines = map[string]*query.Baseline{}
	for _, name := range slices.Sorted(maps.Keys(s.baselinePaths)) {
		if baselines[name], err = readBaseline(s.cli, ix, s.baselinePaths[name]); err != nil {
			return nil, nil, err
		}
	}
	return ix, baselines, ix.Verify(ctx)
}
