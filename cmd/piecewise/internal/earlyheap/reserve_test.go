//go:build linux && (amd64 || arm64) && !purego

package earlyheap

import (
	"runtime"
	"runtime/debug"
	"syscall"
	"testing"
	"time"
)

// Reserve rests on how the runtime treats stacks, which a new Go could change.
func TestReserveGrowsTheHeapAndGivesItBack(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if isLimited(syscall.RLIMIT_AS) || isLimited(syscall.RLIMIT_DATA) {
		t.Skip("nothing is reserved under a limit on memory")
	}
	Reserve()
	for range 5000 { // the goroutine ends in its own time
		if runtime.ReadMemStats(&after); after.HeapSys >= Reserved {
			break
		}
		time.Sleep(time.Millisecond)
	}
	if after.HeapSys < Reserved || after.NumGC != before.NumGC {
		t.Errorf("%d bytes are in the heap, after %d collections", after.HeapSys, after.NumGC-before.NumGC)
	}
}
