package store_test

import (
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/store"
)

// wornArchive is a closed archive with branch pages, short spans and stale pages.
type wornArchive struct {
	history
	all   []store.Snapshot
	whole []byte
}

func newWornArchive(tb testing.TB, nodes, bulk int) wornArchive {
	all := stream(nodes, bulk+46)
	w := wornArchive{history: newHistory(tb, nodes, all[:bulk]), all: all}
	for rest := range slices.Chunk(all[bulk:len(all)-1], 1) {
		fixture.Must(w.Append(tb.Context(), rest, store.AppendOptions{}))
	}
	w.Close()
	w.whole = fixture.Must(os.ReadFile(w.path))
	return w
}

func (w wornArchive) open(t *testing.T, content []byte, write bool) (*store.Archive, error) {
	if err := os.WriteFile(w.path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return store.OpenArchive(t.Context(), w.path, w.ix, store.ArchiveOptions{Write: write})
}

// refuses checks that a file gives the right snapshots or says that it is damaged,
// and that an append does it no further harm.
func (w wornArchive) refuses(t *testing.T, content []byte) bool {
	a, err := w.open(t, content, true)
	if err != nil {
		if !errors.Is(err, store.ErrCorrupt) {
			t.Fatalf("opening gave %v", err)
		}
		return true
	}
	defer a.Close()
	stored := len(w.all) - 1
	before, errBefore := readAll(t, a, store.Selection{})
	if !sameSnapshots(before, w.all[:len(before)]) || len(before) != stored && !errors.Is(errBefore, store.ErrCorrupt) {
		t.Fatalf("read %d snapshots of %d, not all right: %v", len(before), stored, errBefore)
	}
	if errBefore != nil && !errors.Is(a.Verify(t.Context()), store.ErrCorrupt) {
		t.Fatalf("Verify misses %v", errBefore)
	}
	if _, err := a.Append(t.Context(), w.all[stored:], store.AppendOptions{}); err == nil {
		stored++
	} else if !errors.Is(err, store.ErrCorrupt) {
		t.Fatalf("appending gave %v", err)
	}
	if after, err := readAll(t, a, store.Selection{}); !sameSnapshots(after, w.all[:len(after)]) || len(after) < len(before) || err == nil && len(after) != stored {
		t.Fatalf("an append turned %d readable snapshots into %d: %v", len(before), len(after), err)
	}
	return errBefore != nil
}

func TestADamagedArchiveIsRightOrSaysSo(t *testing.T) {
	t.Parallel()
	w, random, refused := newWornArchive(t, 100, 0), rand.New(rand.NewPCG(7, 8)), 0
	const trials = 500
	for trial := range trials {
		content, at := slices.Clone(w.whole), random.IntN(len(w.whole))
		switch page, other := at&^4095, random.IntN(len(content))&^4095; trial % 10 {
		case 0:
			content = content[:at]
		case 1:
			clear(content[page : page+4096])
		case 2:
			copy(content[page+8:page+4096], content[other+8:]) // a stale or misplaced page
		case 3, 4:
			content[at] ^= 1 << random.IntN(8)
		default:
			content[page+random.IntN(40+trial/2)] ^= 1 << random.IntN(8)
		}
		if w.refuses(t, content) {
			refused++
		}
	}
	if refused < trials/10 {
		t.Errorf("only %d damaged files were refused", refused)
	}
}

func TestLosingAMetaPageLosesNoAppend(t *testing.T) {
	t.Parallel()
	w := newWornArchive(t, 10, 0)
	for page := range 2 {
		content := slices.Clone(w.whole)
		if clear(content[page*4096:][:4096]); w.refuses(t, content) {
			t.Errorf("without meta page %d it cannot be read", page)
		}
	}
}

func TestALoopOfPagesInAnArchive(t *testing.T) {
	t.Parallel()
	w := newWornArchive(t, 400, 0)
	content := slices.Clone(w.whole)
	for at := 2 * 4096; at < len(content); at += 4096 {
		if page := content[at:]; binary.LittleEndian.Uint64(page) == uint64(at/4096) && page[8] == 1 {
			copy(page[24:32], page) // a branch becomes its own first child
		}
	}
	if _, err := w.open(t, content, false); !errors.Is(err, store.ErrCorrupt) || !strings.Contains(err.Error(), "loop") {
		t.Errorf("got %v", err)
	}
}

func TestUndamagedTimesAreReadAndRepaired(t *testing.T) {
	t.Parallel()
	w := newWornArchive(t, 260, 1536)
	stored := w.all[:len(w.all)-1]
	secondSpan := binary.BigEndian.AppendUint64(nil, uint64(tick(1023).Unix())^1<<63)
	for name, mark := range map[string]string{"chunk": "\x00\x00\x00\x00\x00\x00\x00\x02\x00\x00\x00\x01\x94\xa3pwa", "span": string(secondSpan) + "\x00\x00\x00\x00\x94\xa3pwa"} {
		a := fixture.Must(w.open(t, []byte(strings.ReplaceAll(string(w.whole), mark+"\x01", mark+"\x00")), true))
		if got, err := readAll(t, a, store.Selection{}); !errors.Is(err, store.ErrCorrupt) || !sameSnapshots(got, stored[:512]) {
			t.Errorf("%s: read %d snapshots, then %v", name, len(got), err)
		}
		if got, err := readAll(t, a, store.Selection{From: tick(1024)}); err != nil || !sameSnapshots(got, stored[1024:]) {
			t.Errorf("%s: after the damage, read %d snapshots: %v", name, len(got), err)
		}
		if err := a.Verify(t.Context()); err == nil || !strings.HasSuffix(err.Error(), "512 of its 1581 snapshots cannot be read: those after 2024-01-02T18:35:00 up to 2024-01-04T13:15:00") {
			t.Errorf("%s: Verify gave %v", name, err)
		}
		if lost := fixture.Must(a.Repair(t.Context())); lost != 512 {
			t.Errorf("%s: Repair lost %d snapshots", name, lost)
		}
		checkHolds(t, a, slices.Concat(stored[:512], stored[1024:]))
		fixture.Must(a.Append(t.Context(), w.all, store.AppendOptions{}))
		checkHolds(t, a, w.all)
		a.Close()
	}
}

func FuzzDamagedArchive(f *testing.F) {
	w := newWornArchive(f, 100, 0)
	f.Add(uint32(8192+8), []byte{1, 0, 0, 0})
	f.Add(uint32(5*4096+16), []byte{0xff, 0xff, 0xff, 0x7f})
	f.Fuzz(func(t *testing.T, at uint32, patch []byte) {
		content := slices.Clone(w.whole)
		copy(content[int(at)%len(content):], patch)
		w.refuses(t, content)
	})
}
