//go:build linux && (amd64 || arm64) && !purego

package earlyheap

import (
	"runtime"
	"syscall"
	"unsafe"
)

// growStack does nothing, in a frame that Go would not allow.
func growStack()

// Reserve asks for huge pages under the next [Reserved] bytes of heap, and reports
// whether it could.
//
// The heap loses such a mark where it grows, so it must grow first: by a block that
// is then freed. Freeing takes a collection, a seventh of a query on 250,000 nodes,
// unless the block is a goroutine's stack, which returns to the heap when it ends.
func Reserve() bool {
	marked := make(chan bool, 1)
	go func() {
		growStack()
		var local byte
		start := (uintptr(unsafe.Pointer(&local)) - Reserved) &^ (hugePage - 1)
		_, _, errno := syscall.RawSyscall(syscall.SYS_MADVISE, start, Reserved, syscall.MADV_HUGEPAGE)
		marked <- errno == 0
	}()
	defer runtime.Gosched() // for the goroutine to end
	return <-marked
}
