package server

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
)

func TestBodyLimit(t *testing.T) {
	body := twoDays()
	s := listen(t, New(gridIndex(t), Options{MaxBodyBytes: int64(len(body))}))
	send(s, "POST /v1/top", body).expect(t, http.StatusOK, "")
	send(s, "POST /v1/top", body+"\n").expect(t, http.StatusRequestEntityTooLarge, fmt.Sprint(len(body)))
	chunked := newRequest(s.URL, "POST /v1/top", body+"\n")
	chunked.ContentLength = -1
	do(s, chunked).expect(t, http.StatusRequestEntityTooLarge, fmt.Sprint(len(body)))
	for _, line := range []string{"POST /v1/top", "POST /v1/decode"} {
		send(s, line, gzipped(body+strings.Repeat("\n", 50_000))).expect(t, http.StatusRequestEntityTooLarge, "")
	}
}

func TestRefusalReachesAClientThatSendsAllFirst(t *testing.T) {
	s := listen(t, New(gridIndex(t), Options{MaxBodyBytes: 1000}))
	connection := must(net.Dial("tcp", s.Listener.Addr().String()))
	defer connection.Close()
	if err := newRequest(s.URL, "POST /v1/top", strings.Repeat("x", 16<<20)).Write(connection); err != nil {
		t.Fatal(err)
	}
	response, err := http.ReadResponse(bufio.NewReader(connection), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusRequestEntityTooLarge {
		t.Errorf("got %s", response.Status)
	}
}

func TestShortBodyCannotClaimMuchMemory(t *testing.T) {
	s := listen(t, New(open(t, buildFile(t, must(generate.Path(20_000)), 1)), Options{}))
	names, ones := "node", "0"
	for column := range 1000 {
		names, ones = fmt.Sprintf("%s,s%d", names, column), ones+",1"
	}
	send(s, "POST /v1/top", names+"\n"+ones+"\n").expect(t, http.StatusRequestEntityTooLarge, "")
	send(s, "POST /v1/decode", gzipped(`{"atoms":[`+strings.Repeat("0,", 6<<20))).expect(t, http.StatusRequestEntityTooLarge, "values")
}

func TestBudgetOfBuffers(t *testing.T) {
	h := New(gridIndex(t), Options{})
	h.gate.budget = 6000
	s := listen(t, h)
	send(s, "POST /v1/denoise", twoDays()).expect(t, http.StatusRequestEntityTooLarge, "fewer columns")
	eventually(t, "all is given back", h.gate.idle)
	h.gate.buffered.Add(5500)
	send(s, "POST /v1/top?k=1", twoDays()).expect(t, http.StatusServiceUnavailable, "memory")
	h.gate.buffered.Add(-5500)
	send(s, "POST /v1/top?k=1", twoDays()).expect(t, http.StatusOK, "")
}

func TestFullServiceRefusesAtOnce(t *testing.T) {
	h := New(gridIndex(t), Options{MaxQueries: 1, MaxWaiting: 1, Timeout: time.Hour})
	release, s := addStall(h), listen(t, h)
	running := inBackground(func() reply { return send(s, "POST /stall", "x") })
	eventually(t, "a query runs", func() bool { return len(h.gate.turns) == 1 })
	waiting := inBackground(func() reply { return send(s, "POST /v1/top", twoDays()) })
	eventually(t, "a query waits", func() bool { return len(h.gate.places) == 2 })

	if send(s, "POST /v1/top", twoDays()).expect(t, http.StatusServiceUnavailable, "try again").header.Get("Retry-After") == "" {
		t.Error("there is no Retry-After")
	}
	send(s, "GET /healthz", "").expect(t, http.StatusOK, "ok")
	send(s, "GET /metrics", "").expect(t, http.StatusOK, "\npiecewise_queries_running 1\n").expect(t, http.StatusOK, "\npiecewise_queries_waiting 1\n")
	close(release)
	(<-running).expect(t, http.StatusOK, "")
	(<-waiting).expect(t, http.StatusOK, "pieces")
}

func TestTimeLimit(t *testing.T) {
	t.Parallel()
	h := New(gridIndex(t), Options{Timeout: 200 * time.Millisecond})
	addStall(h)
	// Over a socket, a busy machine could use up the time before the body has arrived.
	inProcess(h, newRequest("", "POST /stall", "x")).expect(t, http.StatusServiceUnavailable, "time limit of 200ms")

	s := listen(t, h)
	never, upload := io.Pipe()
	defer upload.Close()
	do(s, must(http.NewRequest(http.MethodPost, s.URL+"/v1/top", never))).expect(t, http.StatusRequestTimeout, "did not arrive")
	eventually(t, "all is given back", h.gate.idle)

	late := New(gridIndex(t), Options{Timeout: time.Nanosecond})
	inProcess(late, newRequest("", "POST /v1/segment", twoDays())).expect(t, http.StatusServiceUnavailable, "time limit")
}

func TestSlowUploadHoldsNoTurn(t *testing.T) {
	h := New(gridIndex(t), Options{MaxQueries: 1, Timeout: time.Hour})
	s := listen(t, h)
	body, upload := io.Pipe()
	slow := inBackground(func() reply { return do(s, must(http.NewRequest(http.MethodPost, s.URL+"/v1/top", body))) })
	must(io.WriteString(upload, twoDays()))
	eventually(t, "the upload has begun", func() bool { return len(h.gate.places) == 1 })
	send(s, "POST /v1/top", twoDays()).expect(t, http.StatusOK, "pieces")
	upload.Close()
	(<-slow).expect(t, http.StatusOK, "pieces")
}

func TestHangingUpCancels(t *testing.T) {
	h := New(gridIndex(t), Options{MaxQueries: 1, Timeout: time.Hour})
	addStall(h)
	s := listen(t, h)
	var hangUps []context.CancelFunc
	for clients := 1; clients <= 2; clients++ {
		ctx, hangUp := context.WithCancel(t.Context())
		defer hangUp()
		hangUps = append(hangUps, hangUp)
		go do(s, newRequest(s.URL, "POST /stall", "x").WithContext(ctx))
		eventually(t, "the request is in", func() bool { return h.gate.buffered.Load() == int64(clients) && len(h.gate.turns) == 1 })
	}
	hangUps[1]()
	eventually(t, "the waiting query leaves", func() bool { return len(h.gate.places) == 1 })
	hangUps[0]()
	eventually(t, "the running query stops", h.gate.idle)
	eventually(t, "both are counted", func() bool { return strings.Contains(send(s, "GET /metrics", "").body, `status="499"} 2`) })
}
