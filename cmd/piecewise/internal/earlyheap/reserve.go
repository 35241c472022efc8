//go:build linux && (amd64 || arm64) && !purego

package earlyheap

import (
	"math"
	"os"
	"runtime"
	"slices"
	"sync"
	"syscall"
	"unsafe"
)

// madvisePopulate is MADV_POPULATE_WRITE of Linux 5.14. Pages in use keep their contents.
const madvisePopulate = 23

// growStack does nothing, in a frame that Go would not allow.
func growStack()

// Reserve asks for huge pages under the next [Reserved] bytes of heap, once, and
// reports whether it could.
func Reserve() bool { return reserved() != 0 }

// reserved returns the start of those bytes, or 0.
//
// The heap loses such a mark where it grows, so it must grow first: by a block that
// is then freed. Freeing takes a collection, a seventh of a query on 250,000 nodes,
// unless the block is a goroutine's stack, which returns to the heap when it ends.
var reserved = sync.OnceValue(func() uintptr {
	if isLimited(syscall.RLIMIT_AS) || isLimited(syscall.RLIMIT_DATA) { // the block would count in full
		return 0
	}
	marked := make(chan uintptr, 1)
	go func() {
		growStack()
		var local byte
		start := (uintptr(unsafe.Pointer(&local)) - Reserved) &^ (hugePage - 1)
		if !advise(start, Reserved, syscall.MADV_HUGEPAGE) {
			start = 0
		}
		marked <- start
	}()
	defer runtime.Gosched() // for the goroutine to end
	return <-marked
})

func isLimited(resource int) bool {
	var limit syscall.Rlimit
	return syscall.Getrlimit(resource, &limit) != nil || limit.Cur < math.MaxInt64
}

// Packages are initialized on one core. Another can meanwhile have the kernel clear
// the pages that a query is about to need.
func init() {
	if len(os.Args) > 3 && slices.Contains([]string{"top", "encode", "localize", "segment", "denoise"}, os.Args[1]) {
		go populateFor(os.Args[2:])
	}
}

// populateFor takes the largest file among the arguments for the size of the work. Small
// work needs no huge pages, and that past the reserve gets its own.
func populateFor(args []string) {
	const leastBytes, mostBytes, mostPopulated = 4 << 20, 56 << 20, 44 << 20
	var largest int64
	for _, arg := range args {
		if info, err := os.Stat(arg); err == nil {
			largest = max(largest, info.Size())
		}
	}
	if largest < leastBytes || largest > mostBytes || !Reserve() {
		return
	}
	// One page at a time, since the call holds off whoever maps memory meanwhile.
	for done := int64(0); done < min(largest, mostPopulated) && advise(reserved()+uintptr(done), hugePage, madvisePopulate); {
		done += hugePage
	}
}
