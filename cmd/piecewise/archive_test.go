package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/store"
)

func TestAnArchiveReadInSmallPartsGivesTheSameAnswers(t *testing.T) {
	index, archive := fixture.File(t, fixture.Must(generate.Path(12)), store.BuildOptions{}), filepath.Join(t.TempDir(), "history.pwa")
	output := func(input string, args ...string) string {
		var stdout, stderr strings.Builder
		if code := run(t.Context(), args, strings.NewReader(input), &stdout, &stderr); code != 0 {
			t.Fatalf("%v: %s", args, &stderr)
		}
		return stdout.String()
	}
	long := []string{"node,time,value"}
	for cell := range 12 * 20 {
		if long = append(long, fmt.Sprintf("%d,2024-01-%02d,", cell%12, 1+cell/12)); cell/12 != 4 { // one day is blank
			long[cell+1] += fmt.Sprint(cell * cell % 17)
		}
	}
	output(strings.Join(long, "\n"), "append", index, archive, "-")
	answers := func() string {
		return output("", "decode", index, archive) + output("", "encode", index, archive, "-k", "3") +
			output("", "denoise", index, archive, "--column", "2024-01-09..2024-01-13", "--column", "2024-01-02..2024-01-10")
	}
	whole := answers()
	defer func(batch, pass int) { batchValues, valuesAPass = batch, pass }(batchValues, valuesAPass)
	batchValues, valuesAPass = 3*12, 5*20
	if parts := answers(); parts != whole {
		t.Errorf("in parts:\n%s\nwhole:\n%s", parts, whole)
	}
}

func TestALargeFileReadInSmallPartsGivesTheSameAnswers(t *testing.T) {
	index, path := fixture.File(t, fixture.Must(generate.Path(12)), store.BuildOptions{}), filepath.Join(t.TempDir(), "signals.csv")
	long, wide := "node,time,value\n", "node,people,2024-01-01,2024-01-02,2024-01-03,2024-01-04,2024-01-05\n"
	for cell := range 12 * 20 {
		if long += fmt.Sprintf("%d,2024-01-%02d,", cell%12, 1+cell/12); cell/12 != 4 { // one day is blank
			long += fmt.Sprint(cell * cell % 17)
		}
		if long += "\n"; cell < 12 {
			wide += fmt.Sprintf("%d,%d,%d,,%d,%d,1\n", cell, 100+cell, cell%5, cell*cell%7, cell/3)
		}
	}
	answers := func() string {
		var out strings.Builder
		for _, content := range []string{long, wide} {
			if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
			for _, args := range [][]string{{"encode", index, path, "-k", "3"}, {"denoise", index, path}} {
				if code := run(t.Context(), args, nil, &out, &out); code != 0 {
					t.Fatalf("%v: %s", args, &out)
				}
			}
		}
		return out.String()
	}
	whole := answers()
	defer func(batch int, bytes int64) { batchValues, wholeFileBytes = batch, bytes }(batchValues, wholeFileBytes)
	batchValues, wholeFileBytes = 2*12, 0
	if parts := answers(); parts != whole {
		t.Errorf("in parts:\n%s\nwhole:\n%s", parts, whole)
	}
}
