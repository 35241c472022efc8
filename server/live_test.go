package server

import (
	"errors"
	"math"
	"math/rand/v2"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

func flatten(row, node int, value float64) float64 {
	return math.Round(usual(row, node)) + float64((row*7+node*3)%3-1)
}

func TestIncidentsAreThoseOfWatchOnTheStoredValues(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{Append: store.AppendOptions{Tolerance: 0.5}}).start()
	s.post(feedRows(0, 295, nil))
	all := s.agrees(2)
	if exact := s.ask("POST /v1/watch", feedRows(0, 295, nil)).expect(t, http.StatusOK, "region").body; exact == all {
		t.Error("the monitor saw the values before they were rounded")
	}
	open := s.get("/v1/incidents?open")
	if strings.Count(open, "\n") != 1 || !strings.Contains(open, `"end":null`) || s.get("/v1/incidents?from="+at(250)) != open {
		t.Errorf("the open incidents are %s", open)
	}
	if got := s.get("/v1/incidents?from=" + at(195) + "&to=" + at(196)); strings.Count(got, "\n") != 1 || !strings.Contains(got, `"start":"`+at(190)) {
		t.Errorf("those that last at hour 195 are %s", got)
	}
	for _, line := range []string{"piecewise_incidents_open 1\n", "piecewise_archive_snapshots 295\n", "piecewise_monitor_behind_snapshots 0\n", "\npiecewise_last_snapshot_age_seconds "} {
		s.ask("GET /metrics", "").expect(t, http.StatusOK, line)
	}
}

func TestAnyOrderOfArrivalGivesTheIncidentsOfWatch(t *testing.T) {
	t.Parallel()
	for seed := range uint64(3) {
		s, random := newSite(t, ArchiveOptions{}).start(), rand.New(rand.NewPCG(seed, 0))
		s.post(feedRows(20, 170, nil))
		var late []string
		for row := 170; row < 320; {
			end, cut := row+1+random.IntN(12), random.IntN(2)*random.IntN(feedSide*feedSide)
			part := func(keep bool) string {
				return feedRows(row, end, func(_, node int, value float64) float64 {
					if node >= cut != keep {
						return math.NaN()
					}
					return value
				})
			}
			if late = append(late, part(true)); cut > 0 {
				late = append(late, part(false))
			}
			for row = end; len(late) > 0 && random.IntN(5) > 0; s.incidents() {
				i := random.IntN(len(late))
				s.post(late[i])
				late = append(late[:i], late[i+1:]...)
			}
			if random.IntN(6) == 0 {
				s.start()
			}
		}
		for _, body := range late {
			s.post(body)
		}
		s.agrees(2)
		s.post(feedRows(0, 20, nil))
		before := s.agrees(2)
		s.ask("POST /v1/snapshots?replace", feedRows(290, 300, flatten)).expect(t, http.StatusOK, `"changed":10`)
		if s.agrees(1) == before {
			t.Error("replacing an incident's values changed nothing")
		}
	}
}

func TestWritersShareCommitsAndFailAlone(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{}).start()
	s.post(feedRows(0, 180, nil))
	var writers sync.WaitGroup
	for row := 180; row < 210; row++ {
		writers.Go(func() { s.ask("POST /v1/snapshots", feedRows(row, row+1, nil)).expect(t, http.StatusOK, `"added":1,`) })
		writers.Go(func() {
			body := feedRows(row+100, row+101, nil) + at(5) + ",3,1\n"
			s.ask("POST /v1/snapshots", body).expect(t, http.StatusConflict, "parameter replace")
		})
	}
	writers.Wait()
	s.agrees(1)
	s.ask("GET /v1/service", "").expect(t, http.StatusOK, `"snapshots":210,`)
}

func TestFreshSnapshotsWaitForWhatIsMissing(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{Settle: time.Hour}).start()
	s.post(feedRows(0, 50, nil))
	s.incidents()
	for node := range feedSide * feedSide {
		s.ask("GET /v1/service", "").expect(t, http.StatusOK, `"judged":"`+at(49))
		s.post(feedRows(50, 51, func(_, other int, value float64) float64 {
			if other != node {
				return math.NaN()
			}
			return value
		}))
	}
	for _, row := range []int{53, 52, 51} {
		s.post(feedRows(row, row+1, nil))
		time.Sleep(20 * time.Millisecond) // a monitor that did not wait would have judged it
	}
	s.incidents()
	s.ask("GET /metrics", "").expect(t, http.StatusOK, "piecewise_monitor_rewinds_total 0\n")
}

func TestARestartReadsOnlyWhatItMust(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{})
	s.appendOffline(0, 600)
	expect := func(why, replayed string, least int) {
		t.Helper()
		if got := s.start().replayed(); got != replayed {
			t.Errorf("%s: went through %q snapshots, not %q", why, got, replayed)
		}
		s.agrees(least)
		s.stop()
	}
	expect("the first start", "600", 4)
	expect("nothing has changed", "", 4)
	s.appendOffline(610, 650)
	expect("more was appended", "", 4)
	s.appendOffline(600, 610)
	expect("a gap was filled", "", 4)
	s.offline(func(a *store.Archive) { must(0, a.Compact(t.Context())) })
	expect("it was compacted", "", 4)
	s.options.Monitor.Direction = query.Low
	expect("another direction", "650", 0)
	s.options.Monitor, s.options.From = query.MonitorOptions{Recurrence: 48 * time.Hour}, hour(300)
	expect("another recurrence", "650", 3)
	s.offline(func(a *store.Archive) { must(a.Drop(t.Context(), hour(50))) })
	expect("history was dropped", "600", 3)

	cache := s.path + ".monitor"
	flip(t, cache, "fingerprint")
	expect("the checkpoints are damaged", "600", 3)
	must(0, os.Truncate(cache, 10_000))
	expect("the cache is cut off", "600", 3)
	must(0, os.WriteFile(cache, []byte("junk"), 0o600))
	expect("the cache is something else", "600", 3)
	must(0, os.Remove(cache))
	expect("the cache is gone", "600", 3)

	flip(t, s.path, "recurrence_days")
	s.offline(func(a *store.Archive) {
		if err := a.Verify(t.Context()); !errors.Is(err, store.ErrCorrupt) || !strings.Contains(err.Error(), "incidents") {
			t.Errorf("Verify says %v", err)
		}
	})
	expect("incidents are damaged", "600", 3)
	flip(t, s.path, "recurrence_days")
	s.offline(func(a *store.Archive) {
		must(a.Repair(t.Context()))
		must(0, a.Verify(t.Context()))
	})
	expect("it was repaired", "600", 3)
}

// The cache has checkpoints from after a change that the restored copy never saw.
func TestACacheOfAnotherCopyIsNotBelieved(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{}).start()
	s.post(feedRows(0, 300, nil))
	before, backup := s.agrees(2), s.start().backup()
	s.ask("POST /v1/snapshots?replace", feedRows(190, 200, flatten)).expect(t, http.StatusOK, "")
	s.agrees(1)
	s.stop()
	must(0, os.Rename(backup, s.path))
	if s.start().post(feedRows(300, 301, nil)); s.agrees(2)[:100] != before[:100] {
		t.Error("the first incident did not come back")
	}
}

func TestSnapshotsThatWouldHarmTheWatchAreRefused(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{Monitor: query.MonitorOptions{Model: query.Poisson}}).start()
	s.post(feedRows(0, 3, flatten))
	for body, message := range map[string]string{
		"node,2099-01-01T00:00\n0,1\n":                    "correct the sender's clock",
		"node,2024-01-01T05:00,2099-01-01T00:00\n0,1,1\n": "correct the sender's clock",
		"node,2024-01-01T05:00\n0,-999\n":                 "parameter missing",
		"node,2024-01-01T05:00Z\n0,1\n":                   "the archive's times have none",
		"node,speed\n0,1\n":                               "named by times",
	} {
		if got := s.ask("POST /v1/snapshots", body).expect(t, http.StatusBadRequest, message); strings.Contains(got.body, "secret-name") {
			t.Errorf("the answer names a file: %s", got.body)
		}
	}
	s.ask("GET /v1/service", "").expect(t, http.StatusOK, `"snapshots":3,`)

	s.offline(func(a *store.Archive) {
		negative := feedValues(3)
		negative[0] = -1
		must(a.Append(t.Context(), []store.Snapshot{{Time: hour(3), Values: negative}, {Time: hour(600_000), Values: feedValues(4)}}, store.AppendOptions{}))
	})
	s.start().incidents()
	s.post(feedRows(4, 6, flatten))
	s.incidents()
	s.ask("GET /v1/service", "").expect(t, http.StatusOK, `"behind":0,`)
	if !strings.Contains(s.log.String(), "negative count") {
		t.Errorf("the log is %s", s.log)
	}
}
