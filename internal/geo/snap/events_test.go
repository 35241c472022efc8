package snap

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/piecewise-graph/piecewise/internal/graph/network"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// numbered is the nodes n0, n1 and so on.
type numbered int

func (n numbered) Len() int         { return int(n) }
func (numbered) ID(node int) string { return fmt.Sprint("n", node) }
func (n numbered) Lookup(id string) (int, bool) {
	node, err := strconv.Atoi(strings.TrimPrefix(id, "n"))
	return node, err == nil && node >= 0 && node < int(n) && n.ID(node) == id
}

// row is three nodes that lie some degrees apart.
func row(step float64) Graph {
	return Graph{Nodes: numbered(3), Coordinates: network.Coordinates{Dimensions: 2, Geographic: true, Values: []float64{11, 52, 11 + step, 52, 11 + 2*step, 52}}}
}

// outcome spells out the counts between bars and then the notes, or else the error.
func outcome(t *testing.T, graph Graph, file string, opts Options) string {
	t.Helper()
	said := ""
	opts.Warn = func(note string) { said += note }
	counts, err := Count(option.WithStyle(t.Context(), option.Flag), strings.NewReader(file), "e", graph, opts)
	if err != nil {
		return said + "error: " + err.Error()
	}
	var signals []string
	for i, name := range counts.Names {
		signals = append(signals, fmt.Sprint(name, counts.Values[i]))
	}
	return "|" + strings.Join(signals, " ") + "|" + said + strings.Join(counts.Notes, " ")
}

func TestIntervals(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	on := func(day int) time.Time { return time.Date(2024, 1, day, 0, 0, 0, 0, timestamp.NoZone) }
	const hours = "|2014-04-13T08:00:00[1 0 0] 2014-04-13T09:00:00[0 0 0] 2014-04-13T10:00:00[1 0 0]|"
	for _, c := range []struct {
		every, rows, want string // each row, apart by semicolons, is at n0
		opts              Options
	}{
		{"1h", "when;4/13/2014 10:05:00;4/13/2014 8:11:00;NaT", hours, Options{}},
		{"1h", "date,time;13.04.2014,10:05;13.04.2014,8:11 AM", hours, Options{}},
		{"1h", "date,time;2014-04-13 00:00:00,1005;2014-04-13 00:00:00,811", hours, Options{}},
		{"1h", "year,month,day,hour;2014,4,13,10;2014,4,13,8", hours, Options{}},
		{"1h", "date,time;2014-04-13,10;2014-04-13,8", hours, Options{}},
		{"1h", "date,time" + strings.Repeat(";2014-04-13,8", 30_000) + ";2014-04-13,105", "T01:00:00[1 0 0]|", Options{}},
		{"1h", "date,time;2014-04-13,22:00;2014-04-13,23:00;2014-04-13,1", "2014-04-14T00:00:00[1 0 0]|", Options{}},
		{"1h", "date,time;2014-04-13,0.875;2014-04-13,0.9375;2014-04-13,1", "2014-04-14T00:00:00[1 0 0]|", Options{}},
		{"1h", "d,a,b;2014-04-13,1:00,10:05;2014-04-13,1:00,8:11", hours, Options{Time: "d,b"}},
		{"1h", "date;41742;41743", "every time is a midnight", Options{}},
		{"30min", "time,hour" + strings.Repeat(";2024-01-01 00:00,0", 30_000) + ";2024-01-01 00:40,0", "T00:30:00[1 0 0]|", Options{}},
		{"1h", "time;41742.42;41742.34", hours, Options{}},
		{"1h", "timestamp;1397376660000", "|2014-04-13T08:00:00Z[1 0 0]|", Options{}},
		{"1w", "date;2024-01-07;2024-01-15", "|2024-01-01[1 0 0] 2024-01-08[0 0 0] 2024-01-15[1 0 0]|", Options{}},
		{"1mo", "date;20240131;20240301", "|2024-01-01[1 0 0] 2024-02-01[0 0 0] 2024-03-01[1 0 0]|", Options{}},
		{"3mo", "date;2023-11-30;2024-01-01", "|2023-10-01[1 0 0] 2024-01-01[1 0 0]|", Options{}},
		{"1w", "year,week;2020,53;2021,2", "|2020-12-28[1 0 0] 2021-01-04[0 0 0] 2021-01-11[1 0 0]|", Options{}},
		{"1w", "Meldejahr,Meldewoche,onset;2024,1,2023-01-01", "|2024-01-01[1 0 0]|", Options{Time: "Meldejahr,Meldewoche"}},
		{"1w", "week;202401;202402", "|2024-01-01[1 0 0] 2024-01-08[1 0 0]|", Options{}},
		{"1w", "week;2024-01;2024-02", "|2024-01-01[1 0 0] 2024-01-08[1 0 0]|", Options{}},
		{"1w", "week;2024-01-01/2024-01-07", "|2024-01-01[1 0 0]|", Options{}},
		{"1w", "year,week;2024,1;2024,54", `line 3: "2024-W54"`, Options{}},
		{"3mo", "year,quarter;2024,Q1;2024,2", "|2024-01-01[1 0 0] 2024-04-01[1 0 0]|", Options{}},
		{"1d", "year,month,day;2024,1,2", "|2024-01-02[1 0 0]|", Options{Time: "year,month,day"}},
		{"1y", "year;2023;2024", "|2023-01-01[1 0 0] 2024-01-01[1 0 0]|", Options{}},
		{"1mo", "date" + strings.Repeat(";01/02/2024", 30_000) + ";13/02/2024", "|2024-02-01[30001 0 0]|", Options{}},
		{"1mo", "date;01/02/2024", "--dates dmy", Options{}},
		{"1h", "time;2024-10-27T02:30+01:00;2024-10-27T02:30+02:00", "|2024-10-27T02:00:00+02:00[1 0 0] 2024-10-27T02:00:00+01:00[1 0 0]|", Options{}},
		{"1d", "time;2024-10-26T22:00Z;2024-10-27T22:59Z;2024-10-27T23:00Z", "|2024-10-27[2 0 0] 2024-10-28[1 0 0]|", Options{Zone: berlin}},
		{"6h", "time;2024-03-31 01:00;2024-03-31 06:00", "|2024-03-31T00:00:00+01:00[1 0 0] 2024-03-31T06:00:00+02:00[1 0 0]|", Options{Zone: berlin}},
		{"1h", "time;2024-03-31 01:10;2024-03-31 03:10", "|2024-03-31T01:00:00+01:00[1 0 0] 2024-03-31T03:00:00+02:00[1 0 0]|", Options{Zone: berlin}},
		{"1d", "date;1970-01-01;2024-01-03;2024-01-09", "|2024-01-02[0 0 0] 2024-01-03[1 0 0] 2024-01-04[0 0 0]|", Options{From: on(2), To: on(4)}},
		{"1d", "date;2024-01-03;1970-01-01;2024-01-09", "line 3: 1970-01-01T00:00:00 is 54 years from", Options{}},
		{"1d", "date;2024-01-03;2099-01-01;2024-01-09", "--to 2024-01-09", Options{}},
		{"1s", "time;2024-01-03 8:00;2024-02-03 8:00", "give a longer --every", Options{}},
		{"1h", "date;2024-01-03", "coarser than --every", Options{}},
		{"1d", "date;2024-01-03;2024-01-04;2024-02-30", `line 4: "2024-02-30" is no date`, Options{}},
		{"1d", "start,end;2024-01-03,2024-01-04", "choose one with --time", Options{}},
	} {
		if c.opts.Every, err = timestamp.ParseDuration(c.every); err != nil {
			t.Fatal(err)
		}
		file := "node," + strings.ReplaceAll(c.rows, ";", "\nn0,")
		if got := outcome(t, Graph{Nodes: numbered(3)}, file, c.opts); !strings.Contains(got, c.want) {
			t.Errorf("%.80s every %s:\ngot  %.400s\nwant %s", c.rows, c.every, got, c.want)
		}
	}
}

func TestPlacesSumsAndGroups(t *testing.T) {
	const point = `{"type":"Feature","properties":{"cases":2},"geometry":{"type":"Point","coordinates":[11.001,52]}}`
	fine, coarse, many := row(0.001), row(0.5), "node,k\n"
	for i := range 1500 {
		many += fmt.Sprintln("n0,", i)
	}
	for _, c := range []struct {
		graph      Graph
		file, want string
		opts       Options
	}{
		{fine, "lon,lat\n11,52.005\n0,0\n11.3,52\n999,999\n", "|count[1 0 0]|", Options{}},
		{fine, "lon,lat\n11,52\n11.3,52\n", "dropped 1 event far from the graph", Options{}},
		{fine, "lon,lat\n11,52\n11.3,52\n", "|count[1 0 1]|", Options{Within: math.Inf(1)}},
		{fine, "id,geometry\n1,POINT (11 52)\n2,SRID=4326;Point Z(11.002 52 30)\n3,POINT EMPTY\n4,\n", "|count[1 0 1]|", Options{}},
		{fine, "geometry\nPOINT (11 52)\nPOINT (11.002 52)\n", "|count[1 0 1]|", Options{}},
		{fine, "a,b\nPOINT (11 52),POINT (11.002 52)\n", "|count[0 0 1]|", Options{X: "b", Y: "b"}},
		{fine, "id,wkt\n1,POINT (11 52)\n2,POINT (11)\n", "line 3", Options{}},
		{fine, "id,wkt\n1,POINT (52 11)\n", "latitude first", Options{}},
		{fine, "district,date\n", "a header and no events", Options{}},
		{fine, "district,age\n\xb3\xaf\xd1\xf4,3\n", "first give --encoding", Options{}},
		{coarse, "lon,lat\n11,52.4\n0,0\n", "|count[1 0 0]|", Options{}},
		{fine, "lon,lat\n52,11\n", "seems to hold latitudes", Options{}},
		{fine, "lon,lat,Cases\n11,52,40\n", "--sum Cases", Options{}},
		{fine, "lon,lat,cases\n11,52,40\n11,52,\n11,52,2.5\n", "|cases[42.5 0 0]|", Options{Sum: "cases"}},
		{fine, "lon,lat,cases\n11,52,<5\n", `line 2: "<5"`, Options{Sum: "cases"}},
		{fine, "lon,lat,cases\n11,52,\n", "no value to add up", Options{Sum: "cases"}},
		{fine, "district\nn2\nn2\nn0\n", "|count[1 0 2]|", Options{}},
		{fine, "n2\nn2\nn0\n", "|count[1 0 2]|", Options{}},
		{fine, "d,age\nn2,1\nn7,2\n", `dropped 1 event whose id the graph lacks ("n7")`, Options{ID: "d"}},
		{fine, "home,work\nn2,n1\n", "choose one with --id", Options{}},
		{fine, "node,d\nn0,1/10/2024\nn1,\nn2,1/2/2024\nn2,12/31/2023\n", "|12/31/2023[0 0 1] 1/2/2024[0 0 1] 1/10/2024[1 0 0] (blank)[0 1 0]|", Options{By: "d"}},
		{fine, "node,d\nn0,10:00\nn1,9:00\n", "|9:00[0 1 0] 10:00[1 0 0]|", Options{By: "d"}},
		{fine, many, "--every", Options{By: "k"}},
		{fine, `{"features":[` + strings.Repeat(point+",", 2500) + `{"type":"Feature","geometry":null}]}`, "|cases[0 5000 0]|", Options{Sum: "cases"}},
		{fine, point + "\n" + `{"type":"MultiPoint","coordinates":[[11,52],[11.002,52,9]]}`, "|count[1 1 1]|", Options{}},
		{fine, `[{"a":1}]`, "not GeoJSON", Options{}},
	} {
		if got := outcome(t, c.graph, c.file, c.opts); !strings.Contains(got, c.want) {
			t.Errorf("%.80q:\ngot  %.400s\nwant %s", c.file, got, c.want)
		}
	}
}
