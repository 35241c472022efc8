package compat

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/storage/record"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

// The baselines in this folder never change. All but the timed ones belong to the index of format 1.
const baseline2 = "../../../testdata/baseline2"

// judge says how a baseline file judges the signals of format 1.
func judge(t *testing.T, file []byte) (answers, notes []string) {
	ix := fixture.Must(store.Open(filepath.Join(format1, "graph.pwx")))
	defer ix.Close()
	var baseline query.Baseline
	if err := baseline.UnmarshalBinary(file); err != nil {
		t.Fatal(err)
	}
	table := fixture.Must(signalfile.Read(t.Context(), bytes.NewReader(read("signals.csv")), "signals.csv", fixture.Must(ix.IDs()), signalfile.Options{}))
	for _, values := range table.Values[:2] {
		found := fixture.Must(query.Localize(t.Context(), ix, fixture.Must(ix.DenseSignal(values)), query.LocalizeOptions{Baseline: &baseline, Alpha: 0.01}))
		answer := fmt.Sprintf("%s, %d snapshots, level %.3g with p %.1g", baseline.Model(), baseline.Snapshots(), found.Level.Expected, found.Level.P)
		for _, region := range found.Regions {
			answer += fmt.Sprintf("; %s at %s, %.0f times the expected", region.Direction, region.Nodes.IDs()[0], region.Observed/region.Expected)
		}
		answers, notes = append(answers, answer), append(notes, found.Notes...)
	}
	return answers, notes
}

func TestBaseline2OpensForEver(t *testing.T) {
	var want map[string][]string
	if err := json.Unmarshal(fixture.Must(os.ReadFile(filepath.Join(baseline2, "answers.json"))), &want); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"gaussian.pwb", "poisson.pwb"} {
		file := fixture.Must(os.ReadFile(filepath.Join(baseline2, name)))
		// A note would say that the windows have changed, which weakens every stored baseline.
		if got, notes := judge(t, file); !reflect.DeepEqual(got, want[name]) || len(notes) > 0 {
			t.Errorf("%s: got %q with the notes %q, want %q", name, got, notes, want[name])
		}
		// So it does for a release whose windows are other ones.
		payload := bytes.Clone(fixture.Must(record.Baseline2.Open(nil, file)))
		payload[bytes.Index(payload, []byte("window_digest"))+len("window_digest")+4] ^= 1
		if got, notes := judge(t, record.Baseline2.Seal(nil, payload)); !reflect.DeepEqual(got, want[name]) || !strings.Contains(fmt.Sprint(notes), "other windows") {
			t.Errorf("%s, with other windows: got %q with the notes %q, want %q", name, got, notes, want[name])
		}
	}
}

// A reader skips the keys that it does not know, so only this shows one that was renamed.
func TestBaselinesAreWrittenAsTheyWereRead(t *testing.T) {
	for _, path := range []string{format1 + "/poisson.pwb", baseline2 + "/gaussian.pwb", baseline2 + "/poisson.pwb", baseline2 + "/timed.pwb", baseline2 + "/timed-last.pwb"} {
		var baseline query.Baseline
		file := fixture.Must(os.ReadFile(path))
		if err := baseline.UnmarshalBinary(file); err != nil {
			t.Fatal(err)
		}
		if !bytes.Equal(fixture.Must(baseline.MarshalBinary()), file) {
			t.Errorf("%s changed", path)
		}
	}
}
