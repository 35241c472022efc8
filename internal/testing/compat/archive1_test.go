package compat

import (
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/store"
)

// This archive of the index in format1 never changes. It holds [archived] from 0 to archivedRows-1.
const (
	archive1     = "../../../testdata/archive1/history.pwa"
	archivedRows = 211
)

// archivedSpans has the row at which each append ended. The first was dropped again.
var archivedSpans = []int{0, 128, 144, 160, 176, 192, 208, 209, 210, archivedRows}

// archived returns a snapshot. Each span needs another of the ways to store a value.
// No step of it is fused, so every machine gets the same bits.
func archived(row, nodes int) store.Snapshot {
	zone := time.FixedZone("", 3600*(1+row/100))
	s := store.Snapshot{Time: time.Unix(int64(1_700_000_000+300*row), int64(row/150)).In(zone), Values: make([]float64, nodes)}
	for node := range s.Values {
		noise := int(uint32(row*nodes+node) * 2654435761 >> 12)
		wave := float64(max(row%24, 24-row%24)*(1+node/40%3) + noise%3)
		switch {
		case row < 0 || row == 208 || row < 192 && node >= 200 && node%16 != 0 && (row < 144 || row >= 160):
			wave = 5
		case row < 128 && noise%97 == 0, row >= 144 && row < 160 && (node%7 != 0 || noise%31 == 0): // gaps, and few sensors
			wave = math.NaN()
		case row < 128 && noise%1009 == 0:
			wave = math.Pi
		case row < 128:
			wave /= 4
		case row < 144: // means, to all their bits
			wave /= 9
		case row < 160: // means to eight decimals, and some other values
			wave = math.Round(1e8*(wave-30)/float64(7+row%3)+float64(max(noise%20-18, 0)*12345)) / 1e8
		case row < 176:
			wave = float64(float32(-wave) / 7)
		case row < 192:
			wave = float64(1000*int(wave) + 7)
		case row < 208: // a span of several chunks
			wave = float64(-noise) / 7
		case row == 209:
			wave = float64(float32(noise) / 7)
		default:
			wave = float64(10*(noise%9-4)+3*(noise%4)) / 10 // on the grid of a tolerance of 0.15
		}
		s.Values[node] = wave
	}
	return s
}

func writeArchive1(t *testing.T, ix *store.Index) {
	a, row := fixture.Must(store.OpenArchive(t.Context(), archive1, ix, store.ArchiveOptions{Write: true})), -128
	for _, end := range archivedSpans {
		var batch []store.Snapshot
		for ; row < end; row++ {
			batch = append(batch, archived(row, ix.Info().Nodes))
		}
		fixture.Must(a.Append(t.Context(), batch, store.AppendOptions{Tolerance: 0.15 * float64(end/archivedRows)}))
	}
	fixture.Must(a.Drop(t.Context(), archived(0, 0).Time))
	if err := errors.Join(a.Compact(t.Context()), a.Close()); err != nil {
		t.Fatal(err)
	}
}

func TestArchive1IsReadAndAppendedTo(t *testing.T) {
	ix := fixture.Must(store.Open(filepath.Join(format1, "graph.pwx")))
	defer ix.Close()
	if _, err := os.Stat(archive1); errors.Is(err, fs.ErrNotExist) && os.Getenv("PIECEWISE_PROMISE") != "" {
		writeArchive1(t, ix)
	}
	path := filepath.Join(t.TempDir(), "copy.pwa")
	if err := os.WriteFile(path, fixture.Must(os.ReadFile(archive1)), 0o600); err != nil {
		t.Fatal(err)
	}
	a := fixture.Must(store.OpenArchive(t.Context(), path, ix, store.ArchiveOptions{Write: true}))
	defer a.Close()
	fixture.Must(a.Append(t.Context(), []store.Snapshot{archived(archivedRows, ix.Info().Nodes)}, store.AppendOptions{}))
	row := 0
	for got, err := range a.Read(t.Context(), store.Selection{}) {
		want := archived(row, ix.Info().Nodes)
		if err != nil || got.Time.Format(time.RFC3339Nano) != want.Time.Format(time.RFC3339Nano) {
			t.Fatalf("snapshot %d is of %v: %v", row, got.Time, err)
		}
		for node, value := range want.Values {
			if got.Values[node] != value && (!math.IsNaN(value) || !math.IsNaN(got.Values[node])) {
				t.Fatalf("snapshot %d, node %d: got %v, want %v", row, node, got.Values[node], value)
			}
		}
		row++
	}
	if info, err := fixture.Must(a.Info()), a.Verify(t.Context()); err != nil || row != archivedRows+1 || info.Format != 1 || info.Tolerance != 0.15 {
		t.Errorf("read %d snapshots of %+v: %v", row, info, err)
	}
}
