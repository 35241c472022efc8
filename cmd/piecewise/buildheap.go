package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
)

const (
	// A build's memory is large arrays without pointers, so a collection costs the
	// same at any size. One is due after buildGarbage, plus buildGCPercent of the heap.
	buildGarbage   = 12 << 20
	buildGCPercent = 5
	// smallGCPercent is for a build without ballast.
	smallGCPercent = 25
	// partitionBytesANode is less than any graph needs for its partition.
	partitionBytesANode = 240
)

// prepareBuildHeap readies the heap to read and index the graph at the path. It
// returns a function that puts the collector back as it was.
func prepareBuildHeap(path string) (heap hugePages, restore func()) {
	const leastFileBytes = 128 << 10
	size := int64(16 << 20) // a guess for a pipe; too much costs next to nothing
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	_, limited := addressSpace()
	before := debug.SetGCPercent(-1) // or each of the two blocks would start a collection
	percent, weight := smallGCPercent, ""
	if os.Getenv("GOGC") != "" {
		percent = before
	} else if size >= leastFileBytes && !limited && os.Getenv("GOMEMLIMIT") == "" {
		percent, weight = buildGCPercent, untouched(buildGarbage*100/buildGCPercent)
	}
	if size >= leastFileBytes {
		// A compressed edge list needs up to about 150 times its size, and a plain one 30 times.
		heap = expectHeap(int(min(256*size, 32*size+1<<30, math.MaxInt/4)))
	}
	debug.SetGCPercent(percent)
	return heap, func() {
		debug.SetGCPercent(before)
		runtime.KeepAlive(weight)
	}
}
