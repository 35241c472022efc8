package main

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"runtime"

	"golang.org/x/sys/unix"
)

// expectHeap asks for huge pages under the next so many bytes of heap. A command
// touches most of its memory just once, so faulting it in 4 KiB at a time can
// take half of the run. Go has no setting for this: we mark a block and free it
// for the allocator to reuse. Only what is then touched becomes resident.
func expectHeap(bytes int) (marked hugePages) {
	var system unix.Sysinfo_t
	if bytes < 8<<20 || unix.Sysinfo(&system) != nil {
		return marked
	}
	if _, limited := addressSpace(); limited { // the block would count in full, touched or not
		return marked
	}
	// The kernel would refuse a block near the size of its memory.
	size := min(int64(bytes), int64(system.Totalram)*int64(system.Unit)/3)
	block := pagesOf(untouched(int(size)), int(size))
	if !block.advise(0, block.bytes, unix.MADV_HUGEPAGE) {
		return marked
	}
	// The block starts where the ballast ends, most likely inside a huge page.
	if before := min(bytes, mostBallast); ballast != "" {
		pagesOf(ballast, before).advise(0, before, unix.MADV_HUGEPAGE)
	}
	runtime.GC()
	return block
}

// hugePages is a stretch of the heap that expectHeap marks.
type hugePages struct {
	start uintptr
	bytes int
}

// pagesOf takes a block from untouched, whose length as a string is not its size.
func pagesOf(block string, bytes int) hugePages {
	return hugePages{reflect.ValueOf(block).Pointer(), bytes}
}

func (h hugePages) advise(from, bytes int, advice uintptr) bool {
	_, _, errno := unix.Syscall(unix.SYS_MADVISE, h.start+uintptr(from), uintptr(bytes), advice)
	return errno == 0
}

// populate has the kernel clear the first pages, which the allocator takes first,
// before they are touched. That is work for an idle core. Pages in use keep their contents.
func (h hugePages) populate(bytes int) {
	const step = 2 << 20 // the call holds off whoever maps memory meanwhile
	for done := 0; done+step <= min(bytes, h.bytes); done += step {
		if !h.advise(done, step, unix.MADV_POPULATE_WRITE) {
			return // a kernel before 5.14
		}
	}
}

// addressSpace returns how many more bytes the process may map, if ulimit -v or
// -d sets a limit. Go ends a program that passes it, with no error to catch.
func addressSpace() (room int64, limited bool) {
	room = math.MaxInt64
	// The first of a process's sizes is all that is mapped, and the sixth its data.
	for field, resource := range map[int]int{0: unix.RLIMIT_AS, 5: unix.RLIMIT_DATA} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) != nil || limit.Cur >= math.MaxInt64 {
			continue
		}
		var pages [6]int64
		if status, err := os.ReadFile("/proc/self/statm"); err == nil {
			_, _ = fmt.Sscan(string(status), &pages[0], &pages[1], &pages[2], &pages[3], &pages[4], &pages[5]) // zeros overstate the room
		}
		room, limited = min(room, int64(limit.Cur)-pages[field]*int64(os.Getpagesize())), true
	}
	return room, limited
}
