package signalfile

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/graph/nodeid"
)

func TestASpooledTableIsTheOneThatReadGives(t *testing.T) {
	const nodes, days = 300, 20
	defer func(values int) { tileValues = values }(tileValues)
	tileValues = 1000
	var ids nodeid.Table
	for node := range nodes {
		ids.Add(strconv.Itoa(node))
	}
	random := rand.New(rand.NewPCG(3, 3))
	var file strings.Builder
	file.WriteString("node,name,people")
	for _, day := range random.Perm(days) {
		fmt.Fprintf(&file, ",2024-01-%02d", day+1)
	}
	file.WriteString(",Total\n")
	for row, node := range random.Perm(nodes + 2)[5:] { // some have no row, and some are unknown
		fmt.Fprintf(&file, "%d%s,place %d,%d", node, []string{"", ".0"}[row%40/39], node, 100+node)
		total := 0
		for day := range days {
			count := 1 + random.IntN(9)
			if day == 3 || random.IntN(20) == 0 {
				file.WriteString(",")
				continue
			}
			total += count
			fmt.Fprintf(&file, ",%d", count)
		}
		fmt.Fprintf(&file, ",%d\n", total)
	}
	for _, opts := range []Options{
		{}, {Absent: AbsentZero}, {Counts: true, Expected: "people"}, {Missing: []string{"7"}, Columns: []string{"2024-01-02..2024-01-18"}},
	} {
		opts.Snapshots = true
		want, err := Read(t.Context(), strings.NewReader(file.String()), "s", &ids, opts)
		if err != nil {
			t.Fatal(err)
		}
		stream, err := NewStream(t.Context(), strings.NewReader(file.String()), "s", &ids, opts)
		if err != nil || stream.spooled == nil {
			t.Fatalf("%+v: the table is not spooled, with error %v", opts, err)
		}
		got := Table{Notes: stream.Notes()}
		for s, err := stream.Next(); err != io.EOF; s, err = stream.Next() { //nolint:errorlint // Next returns it bare
			if err != nil {
				t.Fatal(err)
			}
			if got.Names, got.Values, got.Times = append(got.Names, s.Name), append(got.Values, s.Values), append(got.Times, s.Time); s.Expected != nil {
				got.Expected = append(got.Expected, s.Expected)
			}
		}
		if fmt.Sprint(got) != fmt.Sprint(*want) {
			t.Errorf("%+v: the stream has %d signals with notes %q, unlike the table's %d with %q", opts, len(got.Names), got.Notes, len(want.Names), want.Notes)
		}
	}
}
