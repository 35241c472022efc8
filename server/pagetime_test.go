package server

import (
	"encoding/binary"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

type framesHead struct {
	Times          []string
	Previous, Next string
}

// readFrames returns the values, the expected values, and the low and high edges of each snapshot.
func readFrames(body string) (framesHead, [][4][feedSide * feedSide]float64) {
	end := 4 + binary.LittleEndian.Uint32([]byte(body))
	head := decoded[framesHead](body[4:end])
	frames := make([][4][feedSide * feedSide]float64, len(head.Times))
	must(binary.Decode([]byte(body[end:]), binary.LittleEndian, frames))
	return head, frames
}

// withoutLast leaves the last node without a sensor.
func withoutLast(_, node int, value float64) float64 {
	if node == feedSide*feedSide-1 {
		return math.NaN()
	}
	return value
}

func TestFramesShowWhatWasExpectedThen(t *testing.T) {
	t.Parallel()
	s := newSite(t, ArchiveOptions{}).start()
	s.post(feedRows(0, 280, withoutLast))
	s.post(feedRows(285, 600, withoutLast))
	s.incidents()
	s.start().post(feedRows(280, 285, withoutLast))
	s.incidents()
	_, frames := readFrames(s.get("/page/frames?time=2000-01-01&count=1000"))
	row, known := 0, 0
	s.watchArchive(s.backup(), func(snapshot store.Snapshot, m *query.Monitor) {
		b, f := m.Band(), frames[row]
		for node, e := range b.Expected[:feedSide*feedSide-1] {
			reach := b.High[node] - e
			if f[0][node] != snapshot.Values[node] || math.IsNaN(e) != math.IsNaN(f[1][node]) ||
				math.Abs(f[1][node]-e) > reach/7 || math.Abs(f[3][node]-f[1][node]-reach) > 0.14*reach || math.Abs(f[1][node]-f[2][node]-e+b.Low[node]) > 0.14*reach {
				t.Fatalf("hour %d, node %d: got %v from %v to %v, not %v from %v to %v", row, node, f[1][node], f[2][node], f[3][node], e, b.Low[node], b.High[node])
			} else if !math.IsNaN(e) {
				known++
			}
		}
		row++
	})
	if known < 400*feedSide*feedSide {
		t.Errorf("only %d values had a band", known)
	}
	head, frames := readFrames(s.get("/page/frames?count=2&time=" + strings.Replace(at(195), ":00:", ":30:", 1)))
	if f := frames[0]; !slices.Equal(head.Times, []string{at(195), at(196)}) || head.Previous != at(194) || head.Next != at(197) || f[0][0] < f[3][0]+4 {
		t.Errorf("got %+v, in which the incident has %v and the band ends at %v", head, f[0][0], f[3][0])
	}
	if head, _ := readFrames(s.get("/page/frames")); head.Times[0] != at(599) || head.Next != "" {
		t.Errorf("the newest is %+v", head)
	}
}

func TestTimelinesAndHistories(t *testing.T) {
	t.Parallel()
	type answer struct {
		Nodes, Sensors int
		Points         []struct {
			Time, Last, Peak                         string
			Snapshots                                int
			Value, Min, Max, Expected, High, Outside float64
		}
	}
	s := newSite(t, ArchiveOptions{}).start()
	s.post(feedRows(0, 600, withoutLast))
	s.incidents()
	for _, points := range []string{"1", "7", "100", "1000"} {
		got, snapshots := decoded[answer](s.get("/page/timeline?from="+at(10)+"&points="+points)).Points, 0
		for _, p := range got {
			if p.Time != at(10+snapshots) || p.Last != at(9+snapshots+p.Snapshots) {
				t.Fatalf("%s points: %+v follows %d snapshots", points, p, snapshots)
			}
			snapshots += p.Snapshots
		}
		if most := min(decoded[int](points), 590); snapshots != 590 || len(got) > most || len(got) < most/2 {
			t.Errorf("%s points: got %d, of %d snapshots", points, len(got), snapshots)
		}
	}
	node := decoded[answer](s.get("/page/history?node=6&from=" + at(500)))
	if p := node.Points[3]; len(node.Points) != 100 || p.Value != feedValues(503)[6] || math.Abs(p.Expected-usual(503, 6)) > 2 {
		t.Errorf("got %d points, such as %+v", len(node.Points), p)
	}
	id := decoded[struct{ ID string }](s.get("/page/incidents?from=" + at(395) + "&to=" + at(395))).ID
	region := decoded[answer](s.get("/page/history?points=2&incident=" + id + "&from=" + at(380) + "&to=" + at(399)))
	if before, during := region.Points[0], region.Points[1]; before.Value > before.High || during.Value < during.High+4 || during.Min >= during.Max {
		t.Errorf("the region had %+v, and then %+v", before, during)
	}
	if all := decoded[answer](s.get("/page/history?points=1")); all.Nodes != 25 || all.Sensors != 24 || s.get("/page/sensors") != strings.Repeat("\x01", 24)+"\x00" {
		t.Errorf("the whole graph has %+v", all)
	}
}

func TestADroppedFileIsShownAsTheArchiveIs(t *testing.T) {
	t.Parallel()
	s, table := newSite(t, ArchiveOptions{}).start(), feedRows(0, 400, withoutLast)
	plain := New(s.ix, Options{})
	drop := func(table string) string {
		return decoded[struct{ Run string }](inProcess(plain, newRequest("", "POST /page/watch", table)).expect(t, http.StatusOK, "warm-up").body).Run
	}
	run := drop(table)
	s.post(table)
	if got := inProcess(plain, newRequest("", "POST /v1/watch", table)).body; got != s.agrees(3) {
		t.Errorf("watch found %s", got)
	}
	for _, target := range []string{"incidents?", "sensors?", "timeline?points=50&", "history?piece=1&", "frames?count=3&time=" + at(295) + "&"} {
		if got := inProcess(plain, newRequest("", "GET /page/"+target+"run="+run, "")); got.body != s.get("/page/"+target) {
			t.Errorf("%s is %.300s", target, got.body)
		}
	}
	for range mostRuns {
		drop(feedRows(0, 2, nil))
	}
	inProcess(plain, newRequest("", "GET /page/status?run="+run, "")).expect(t, http.StatusGone, "send it again")
	if plain.Swap(s.ix, nil); !plain.gate.idle() {
		t.Error("the runs' memory is still counted")
	}
}

// The 95% of a Poisson count with a mean of 1 are from 0 to 3, and with one of 400 from 361 to 440.
func TestATotalOfCountsHasTheBandOfItsSum(t *testing.T) {
	for _, c := range []struct{ each, low, high, wantLow, wantHigh float64 }{{0.01, 0, 2, 0, 3}, {4, 0, 8, 361, 440}} {
		all := func(value float64) []float64 { return slices.Repeat([]float64{value}, 100) }
		r := readingOf(store.Snapshot{Values: all(1)}, query.Band{Expected: all(c.each), Low: all(c.low), High: all(c.high)}, true, 1)
		if r.value != 100 || math.Abs(r.low-c.wantLow) > 1.5 || math.Abs(r.high-c.wantHigh) > 1.5 {
			t.Errorf("100 nodes that expect %v have %+v", c.each, r)
		}
	}
}
