package table_test

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

func open(t *testing.T, content string, options table.Options) *table.Reader {
	t.Helper()
	file, err := text.Open(t.Context(), strings.NewReader(content), "t.csv", text.Options{})
	if err != nil {
		t.Fatal(err)
	}
	rows, err := table.Open(file.Text(), options)
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestOneTableHoweverItIsSaved(t *testing.T) {
	for name, content := range map[string]string{
		"commas":             "id,flow\na,1.5\nb,-20\nc,NA\n",
		"decimal commas":     "id;flow\r\na;1,5\r\nb;-20\r\nc;\r\n",
		"tabs after a BOM":   "\ufeffid\tflow\na\t1.5\nb\t-20\nc\tNaN",
		"aligned by spaces":  "id   flow\na     1.5\nb     -20\nc      NA\n",
		"quotes and padding": "\"id\", \"flow\"\n\"a\", \"1.5\"\n\"b\", -20\n\"c\", \"\"\n",
		"comments and gaps":  "# gauges, 2024\n\nid,flow\na,1.5\n\n# moved\nb,-20\nc,\n,\n",
	} {
		rows := open(t, content, table.Options{})
		got := fmt.Sprint(rows.Header)
		for rows.Next() {
			flow, err := rows.Number(1)
			if err != nil {
				t.Errorf("%s: %v", name, err)
			}
			got += fmt.Sprintf(" %s=%v", rows.Cells[0], flow)
		}
		if want := "[id flow] a=1.5 b=-20 c=NaN"; got != want || rows.Err() != nil {
			t.Errorf("%s: got %s (%v), want %s", name, got, rows.Err(), want)
		}
	}
}

func TestALoneColumnOfPointsStaysWhole(t *testing.T) {
	for _, point := range []string{"POINT (1 2)", "SRID=3857;POINT(1 2)", "SRID=3857;POINT (1 2)"} {
		rows := open(t, "geom\n"+strings.Repeat(point+"\n", 3), table.Options{ExpectHeader: true})
		if !rows.Next() || !slices.Equal(rows.Cells, []string{point}) {
			t.Errorf("%s is read as %q", point, rows.Cells)
		}
	}
}

func TestCellsAndLinesComeBackAsEncodingCSVWroteThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	words := []string{"", "7", "Main St", "a,b", "a;b", `5" pipe`, "two\nlines", "Zürich"}
	for _, delimiter := range ",;\t" {
		var content strings.Builder
		var want []table.Row
		w := csv.NewWriter(&content)
		w.Comma = delimiter
		for i := range 500 {
			cells := []string{fmt.Sprint("n", i), words[random.IntN(len(words))], words[random.IntN(len(words))]}
			want = append(want, table.Row{Line: 1 + strings.Count(content.String(), "\n"), Cells: cells})
			if err := w.WriteAll([][]string{cells}); err != nil {
				t.Fatal(err)
			}
		}
		rows := open(t, content.String(), table.Options{Header: "no"})
		for _, row := range want {
			if !rows.Next() || rows.Line != row.Line || !slices.Equal(rows.Cells, row.Cells) {
				t.Fatalf("%q: got %#v (%v), want %#v", delimiter, rows.Row, rows.Err(), row)
			}
		}
		if rows.Next() || rows.Err() != nil {
			t.Errorf("%q: the table goes on with %q (%v)", delimiter, rows.Cells, rows.Err())
		}
	}
}

func TestOptionsOverruleDetection(t *testing.T) {
	rows := open(t, "1;2\n3;1.500\n", table.Options{Delimiter: ";", Header: "yes", Decimal: "comma"})
	if !rows.Next() || !slices.Equal(rows.Header, []string{"1", "2"}) {
		t.Fatalf("the header is %q (%v)", rows.Header, rows.Err())
	}
	if value, err := rows.Number(1); value != 1500 {
		t.Errorf("got %v, %v", value, err)
	}
}

func TestARowThatDoesNotFitStopsTheTableAtItsLine(t *testing.T) {
	for _, bad := range []string{"x,1,2,3", "x", `"x,1,2`} {
		rows, count := open(t, "id,a,b\n"+strings.Repeat("n,1,2\n", 1232)+bad+"\nn,1,2\n", table.Options{}), 0
		for rows.Next() {
			count++
		}
		if err := fmt.Sprint(rows.Err()); count != 1232 || !strings.Contains(err, "t.csv") || !strings.Contains(err, "1234") {
			t.Errorf("%s gave %d rows and %s", bad, count, err)
		}
	}
}

func TestAFooterIsSkippedWhateverTheLengthOfTheTable(t *testing.T) {
	for _, footer := range []string{
		"\nSource: city survey,May 2024,\n", "Total,12,14\n", ",,\nFigures are provisional,,\n", "(3 rows)\n",
		"Total,1,2\n\nNote: a, b, c, d\n1) counted by hand\n© The city\nAll rights reserved\n", "\nExported on: Monday\n",
	} {
		for _, size := range []int{1, 3, 250, 20_000} {
			rows, count := open(t, "id,a,b\n"+strings.Repeat("n,1,2\n", size)+footer, table.Options{}), 0
			for rows.Next() {
				count++
			}
			if notes := fmt.Sprint(rows.Notes()); count != size || rows.Err() != nil || len(rows.Sample) > size || !strings.Contains(notes, "below the table") {
				t.Errorf("%q under %d rows gave %d rows, %v and %s", footer, size, count, rows.Err(), notes)
			}
		}
	}
}

func TestARemarkAboveDataIsNoFooter(t *testing.T) {
	rows := open(t, "id,a,b\nn,1,2\nm,1,2\n\nSource: city survey\no,1,2\n", table.Options{})
	for rows.Next() {
	}
	if err := fmt.Sprint(rows.Err()); !strings.Contains(err, "line 5") {
		t.Errorf("got %s", err)
	}
}
