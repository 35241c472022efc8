package server

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

func TestSnapshotsComeBack(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{}).start()
	s.post(`{"2024-01-01T00:00": {"3": 1.5, "7": -2}, "2024-01-02T00:00": {"3": 1e-9}}`)
	s.ask("POST /v1/snapshots", "node,2024-01-01\n3,1.5\n").expect(t, http.StatusOK, `"added":0,"changed":0,"unchanged":1,"notes":[`)
	s.ask("POST /v1/snapshots?tolerance=0.5", "node,2024-01-03\n7,4.2\n").expect(t, http.StatusOK, `"added":1`)
	want := `{"signal":"2024-01-01T00:00:00","time":"2024-01-01T00:00:00","nodes":["3","7"],"values":[1.5,-2]}` + "\n"
	if got := s.get("/v1/snapshots?node=7&node=3&to=2024-01-01"); got != want {
		t.Errorf("got %s", got)
	}
	if got := decoded[struct{ Values []*float64 }](s.get("/v1/snapshots?node=7&node=3&from=2024-01-02")); *got.Values[0] != 1e-9 || got.Values[1] != nil {
		t.Errorf("got %v", got)
	}
	s.ask("GET /v1/snapshots?node=7&from=2024-01-02", "", "Accept: text/csv").expect(t, http.StatusOK, "node,2024-01-02T00:00:00,2024-01-03T00:00:00\n7,,4\n")
	if got := decoded[struct{ Nodes []string }](s.get("/v1/snapshots?piece=1")); len(got.Nodes) != len(must(must(s.ix.Tree()).Nodes(1))) {
		t.Errorf("piece 1 has %v", got)
	}
	if got := s.get("/v1/snapshots?from=2025"); got != "" {
		t.Errorf("got %s", got)
	}
	s.ask("GET /v1/snapshots?node=stranger", "").expect(t, http.StatusBadRequest, "stranger")
	s.ask("DELETE /v1/snapshots", "").expect(t, http.StatusMethodNotAllowed, "")
}

func TestTimesFollowTheServicesZone(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{})
	s.options.Reading.Zone = time.FixedZone("", 2*3600)
	s.start().post("node,2024-06-01T08:00\n0,1\n1,5\n")
	s.post("node,2024-06-01T07:00Z\n0,2\n1,5\n")
	s.ask("GET /v1/snapshots?node=0&from=2024-06-01T09:00", "", "Accept: text/csv").expect(t, http.StatusOK, "node,2024-06-01T09:00:00+02:00\n0,2\n")
	s.ask("GET /v1/segment?time=2024-06-01T08:00", "").expect(t, http.StatusOK, `"time":"2024-06-01T08:00:00+02:00"`)
	s.incidents()
	s.start().incidents()
	s.ask("GET /v1/service", "").expect(t, http.StatusOK, `"judged":"2024-06-01T09:00:00+02:00"`)
}

func TestQueriesTakeATimeInPlaceOfABody(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{}).start()
	s.ask("GET /v1/top?time=latest", "").expect(t, http.StatusNotFound, "no snapshot")
	s.post(feedRows(168, 196, nil))
	for _, name := range []string{"top", "localize", "segment", "denoise", "encode"} {
		var table strings.Builder
		fmt.Fprintln(&table, "node,"+at(195))
		for node, value := range feedValues(195) {
			fmt.Fprintf(&table, "%d,%v\n", node, value)
		}
		want := withoutStats(s.ask("POST /v1/"+name, table.String()).expect(t, http.StatusOK, at(195)).body)
		for _, line := range []string{"GET /v1/%s?time=latest", "GET /v1/%s?time=" + at(195), "POST /v1/%s?time=" + at(195), "GET /v1/%s?from=" + at(195)} {
			if got := withoutStats(s.ask(fmt.Sprintf(line, name), "").body); got != want {
				t.Errorf("%s, %s:\n got %s\nwant %s", line, name, got, want)
			}
		}
	}
	if got := strings.Count(s.get("/v1/top?time=2024-01-08"), "\n"); got != 24 {
		t.Errorf("a day has %d answers", got)
	}
	s.ask("GET /v1/top", "").expect(t, http.StatusBadRequest, "parameter time")
	s.ask("GET /v1/top?time=soon", "").expect(t, http.StatusBadRequest, "give a time")
	s.ask("GET /v1/top?time=latest&missing=0", "").expect(t, http.StatusBadRequest, "about a body")
	s.ask("GET /v1/top?time=2023-01-01", "").expect(t, http.StatusNotFound, "no snapshot")
}

func TestStoredCountsAreComparedWithTheServicesPopulation(t *testing.T) {
	t.Parallel()
	s, people := newSite(t, ArchiveOptions{Monitor: query.MonitorOptions{Model: query.Poisson}}), make([]float64, feedSide*feedSide)
	for node := range people {
		people[node] = map[bool]float64{true: 9000, false: 1000}[node < feedSide]
	}
	counts := feedRows(0, 1, func(_, node int, _ float64) float64 { return people[node] / 100 })
	s.start().post(counts)
	s.ask("GET /v1/localize?time=latest", "").expect(t, http.StatusOK, `"observed":`+fmt.Sprint(90*feedSide))
	s.options.Monitor.Expected = must(s.ix.DenseSignal(people))
	s.start().ask("GET /v1/localize?time=latest", "").expect(t, http.StatusOK, `"regions":[]`)
}

func TestWithoutAnArchiveNothingIsStored(t *testing.T) {
	h := New(gridIndex(t), Options{})
	for _, line := range []string{"POST /v1/snapshots", "GET /v1/snapshots", "GET /v1/incidents", "GET /v1/backup", "GET /page/timeline"} {
		inProcess(h, newRequest("", line, twoDays())).expect(t, http.StatusNotFound, "--archive")
	}
	inProcess(h, newRequest("", "GET /v1/top?time=latest", "")).expect(t, http.StatusMethodNotAllowed, "")
}

func TestWritingIsGuarded(t *testing.T) {
	t.Parallel()
	const reader = "a-token-for-reading"
	s := newSite(t, ArchiveOptions{})
	s.limits = Options{Token: testToken, ReadToken: reader}
	web, body := listen(t, s.start()), feedRows(0, 2, nil)
	writes, reads := "Authorization: Bearer "+testToken, "Authorization: Bearer "+reader
	send(web, "POST /v1/snapshots", body).expect(t, http.StatusUnauthorized, "")
	send(web, "POST /v1/snapshots", body, reads).expect(t, http.StatusForbidden, "reading alone")
	send(web, "POST /v1/snapshots", body, writes, "Origin: http://other.example").expect(t, http.StatusForbidden, "other sites")
	send(web, "POST /v1/snapshots", body, writes, "Host: other.example").expect(t, http.StatusForbidden, "host")
	send(web, "POST /v1/snapshots", body, writes).expect(t, http.StatusOK, `"added":2`)
	for _, line := range []string{"GET /v1/snapshots", "GET /v1/incidents", "GET /v1/backup", "GET /v1/top?time=latest", "GET /page/frames", "GET /page/status", "GET /metrics"} {
		send(web, line, "").expect(t, http.StatusUnauthorized, "")
		send(web, line, "", reads).expect(t, http.StatusOK, "")
	}
	send(web, "POST /v1/watch", body, reads).expect(t, http.StatusOK, "")
}

func TestTheLimitsCoverTheArchivesRoutes(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{})
	s.limits = Options{MaxBodyBytes: 1 << 12, MaxQueries: 1, MaxWaiting: 1}
	s.start().post(feedRows(0, 2, nil))
	for _, path := range []string{"/v1/snapshots", "/v1/watch", "/page/watch"} {
		s.ask("POST "+path, feedRows(2, 50, nil)).expect(t, http.StatusRequestEntityTooLarge, "")
	}
	release := addStall(s.Handler)
	stalled := []<-chan reply{}
	for range 2 {
		stalled = append(stalled, inBackground(func() reply { return s.ask("POST /stall", "x") }))
	}
	eventually(t, "the service is full", func() bool { return len(s.gate.places) == 2 })
	for _, line := range []string{"POST /v1/snapshots", "GET /v1/snapshots", "GET /v1/incidents", "GET /v1/backup", "GET /page/frames", "GET /page/history"} {
		s.ask(line, feedRows(2, 3, nil)).expect(t, http.StatusServiceUnavailable, "requests already")
	}
	s.ask("GET /page/status", "").expect(t, http.StatusOK, `"snapshots":2,`)
	close(release)
	<-stalled[0]
	<-stalled[1]
	if s.get("/v1/snapshots"); !s.gate.idle() {
		t.Error("a request has kept its place or its memory")
	}

	// On so large a graph, two snapshots are past the limit on values.
	s.current.info.Nodes = 16 << 20
	c := &call{Handler: s.Handler, edition: s.current, ctx: t.Context()}
	if _, err := c.countWithin(s.archive.live, time.Time{}, time.Time{}, s.current.info.Nodes); err == nil || !strings.Contains(err.Error(), "before "+at(1)) {
		t.Errorf("got %v", err)
	}
}

// stuckClient takes the start of an answer, and then nothing until it is released.
type stuckClient struct {
	*httptest.ResponseRecorder
	began, release chan struct{}
}

func (c stuckClient) Write(data []byte) (int, error) {
	if c.Body.Len() == 0 {
		close(c.began)
		<-c.release
	}
	return c.ResponseRecorder.Write(data)
}

func TestASlowDownloadHoldsUpNoWriter(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"/v1/backup", "/v1/snapshots"} {
		s := newSite(t, ArchiveOptions{})
		s.limits.MaxQueries, s.limits.Timeout = 1, time.Hour
		s.appendOffline(0, 1000)
		s.start()
		client := stuckClient{httptest.NewRecorder(), make(chan struct{}), make(chan struct{})}
		done := inBackground(func() reply { s.ServeHTTP(client, newRequest("", "GET "+path, "")); return reply{} })
		<-client.began
		s.post(feedRows(1000, 3000, nil)) // the file more than doubles, so bbolt maps it anew
		if path == "/v1/backup" {
			s.ask("GET /v1/backup", "").expect(t, http.StatusServiceUnavailable, "another backup")
		}
		close(client.release)
		if <-done; path == "/v1/backup" {
			copied := s.path + ".copy"
			must(0, os.WriteFile(copied, client.Body.Bytes(), 0o600))
			a := must(store.OpenArchive(t.Context(), copied, s.ix, store.ArchiveOptions{}))
			if err := a.Verify(t.Context()); err != nil || must(a.Info()).Snapshots != 1000 {
				t.Errorf("the copy has %+v: %v", must(a.Info()), err)
			}
			a.Close()
		}
		s.stop()
	}
}

func TestAnAnswerThatFailsMidwayIsBrokenOff(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{}).start()
	s.routes["/half"] = route{get: func(c *call) error {
		return c.streaming(func(out *stream) error {
			must(out.Write(make([]byte, streamBytes)))
			return store.ErrCorrupt
		})()
	}}
	if got := send(listen(t, s), "GET /half", ""); got.body != io.ErrUnexpectedEOF.Error() {
		t.Errorf("got %d with %d bytes", got.status, len(got.body))
	}
}

func TestOpenAPIDescribesTheArchivesRoutes(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{}).start()
	s.post(feedRows(0, 295, func(row, node int, value float64) float64 {
		if node == 24 && row == 294 {
			return math.NaN()
		}
		return value
	}))
	s.incidents()
	d := readDocument(t, s.Handler)
	for line, body := range map[string]string{
		"GET /v1/service": "", "GET /v1/incidents": "", "GET /v1/snapshots?from=" + at(294): "", "GET /v1/top?time=latest": "", "GET /v1/top?time=2000": "",
		"POST /v1/snapshots": feedRows(0, 1, nil), "POST /v1/snapshots?strict": feedRows(0, 1, flatten), "POST /v1/watch": feedRows(0, 200, nil),
	} {
		method, target, _ := strings.Cut(line, " ")
		path, _, _ := strings.Cut(target, "?")
		got := s.ask(line, body)
		response := d.resolve(d.Paths[path][strings.ToLower(method)].Responses[strconv.Itoa(got.status)])
		for name := range got.header {
			if _, found := response.Headers[name]; !found && got.status == http.StatusOK && strings.HasPrefix(name, "Piecewise-") {
				t.Errorf("%s: the header %s is not documented", line, name)
			}
		}
		content, found := response.Content[got.header.Get("Content-Type")]
		if !found || got.body == "" {
			t.Fatalf("%s: %d %q is not documented", line, got.status, got.body)
		}
		for answer := range strings.Lines(got.body) {
			d.check(t, line, *content.Schema, []byte(answer))
		}
	}
}
