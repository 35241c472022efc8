//go:build linux && (amd64 || arm64) && !purego

package earlyheap

import (
	"runtime"
	"runtime/debug"
	"testing"
)

// Reserve rests on how the runtime treats stacks, which a new Go could change.
func TestReserveGrowsTheHeapAndGivesItBack(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	Reserve()
	for runtime.ReadMemStats(&after); after.StackInuse > Reserved/2; runtime.ReadMemStats(&after) {
		runtime.Gosched()
	}
	if after.HeapIdle < Reserved || after.NumGC != before.NumGC {
		t.Errorf("%d bytes of heap are free, after %d collections", after.HeapIdle, after.NumGC-before.NumGC)
	}
}
