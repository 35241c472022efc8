package compat

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/codec"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/server"
	"github.com/piecewise-graph/piecewise/store"
)

// This archive of the index in format1 never changes. A service wrote it, whose webhook
// was down: it has an incident, and the two events of that in its outbox.
const served1 = "../../../testdata/archive1/served.pwa"

func servedDay(row int) time.Time { return time.Date(2024, 1, 1+row, 0, 0, 0, 0, codec.NoZone) }

// servedValue is that of one of the first 16 nodes. The others have none.
func servedValue(row, node int) uint32 {
	value := uint32((row*16+node)*(row+7)) * 2654435761 >> 12 % 5
	if row >= 100 && row < 105 {
		value += 20
	}
	return value
}

func writeServed1(t *testing.T, ix *store.Index) {
	down := httptest.NewServer(http.NotFoundHandler())
	defer down.Close()
	a := fixture.Must(server.OpenArchive(t.Context(), filepath.Join(t.TempDir(), "a.pwa"), ix, server.ArchiveOptions{Webhook: down.URL}))
	defer a.Close()
	table, ids := []byte("time,node,value\n"), fixture.Must(ix.IDs())
	for row := range 120 {
		for node := range 16 {
			table = fmt.Appendf(table, "%s,%s,%d\n", servedDay(row).Format(time.DateOnly), ids.ID(node), servedValue(row, node))
		}
	}
	var answer *httptest.ResponseRecorder
	for _, r := range []*http.Request{
		httptest.NewRequest(http.MethodPost, "/v1/snapshots", strings.NewReader(string(table))),
		httptest.NewRequest(http.MethodGet, "/v1/incidents", nil), httptest.NewRequest(http.MethodGet, "/v1/backup", nil),
	} {
		answer = httptest.NewRecorder()
		server.New(ix, server.Options{Archive: a}).ServeHTTP(answer, r)
	}
	fixture.Must(0, os.WriteFile(served1, answer.Body.Bytes(), 0o644))
}

func TestServed1HasItsSnapshotsWithoutOffsets(t *testing.T) {
	ix := fixture.Must(store.Open(filepath.Join(format1, "graph.pwx")))
	defer ix.Close()
	if _, err := os.Stat(served1); errors.Is(err, fs.ErrNotExist) && os.Getenv("PIECEWISE_PROMISE") != "" {
		writeServed1(t, ix)
	}
	a, row := fixture.Must(store.OpenArchive(t.Context(), served1, ix, store.ArchiveOptions{})), 0
	defer a.Close()
	for s, err := range a.Read(t.Context(), store.Selection{}) {
		if err != nil || !s.Time.Equal(servedDay(row)) || s.Time.Location() != codec.NoZone {
			t.Fatalf("snapshot %d is of %v: %v", row, s.Time, err)
		}
		for node, value := range s.Values {
			if node < 16 && value != float64(servedValue(row, node)) || node >= 16 && !math.IsNaN(value) {
				t.Fatalf("snapshot %d has %v at node %d", row, value, node)
			}
		}
		row++
	}
	if err := a.Verify(t.Context()); err != nil || row != 120 {
		t.Errorf("read %d snapshots: %v", row, err)
	}
}

func TestTheOutboxOfArchive1IsDelivered(t *testing.T) {
	ix := fixture.Must(store.Open(filepath.Join(format1, "graph.pwx")))
	defer ix.Close()
	path, got := filepath.Join(t.TempDir(), "copy.pwa"), make(chan string, 100)
	fixture.Must(0, os.WriteFile(path, fixture.Must(os.ReadFile(served1)), 0o600))
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var event struct{ ID string }
		_ = json.NewDecoder(r.Body).Decode(&event) // the id shows a failure
		got <- event.ID
	}))
	defer receiver.Close()
	a := fixture.Must(server.OpenArchive(t.Context(), path, ix, server.ArchiveOptions{Webhook: receiver.URL}))
	defer a.Close()
	for _, want := range []string{"20240410T000000-1-opened-1", "20240410T000000-1-closed-2"} {
		select {
		case id := <-got:
			if id != want {
				t.Errorf("got %s, not %s", id, want)
			}
		case <-time.After(time.Minute):
			t.Fatalf("%s did not come", want)
		}
	}
}
