package server

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

type hookEvent struct {
	ID, Event string
	Number    int
	Incident  struct{ ID, Start, End string }
}

// hookReceiver answers with a status, and keeps what it was sent.
type hookReceiver struct {
	status             atomic.Int64
	mu                 sync.Mutex
	accepted, attempts []hookEvent
}

const hookSecret = "hunter2"

func newReceiver(t *testing.T) (*hookReceiver, string) {
	h := new(hookReceiver)
	h.status.Store(http.StatusNoContent)
	s := listen(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var e hookEvent
		if err := json.NewDecoder(r.Body).Decode(&e); err != nil || r.URL.Path != "/"+hookSecret || r.Header.Get("Piecewise-Event-Id") != e.ID {
			t.Errorf("%s got %+v: %v", r.URL, e, err)
		}
		h.mu.Lock()
		defer h.mu.Unlock()
		status := int(h.status.Load())
		if h.attempts = append(h.attempts, e); status/100 == 2 && !slices.Contains(h.accepted, e) {
			h.accepted = append(h.accepted, e)
		}
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(status)
	}))
	return h, s.URL + "/" + hookSecret + "?key=" + hookSecret
}

// expect waits for the outbox to empty, and compares all events with lines such as "opened 190".
func (h *hookReceiver) expect(s *site, want ...string) {
	s.t.Helper()
	s.incidents()
	eventually(s.t, "the outbox is empty", func() bool { return strings.Contains(s.get("/metrics"), "piecewise_webhook_outbox_events 0\n") })
	h.mu.Lock()
	defer h.mu.Unlock()
	var got []string
	for i, e := range h.accepted {
		start := must(time.Parse("2006-01-02T15:04:05", e.Incident.Start))
		got = append(got, fmt.Sprint(e.Event, " ", start.Sub(hour(0)).Hours()))
		if e.Number != i+1 || (e.Event == "closed") != (e.Incident.End != "") {
			s.t.Errorf("event %d is %+v", i+1, e)
		}
	}
	if !slices.Equal(got, want) {
		s.t.Fatalf("the webhook got %q, not %q", got, want)
	}
}

func hookedSite(t *testing.T, url string) *site {
	s := newSite(t, ArchiveOptions{Webhook: url})
	s.options.Monitor.Recurrence = 100 * 365 * 24 * time.Hour // so that only the feed's own incidents come
	return s
}

func TestTheWebhookHearsOfEachIncidentOnce(t *testing.T) {
	t.Parallel()
	h, url := newReceiver(t)
	s := hookedSite(t, url).start()
	s.post(feedRows(0, 295, nil))
	told := []string{"opened 190", "closed 190", "opened 290"}
	h.expect(s, told...)
	h.expect(s.start(), told...)
	s.stop()
	must(0, os.Remove(s.path+".monitor"))
	h.expect(s.start(), told...)

	s.ask("POST /v1/snapshots?replace", feedRows(290, 295, flatten)).expect(t, http.StatusOK, "")
	told = append(told, "withdrawn 290")
	h.expect(s, told...)
	s.appendOffline(330, 420)
	h.expect(s.start(), append(told, "opened 390", "closed 390")...)
}

func TestHistoryIsNoNews(t *testing.T) {
	t.Parallel()
	h, url := newReceiver(t)
	s := hookedSite(t, url)
	s.appendOffline(0, 595)
	h.expect(s.start(), "opened 590")
	s.agrees(5)
	s.options.Monitor.Recurrence /= 2
	h.expect(s.start(), "opened 590")

	s.options.Webhook = ""
	s.start().post(feedRows(595, 750, nil))
	s.agrees(6)
	s.options.Webhook = url
	h.expect(s.start(), "opened 590", "closed 590")
}

func TestAWrongYearInTheHistoryDoesNotSilenceTheWebhook(t *testing.T) {
	t.Parallel()
	h, url := newReceiver(t)
	s := hookedSite(t, url)
	s.appendOffline(0, 250)
	s.appendOffline(2_400_010, 2_400_011)
	h.expect(s.start())
	s.post(feedRows(250, 320, nil))
	h.expect(s, "opened 290", "closed 290")
}

func TestEventsOutlastARestartAndFollowNoRedirect(t *testing.T) {
	t.Parallel()
	h, url := newReceiver(t)
	h.status.Store(http.StatusTemporaryRedirect)
	s := hookedSite(t, url).start()
	s.post(feedRows(0, 250, nil))
	eventually(t, "it has tried twice", func() bool { return strings.Count(s.log.String(), "redirects are not followed") >= 2 })
	s.ask("GET /metrics", "").expect(t, http.StatusOK, "piecewise_webhook_outbox_events 2\n")
	if all := s.log.String() + s.get("/metrics") + s.get("/v1/service") + s.get("/v1/backup"); strings.Contains(all, hookSecret) {
		t.Error("the URL's secret got out")
	}
	s.stop()
	h.status.Store(http.StatusOK)
	h.expect(s.start(), "opened 190", "closed 190")
	if first := h.attempts[0]; first != h.attempts[1] || first != h.accepted[0] {
		t.Errorf("the attempts were %+v", h.attempts)
	}
}

func TestAReceiverThatHangsHoldsUpNothing(t *testing.T) {
	t.Parallel()
	asked, release := make(chan struct{}, 100), make(chan struct{})
	receiver := listen(t, http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		asked <- struct{}{}
		<-release
		panic(http.ErrAbortHandler)
	}))
	s := hookedSite(t, receiver.URL+"/"+hookSecret).start()
	s.post(feedRows(0, 195, nil))
	<-asked
	s.post(feedRows(195, 310, nil))
	s.agrees(2)
	close(release)
	eventually(t, "the failure is logged", func() bool { return strings.Contains(s.log.String(), "the webhook failed") })
	if log := s.log.String(); strings.Contains(log, hookSecret) || strings.Contains(log, receiver.Listener.Addr().String()) {
		t.Errorf("the log has the address: %s", log)
	}
}
