package store_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/store"
)

func TestALockedArchiveNamesItsHolder(t *testing.T) {
	h, brief := newHistory(t, 10, stream(10, 3)), 20*time.Millisecond
	refused := func(write bool, doing string) {
		t.Helper()
		_, err := store.OpenArchive(t.Context(), h.path, h.ix, store.ArchiveOptions{Write: write, Wait: brief})
		named := strings.Contains(fmt.Sprint(err), fmt.Sprint("process ", os.Getpid())) && strings.Contains(fmt.Sprint(err), doing)
		if !errors.Is(err, store.ErrBusy) || !strings.Contains(err.Error(), "waited 20ms") || runtime.GOOS == "linux" && !named {
			t.Errorf("beside one that is %s: %v", doing, err)
		}
	}
	refused(true, "writing")
	refused(false, "writing")
	time.AfterFunc(brief, func() { h.Close() })
	for range 2 {
		reader := fixture.Must(store.OpenArchive(t.Context(), h.path, h.ix, store.ArchiveOptions{}))
		defer reader.Close()
		if _, err := reader.Drop(t.Context(), tick(1)); err == nil {
			t.Error("a reader has dropped snapshots")
		}
	}
	refused(true, "reading")
}

func TestReadersBesideAWriter(t *testing.T) {
	t.Parallel()
	all := stream(20, 200)
	h := newHistory(t, 20, nil)
	var readers sync.WaitGroup
	defer readers.Wait()
	for range 2 {
		readers.Go(func() {
			for seen := 0; seen < len(all) && !t.Failed(); time.Sleep(time.Millisecond) {
				got, err := readAll(t, h.Archive, store.Selection{})
				if err != nil || len(got) < seen || !sameSnapshots(got, all[:len(got)]) {
					t.Errorf("after %d snapshots, read %d others: %v", seen, len(got), err)
				}
				seen = len(got)
			}
		})
	}
	for i := range all {
		_, err := h.Append(t.Context(), all[i:i+1], store.AppendOptions{})
		if err == nil && i%50 == 49 {
			err = h.Compact(t.Context())
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestRewritingGivesSpaceBackAndKeepsOtherBuckets(t *testing.T) {
	t.Parallel()
	all := stream(260, 1500)
	h := newHistory(t, 260, all)
	inBolt := func(work func(*bolt.Tx) error) {
		h.Close()
		db := fixture.Must(bolt.Open(h.path, 0o600, nil))
		if err := errors.Join(db.Update(work), db.View(func(tx *bolt.Tx) error { return <-tx.Check() }), db.Close()); err != nil {
			t.Fatal(err)
		}
		h.Archive = fixture.Must(store.OpenArchive(t.Context(), h.path, h.ix, store.ArchiveOptions{Write: true}))
	}
	inBolt(func(tx *bolt.Tx) error {
		return fixture.Must(fixture.Must(tx.CreateBucket([]byte("later"))).CreateBucket([]byte("inner"))).Put([]byte("key"), []byte("value"))
	})
	before := fixture.Must(h.Info()).Bytes
	fixture.Must(h.Drop(t.Context(), tick(1200)))
	if err := h.Compact(t.Context()); err != nil {
		t.Fatal(err)
	}
	if after := fixture.Must(os.Stat(h.path)).Size(); after > before/3 {
		t.Errorf("a fifth of the snapshots take %d bytes of %d", after, before)
	}
	if lost := fixture.Must(h.Repair(t.Context())); lost != 0 {
		t.Errorf("repairing an intact archive lost %d snapshots", lost)
	}
	fixture.Must(h.Append(t.Context(), all[1190:1200], store.AppendOptions{}))
	inBolt(func(tx *bolt.Tx) error {
		if got := tx.Bucket([]byte("later")).Bucket([]byte("inner")).Get([]byte("key")); string(got) != "value" {
			return fmt.Errorf("the other bucket holds %q", got)
		}
		return nil
	})
	checkHolds(t, h.Archive, all[1190:])
	h.Close()
	checkAlone(t, h.path)
}

// TestAKilledWriterLosesNothing runs itself as the writer, which prints a dot for
// each append that has returned.
func TestAKilledWriterLosesNothing(t *testing.T) {
	const variable, batch = "PIECEWISE_TEST_WRITER", 7
	all := stream(50, 1400)
	if index, path, isWriter := strings.Cut(os.Getenv(variable), "\n"); isWriter {
		a := fixture.Must(store.OpenArchive(t.Context(), path, fixture.Must(store.Open(index)), store.ArchiveOptions{Write: true}))
		for i := fixture.Must(a.Info()).Snapshots; i < len(all); i += batch {
			fixture.Must(a.Append(t.Context(), all[i:i+batch], store.AppendOptions{}))
			if fmt.Print("."); i%3 == 0 && a.Compact(t.Context()) != nil {
				break
			}
		}
		os.Exit(0)
	}
	index, path := fixture.File(t, fixture.Must(generate.Grid(5, 10)), store.BuildOptions{}), t.TempDir()+"/history.pwa"
	ix, stored := fixture.Must(store.Open(index)), 0
	defer ix.Close()
	for round := 0; round < 15 && stored < len(all); round++ {
		writer := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		writer.Env = append(os.Environ(), variable+"="+index+"\n"+path)
		out, dots := fixture.Must(writer.StdoutPipe()), make([]byte, len(all))
		if err := writer.Start(); err != nil {
			t.Fatal(err)
		}
		returned := fixture.Must(out.Read(dots))
		time.Sleep(time.Duration(round) * 300 * time.Microsecond)
		_ = writer.Process.Kill()
		more, _ := out.Read(dots)
		_ = writer.Wait()
		a := fixture.Must(store.OpenArchive(t.Context(), path, ix, store.ArchiveOptions{}))
		least := stored + (returned+more)*batch
		if stored = fixture.Must(a.Info()).Snapshots; stored < least || stored%batch != 0 {
			t.Fatalf("%d snapshots are stored, and appends of %d had returned", stored, least)
		}
		checkHolds(t, a, all[:stored])
		a.Close()
	}
}
