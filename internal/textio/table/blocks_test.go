package table_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// transcript lists what a reader makes of a table of a key, a number, a remark and
// a number: each row, the error that ends them, and the notes.
func transcript(t *testing.T, content string, options table.Options, useBlocks bool) (lines []string, inBlocks int) {
	t.Helper()
	file, err := text.Open(t.Context(), strings.NewReader(content), "t.csv", text.Options{})
	if err != nil {
		return nil, 0
	}
	rows, err := table.Open(file.Text(), options)
	if err != nil || rows.Width != 4 {
		return nil, 0
	}
	blocks := rows.Blocks(0, []int{3, 1}, func(keys []string, found []int32) {
		for i, key := range keys {
			if found[i] >= 0 && strconv.Itoa(int(found[i])) != key {
				t.Errorf("the key %q is given as the number %d", key, found[i])
			}
			found[i] = int32(len(key))
		}
	})
	for {
		if useBlocks {
			if block, ok := blocks.Next(); ok {
				for i, key := range block.Keys {
					lines = append(lines, fmt.Sprint(block.Line+i, strconv.Quote(key), block.Found[i], block.Values[2*i], nil, block.Values[2*i+1], nil))
				}
				inBlocks += len(block.Keys)
				continue
			}
		}
		if !rows.Next() {
			return append(lines, fmt.Sprint(rows.Err(), rows.Notes())), inBlocks
		}
		last, errLast := rows.Number(3)
		first, errFirst := rows.Number(1)
		lines = append(lines, fmt.Sprint(rows.Line, strconv.Quote(rows.Cells[0]), len(rows.Cells[0]), last, errLast, first, errFirst))
	}
}

// compareReadings returns how many rows there are, and how many came in blocks.
func compareReadings(t *testing.T, content string, options table.Options) (rows, inBlocks int) {
	t.Helper()
	want, _ := transcript(t, content, options, false)
	got, inBlocks := transcript(t, content, options, true)
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("with blocks: %s\nwithout:     %s", got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%d rows with blocks, and %d without", len(got), len(want))
	}
	return len(want), inBlocks
}

func TestBlocksReadAsRowsDo(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	oddCells := []string{
		`""`, "NA", "nan", "-", "-0", "+3", ".5", "5.", "1e-7", "1e999", "12345678.5", `"7"`, "a b", "Zürich", "(a)", "x(", "#N/A",
		`"1,234"`, "1.234", "0.1234567890123456789", `"a""b"`, `"a"b`, "\"x\n1,2,3,4\n1;2;3;4\ny\"", "Total", "007", "'=1", `" 7"`,
	}
	for _, dialect := range []struct{ delimiter, mark, ending string }{{",", ".", "\n"}, {";", ",", "\r\n"}, {"\t", ".", "\r\n"}, {" ", ".", "\n"}} {
		var content strings.Builder
		number := func() string {
			return strings.Replace(strconv.FormatFloat(100*random.NormFloat64(), 'f', random.IntN(16), 64), ".", dialect.mark, 1)
		}
		content.WriteString(strings.Join([]string{"id", "flow", "remark", "depth"}, dialect.delimiter) + dialect.ending)
		for row := range 6000 {
			cells := []string{[]string{"", "n"}[row/3000] + strconv.Itoa(random.IntN(1<<random.IntN(40))), number(), []string{"ok", "-1", "5"}[row%3], number()}
			if odd := oddCells[random.IntN(len(oddCells))]; row > 300 && row%7 == 0 && (dialect.delimiter != " " || odd != "a b") && odd != `"a"b` {
				cells[max(random.IntN(4), strings.Count(odd, "#"))] = odd
			} else if row%101 == 100 && dialect.delimiter != " " {
				cells[1+random.IntN(3)] = []string{"", " 4 ", `"a"b`}[random.IntN(3)]
			} else if row%211 == 210 {
				content.WriteString([]string{"", "# moved"}[row%2] + dialect.ending)
			}
			content.WriteString(strings.Join(cells, dialect.delimiter) + dialect.ending)
		}
		content.WriteString(strings.Join([]string{"Total", "1", "2", "3"}, dialect.delimiter) + dialect.ending)
		if rows, inBlocks := compareReadings(t, content.String(), table.Options{}); rows != 6001 || inBlocks < 5000 {
			t.Errorf("%q: %d of %d rows came in blocks", dialect, inBlocks, rows)
		}
	}
}

func FuzzBlocks(f *testing.F) {
	for i, seed := range []string{"1,2.5,x,-3\n", "1;2,5;x;NA\r\n", "\"a\"\t1e3\t\"\"\t\n", "1 2 # 4\n", "1,2,x,3\r4,5,y,6\n"} {
		f.Add(seed, uint8(i))
	}
	f.Fuzz(func(t *testing.T, rows string, choice uint8) {
		delimiter := []string{",", ";", "\t", " "}[choice%4]
		plain := strings.Join(slices.Repeat([]string{"7"}, 4), delimiter) + "\n"
		options := table.Options{Delimiter: []string{",", ";", "tab", "space"}[choice%4], Header: "no"}
		compareReadings(t, strings.Repeat(plain, 3)+rows+strings.Repeat(plain, 300)+rows, options)
	})
}
