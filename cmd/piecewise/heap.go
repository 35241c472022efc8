package main

import (
	"os"
	"runtime/debug"
	"strings"
	"time"

	"github.com/piecewise-graph/piecewise/cmd/piecewise/internal/earlyheap"
)

const (
	// queryBytesANode is about what the hungriest query allocates for one signal.
	queryBytesANode = 400
	// leastQueryHeap holds the garbage of a few dozen signals on a small graph.
	leastQueryHeap = 32 << 20
	// mostBallast bounds the garbage that waits for a collection because of the ballast.
	mostBallast = 64 << 20
	// shortCommand is how long nothing is collected, which is all the time that many commands take.
	shortCommand = 60 * time.Millisecond
	// serviceBallast is the garbage of a dozen quick requests on a small graph.
	serviceBallast = 16 << 20
)

// ballast is never touched, so it takes no memory, but the collector counts it as
// live. Without it a command that allocates 40 MiB in all would collect four times.
var ballast string

// untouched allocates a block of the heap without making it resident. With make,
// the runtime clears the whole block if it happens to start on a page used before.
func untouched(bytes int) string {
	var block strings.Builder
	block.Grow(bytes)
	block.WriteByte(0)
	return block.String()
}

// prepareQueryHeap readies the heap of a process that runs one command's queries on
// a graph, with signals from the path. For little work that would cost more than it saves.
func prepareQueryHeap(command string, nodes int, path string) {
	const leastNodes, leastFileBytes = 20_000, 128 << 10
	if _, limited := addressSpace(); limited || len(os.Args) < 2 || os.Args[1] != command {
		return
	}
	if info, err := os.Stat(path); nodes < leastNodes && (err != nil || info.Size() < leastFileBytes) {
		return
	}
	percent, bytes := debug.SetGCPercent(-1), queryBytesANode*nodes
	restore := func() { debug.SetGCPercent(percent) }
	if bytes <= earlyheap.Reserved && earlyheap.Reserve() {
		time.AfterFunc(shortCommand, func() {
			ballast = untouched(leastQueryHeap)
			restore()
		})
		return
	}
	ballast = untouched(min(max(bytes, leastQueryHeap), mostBallast))
	expectHeap(max(bytes, 2*leastQueryHeap)) // after its first collection the heap grows by the live data too
	restore()
}

// prepareServiceHeap makes a service on a small graph collect after a dozen requests or more,
// not after every few, which would take a third of the time of the quick ones.
func prepareServiceHeap() {
	if _, limited := addressSpace(); !limited && ballast == "" && os.Getenv("GOGC")+os.Getenv("GOMEMLIMIT") == "" {
		ballast = untouched(serviceBallast)
	}
}
