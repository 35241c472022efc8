package signalfile_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/codec"
	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/option"
)

type options = signalfile.Options

func nodesOf(t testing.TB, ids ...string) *graph.Builder {
	t.Helper()
	var b graph.Builder
	for _, id := range ids {
		if _, err := b.AddNode(id); err != nil {
			t.Fatal(err)
		}
	}
	return &b
}

func numberedNodes(t testing.TB, n int) *graph.Builder {
	ids := make([]string, n)
	for i := range ids {
		ids[i] = strconv.Itoa(i)
	}
	return nodesOf(t, ids...)
}

// A case gives either the signals and part of a note, or part of an error.
type readCase struct {
	name, nodes, file string // nodes default to a, b and c
	opts              options
	want, note, err   string
}

const clean = "v[1 2 3]"

var readCases = []readCase{
	{name: "rows in any order", file: "node,v\nc,3\na,1\nb,2\n", want: clean},
	{name: "names are numbers or dates", file: "node,0,1.0,2024-01-02\na,1,2,3\nb,1,2,3\nc,1,2,3", want: "0[1 1 1] 1.0[2 2 2] 2024-01-02[3 3 3]"},
	{name: "mark and CRLF", file: "\ufeffNODE,v\r\na,1\r\nb,2\rc,3", want: clean},
	{name: "UTF-16", file: "\xff\xfe" + strings.Join(strings.Split("node\tv\na\t1\nb\t2\nc\t3\n", ""), "\x00") + "\x00", want: clean},
	{name: "Windows-1252", nodes: "é b", file: "node,v\n\xe9,1\nb,2\n", want: "v[1 2]", note: "Windows-1252"},
	{name: "decomposed accents", nodes: "é b", file: "node,v\ne\u0301,1\nb,2\n", want: "v[1 2]", note: "spells"},
	{name: "decimal commas", file: "node;v\na;1.234\nb;2,5\nc;1\u00a0000,5\n", want: "v[1234 2.5 1000.5]"},
	{name: "thousands", file: "node,v\na,\"1,234\"\nb,\"2,000.5\"\nc,\u22123\n", want: "v[1234 2000.5 -3]"},
	{name: "thousands by custom", file: "node,v\na,\"1,234\"\nb,2\nc,3\n", want: "v[1234 2 3]", note: "--decimal"},
	{name: "doubtful mark", file: "node;v\na;1,234\n", err: "line 2: \"1,234\" in column \"v\" could have decimals or thousands; give --decimal"},
	{name: "settled mark", nodes: "a", file: "node;v\na;1,234\n", opts: options{Decimal: "comma"}, want: "v[1.234]"},
	{name: "mixed marks", file: "node;v\na;1.5\nb;2,5\n", err: "line 3"},
	{name: "unquoted decimal commas", nodes: "1 2", file: "node,v\n1,1,5\n2,2,5\n", err: "line 2: 3 cells"},
	{name: "short row", file: "node,v,w\na,1,2\nb,1,2\nc,1", err: "line 4: 2 cells"},
	{name: "open quote", file: "node,v\na,1\n\"b,2\nc,3\n", err: "line 3: a quote is never closed"},
	{name: "quotes, padding, blanks", file: " node , \"v\"\n\n \"a\" , 1 \n,\nb,\"2\"\n  \nc,3,\n", want: clean},
	{name: "title", file: "Speeds, by day\nExported,today\n\nstation,v\na,1\nb,2\nc,3\n", want: clean, note: "above the table"},
	{name: "no header", file: "b 2\na 1\nc 3\n", want: "value[1 2 3]"},
	{name: "header in a comment", file: "# node v\na 1\nb 2\nc 3\n", want: clean},
	{name: "hashtags", nodes: "#go #c", file: "node,v\n# remark\n#go,1\n#c,2\n", want: "v[1 2]", note: "as a row"},
	{name: "pandas index", nodes: "2 1 0", file: ",node,v\n0,2,1\n1,1,2\n2,0,3\n", want: clean},
	{name: "pandas index of ids", file: ",v\na,1\nb,2\nc,3\n", want: clean},
	{name: "R row names", file: "\"v\"\n\"a\" 1\n\"b\" 2\n\"c\" 3\n", want: clean},
	{name: "ids last", file: "v,station\n1,a\n2,b\n3,c\n", want: clean, note: "--id"},
	{name: "missing", file: "node,v,w\na,,NA\nb,NaN,null\nc,3,4\n", want: "v[NaN NaN 3] w[NaN NaN 4]"},
	{name: "text column", file: "node,name,v\na,Elm,1\nb,42,2\nc,Oak,3\n", want: clean, note: "text: \"name\""},
	{name: "booleans", file: "node,v\na,True\nb,FALSE\nc,\n", want: "v[1 0 NaN]", note: "true as 1"},
	{name: "stray word", file: "node,v\na,oops\nb,2\nc,3\n", err: "line 2: \"oops\""},
	{name: "a failed formula is no comment", file: "v,node\n1,a\n#DIV/0!,b\n3,c\n", err: "line 3: \"#DIV/0!\""},
	{name: "infinity", file: "node,v\na,1\nb,-inf\n", err: "line 3: \"-inf\" in column \"v\" is infinite"},
	{name: "overflow", file: "node,v\na,1e999\n", err: "infinite"},
	{name: "picked", nodes: "a", file: "node,v,w,x\na,1,2,3\n", opts: options{Columns: []string{"X", "v"}}, want: "x[3] v[1]"},
	{name: "picked range", nodes: "a", file: "node,v,w,x,y\na,1,2,3,4\n", opts: options{Columns: []string{"w..y", "x"}}, want: "w[2] x[3] y[4]"},
	{name: "picked dots", nodes: "a", file: "node,v,w,v..w\na,1,2,3\n", opts: options{Columns: []string{"v..w"}}, want: "v..w[3]"},
	{name: "picked backwards", nodes: "a", file: "node,v,w\na,1,2\n", opts: options{Columns: []string{"w..v"}}, err: "runs backwards"},
	{name: "picked times", nodes: "a", file: "node,time,value\na,9,1\na,11,3\na,10,2\na,12,4\n", opts: options{Columns: []string{"9..11"}}, want: "9[1] 10[2] 11[3]", note: "long table"},
	{name: "picked unknown", file: "node,v\na,1\n", opts: options{Columns: []string{"w"}}, err: "signals are \"v\""},
	{name: "errors in German", file: "v;node\n1;a\n#WERT!;b\n3;c\n", err: "line 3: \"#WERT!\""},
	{name: "missing in German", file: "v\n1\n#NV\n3\n", want: "v[1 NaN 3]", note: "node order"},
	{name: "pandas without names", file: "0,1\na,1\nb,2\nc,3\n", want: "1[1 2 3]", note: "header that pandas"},
	{name: "pandas without names, over numbers", nodes: "0 1", file: "0,1\n0,5\n1,6\n", err: "--header yes"},
	{name: "unknown id in the first row", nodes: "a", file: "z,9.5\na,1\n", want: "9.5[1]", note: "--header no"},
	{name: "a year as the name", nodes: "a", file: "site,2020\na,1\n", want: "2020[1]"},
	{name: "feature numbers", nodes: "1 2 3", file: "fid,stop,v\n1,3,3\n2,1,1\n3,2,2\n", want: clean, note: "numbers the rows"},
	{name: "off by one", nodes: "0 1 2", file: "node,v\n1,1\n2,2\n3,3\n", want: "v[NaN 1 2]", note: "off by one"},
	{name: "value of a wide table", file: "node,v\na,1\n", opts: options{Value: "v"}, err: "--column"},
	{name: "bare with doubtful commas", file: "v\n1,5\n2,5\n3,5\n", err: "--decimal comma"},
	{name: "long with one time", file: "node,time,value\na,7,1\nb,7,2\nc,7,3\n", want: "7[1 2 3]", note: "long table"},
	{name: "a column for each node, and no times", file: "c,a,b\n3,1,2\n6,4,5\n", want: "row1[1 2 3] row2[4 5 6]", note: "column for each node"},
	{name: "a node without a column", file: "date,c,a\nv,3,1\n", want: "v[1 NaN 3]", note: "no column for 1 of"},
	{name: "JSON columns with other ids", file: `{"v":[3,2,1],"stop":["c","b","a"]}`, want: clean, note: `"stop"`},
	{name: "JSON from pandas with other ids", nodes: "0 1 2", file: `{"stop":{"0":2,"1":1,"2":0},"v":{"0":3,"1":2,"2":1}}`, want: clean, note: `"stop"`},
	{name: "JSON by row number", nodes: "0 1 2", file: `{"0":{"stop":2,"v":3},"1":{"stop":0,"v":1},"2":{"stop":1,"v":2}}`, want: clean, note: `"stop"`},
	{name: "stacked by pandas", nodes: "a b", file: ",,0\na,v,1\na,w,3\nb,v,2\nb,w,4\n", want: "v[1 2] w[3 4]", note: "long table"},
	{name: "a column for each numbered node", nodes: "0 1 2", file: ",2,0,1\nv,3,1,2\nw,0,2,1\n", want: clean + " w[2 1 0]", note: "column for each node"},
	{name: "JSON series", file: `{"name":"v","index":["c","b","a"],"data":[3,2,1]}`, want: "value[1 2 3]"},
	{name: "GeoJSON", nodes: "a", file: `{"type":"FeatureCollection","features":[{"properties":{"id":"a","v":1}}]}`, want: "v[1]"},
	{name: "an unknown id in several rows", nodes: "a", file: "node,t,value\na,1,1\nz,1,1\na,2,2\nz,2,1\n", want: "1[1] 2[2]", note: "lacks 1 id in 2 rows"},
	{name: "levels of pandas", nodes: "a", file: ",v,v,w\n,min,max,min\nnode,,,\na,1,2,3\n", want: "v min[1] v max[2] w min[3]", note: "one header"},
	{name: "the index named below", nodes: "a", file: ",min,max\nnode,,\na,1,2\n", want: "min[1] max[2]", note: "one header"},
	{name: "a pivot of pandas", nodes: "a b", file: ",v,v\nsensor,b,a\ndate,,\n2024-01-01,2,1\n", want: "2024-01-01[1 2]", note: "one header"},
	{name: "margins of pandas", nodes: "a b", file: "node,m,f,All\na,1,2,3\nb,3,4,7\nAll,4,6,10\n", want: "m[1 3] f[2 4]", note: "sums up the nodes"},
	{name: "units", nodes: "a b", file: "time,a,b\n,km/h,km/h\n2024-01-01,1,2\n", want: "2024-01-01[1 2]", note: "units"},
	{name: "nearly all of a total", nodes: "a", file: "node,free,total\na,99,100\n", want: "free[99] total[100]"},
	{name: "traffic by day", nodes: "a b", file: "node,day,night\na,40000,1\nb,41000,2\n", want: "day[40000 41000] night[1 2]"},
	{name: "amounts per year", nodes: "a b", file: "node,v,per_year\na,1,1900\nb,2,2000\n", want: "v[1 2] per_year[1900 2000]"},
	{name: "no degrees", nodes: "a", file: "node,long,short,lat\na,800,5,30\n", want: "long[800] short[5] lat[30]"},
	{name: "periods of years", nodes: "a", file: "node,2001-05,2006-10,2011-15\na,1,2,3\n", want: "2001-05[1] 2006-10[2] 2011-15[3]"},
	{name: "a span among years", nodes: "a", file: "node,year,value\na,2019,1\na,2020,2\na,2019-2020,3\n", want: "2019[1] 2020[2] 2019-2020[3]", note: "but not"},
	{name: "the weeks of a season", nodes: "a", file: "node,week,value\na,51,1\na,52,2\na,1,3\n", want: "51[1] 52[2] 1[3]", note: "starts again"},
	{name: "a stray byte in UTF-8", nodes: "é ü", file: "node,v,name\né,1,x\nü,2,\xe9\n", want: "v[1 2]", note: "Windows-1252"},
	{name: "another script", nodes: "朝阳", file: "node,v\n\xb3\xaf\xd1\xf4,1\n", err: "first give --encoding"},
	{name: "repeated name", file: "node,v,v\na,1,2\n", err: "two columns"},

	{name: "ids are text", nodes: "007 7 9007199254740993001", file: "node,v\n7,2\n007,1\n9007199254740993001,3\n", want: clean},
	{name: "zeros are never gained", nodes: "7 8", file: "node,v\n007,1\n8,2\n", want: "v[NaN 2]", note: "lacks 1 id (\"007\""},
	{name: "lost zeros", nodes: "01001 01002 5", file: "node,v\n1001,1\n1002.0,2\n5.0,3\n", want: clean, note: "spells 3 ids"},
	{name: "ambiguous zeros", nodes: "01 001 5", file: "node,v\n1,1\n5,3\n", want: "v[NaN NaN 3]", note: "lacks"},
	{name: "both spellings", nodes: "007 8", file: "node,v\n7,9\n007,1\n8,2\n", want: "v[1 2]", note: "lacks"},
	{name: "rounded ids", nodes: "1234570000000000000", file: "node,v\n1.23457E+18,1\n", err: "rounded"},
	{name: "mostly unknown", file: "node,v\nx,1\ny,2\na,3\n", err: "2 of the 3 ids"},
	{name: "repeated id", file: "node,v\na,1\nb,2\na,3\n", err: "line 4: node \"a\" is already on line 2"},
	{name: "sum", nodes: "a", file: "node,v\na,1\na,\na,3\n", opts: options{Duplicates: signalfile.DuplicatesSum}, want: "v[4]"},
	{name: "mean", nodes: "a", file: "node,v\na,\na,1\na,3\n", opts: options{Duplicates: signalfile.DuplicatesMean}, want: "v[2]"},
	{name: "absent", file: "node,v\na,1\n", want: "v[1 NaN NaN]", note: "--absent zero"},
	{name: "absent zero", file: "node,v\na,1\nb,\n", opts: options{Absent: signalfile.AbsentZero, Strict: true}, want: "v[1 NaN 0]"},
	{name: "strict absent", file: "node,v\na,1\n", opts: options{Strict: true}, err: "--strict"},
	{name: "strict unknown", nodes: "a", file: "node,v\na,1\nz,1\n", opts: options{Strict: true}, err: "--strict"},

	{name: "long", nodes: "a b", file: "time,node,value\n10,a,3\n10,b,4\n9,b,2\n9,a,1\n", want: "9[1 2] 10[3 4]", note: "long table"},
	{name: "long without a header", nodes: "a b", file: "a,mon,1\nb,mon,2\na,tue,3\nb,tue,4\n", want: "mon[1 2] tue[3 4]", note: "long table"},
	{name: "long repeat", file: "node,time,value\na,x,1\na,x,2\n", err: "line 3: node \"a\" in signal \"x\" is already on line 2"},
	{name: "long with two values", file: "node,day,v,w\na,1,1,1\na,2,2,2\n", err: "--value"},
	{name: "wide with a year", nodes: "a b", file: "node,year,v\na,1990,1\nb,1990,2\n", want: "v[1 2]", note: "where or when: \"year\""},
	{name: "a column for each node", file: "date,c,a,b\nv,3,1,2\n", want: clean, note: "column for each node"},
	{name: "bare", file: "1\n2\n3\n", want: "value[1 2 3]", note: "node order"},
	{name: "bare with a gap", file: "v\n1\n\n3\n", want: "v[1 NaN 3]", note: "node order"},
	{name: "bare from pandas", file: "0\n1\n\"\"\n3\n", want: "value[1 NaN 3]", note: "node order"},
	{name: "bare with commas", file: "v\n1,5\n2\n3,5\n", opts: options{Decimal: "comma"}, want: "v[1.5 2 3.5]", note: "node order"},
	{name: "bare and short", file: "1\n2\n", err: "each of the 3 nodes"},

	{name: "JSON by id", file: `{"c":3,"a":NaN,"b":"2"}`, want: "value[NaN 2 3]"},
	{name: "JSON by signal", file: `{"v":{"a":1,"b":2,"c":3},"w":{"b":null,"c":1}}`, want: clean + " w[NaN NaN 1]"},
	{name: "JSON by node", file: `{"a":{"v":1},"b":{"v":2},"c":{"v":3}}`, want: clean},
	{name: "JSON records", nodes: "9007199254740993001", file: `[{"node":9007199254740993001,"v":1.234}]`, want: "v[1.234]"},
	{name: "JSON lines", nodes: "a b", file: "{\"id\":\"a\",\"v\":1}\n{\"v\":2,\"id\":\"b\"}\n", want: "v[1 2]"},
	{name: "JSON columns", file: `{"node":["c","b","a"],"v":[3,2,1]}`, want: clean},
	{name: "JSON split", file: `{"columns":["v"],"index":["a","b","c"],"data":[[1],[2],[3]]}`, want: clean},
	{name: "JSON array", file: `[1,null,3]`, want: "value[1 NaN 3]", note: "node order"},
	{name: "JSON repeated key", file: "{\"a\":1,\n\"a\":2}", err: "line 2: node \"a\" is already on line 1"},
	{name: "JSON cut short", file: `{"a":1,`, err: "cut short"},
	{name: "JSON nesting", file: strings.Repeat("[", 200), err: "nesting"},

	{name: "empty", err: "empty"},
	{name: "workbook", file: "PK\x03\x04", err: "damaged or cut short"},
	{name: "bad option", file: "a,1", opts: options{Absent: "one"}, err: "--absent"},
}

func TestRead(t *testing.T) {
	for _, c := range slices.Concat(readCases, mapCases) {
		t.Run(c.name, func(t *testing.T) {
			if c.nodes == "" {
				c.nodes = "a b c"
			}
			table, err := signalfile.Read(option.WithStyle(t.Context(), option.Flag), strings.NewReader(c.file), "s.csv", nodesOf(t, strings.Fields(c.nodes)...), c.opts)
			if err != nil || c.err != "" {
				if c.err == "" || err == nil || !strings.Contains(option.Flag.Text(err), c.err) {
					t.Fatalf("got %v and error %v, want error %q", table, err, c.err)
				}
				return
			}
			if got := describe(table); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			if notes := strings.Join(table.Notes, "\n"); !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("got notes %q, want %q", notes, c.note)
			}
		})
	}
}

func describe(table *signalfile.Table) string {
	var parts []string
	for i, name := range table.Names {
		parts = append(parts, name+fmt.Sprint(table.Values[i]))
	}
	return strings.Join(parts, " ")
}

func TestLongTableThatRepeatsLate(t *testing.T) {
	const n = 20_000
	file := []byte("node,hour,speed\n")
	for row := range 2 * n {
		file = fmt.Appendf(file, "%d,%d,%d\n", row%n, row/n, row)
	}
	table, err := signalfile.Read(t.Context(), bytes.NewReader(file), "s", numberedNodes(t, n), options{})
	if err != nil || len(table.Names) != 2 || table.Names[1] != "1" || table.Values[1][7] != n+7 {
		t.Fatalf("error %v, or a wrong table", err)
	}
}

func TestLimits(t *testing.T) {
	var bomb bytes.Buffer
	w := gzip.NewWriter(&bomb)
	if _, err := w.Write(bytes.Repeat([]byte("\n"), 1<<21)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	var long, sparse string
	for i := range 300 {
		long += fmt.Sprintf("0,t%d,1\n", i)
		sparse += fmt.Sprintf(`{"k%d":1},`, i)
	}
	for name, file := range map[string]string{
		"bomb": bomb.String(), "long": "node,time,value\n" + long, "sparse": "[" + sparse + "]",
		"wide": "node" + strings.Repeat(",v", 500) + "\n0" + strings.Repeat(",1", 500),
		"JSON": "[" + strings.Repeat("0,", 50_000) + "]",
	} {
		_, err := signalfile.Read(t.Context(), strings.NewReader(file), name, numberedNodes(t, 1000), options{MaxValues: 100_000, MaxBytes: 1 << 20})
		if !errors.Is(err, signalfile.ErrTooLarge) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := signalfile.Read(ctx, strings.NewReader("a,1"), "s", nodesOf(t, "a"), options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for i, c := range slices.Concat(readCases, mapCases) {
		f.Add(c.file, uint8(i))
	}
	nodes := nodesOf(f, "a", "b", "c", "007")
	settings := []options{{}, {}, {Duplicates: "mean", Absent: "zero"}, {Columns: []string{"v"}}, {ID: "none"}, {Time: "2", Decimal: "comma"}, {Header: "no"}, {Header: "yes", ID: "2"}}
	f.Fuzz(func(t *testing.T, file string, setting uint8) {
		opts := settings[int(setting)%len(settings)]
		opts.MaxValues, opts.MaxBytes = 10_000, 1<<20
		if table, err := signalfile.Read(t.Context(), strings.NewReader(file), "s", nodes, opts); err == nil {
			checkRoundTrip(t, nodes, table)
		}
	})
}

func TestAGoProgramIsToldTheField(t *testing.T) {
	_, err := signalfile.Read(t.Context(), strings.NewReader("node,v\na,1\na,2\n"), "s.csv", nodesOf(t, "a", "b"), signalfile.Options{})
	settled, ok := errors.AsType[*codec.OptionError](err)
	if !ok || !slices.Equal(settled.Options(), []string{"duplicates"}) || !strings.HasSuffix(err.Error(), "give Duplicates=sum or Duplicates=mean") {
		t.Errorf("got %v", err)
	}
}
