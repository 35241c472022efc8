package main

import (
	"fmt"
	"math"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// expectHeap asks for huge pages under the next so many bytes of heap. A command
// touches most of its memory just once, so faulting it in 4 KiB at a time can
// take half of the run. Go has no setting for this: we mark a block and free it
// for the allocator to reuse. Only what is then touched becomes resident.
func expectHeap(bytes int) {
	var system unix.Sysinfo_t
	if bytes < 8<<20 || unix.Sysinfo(&system) != nil {
		return
	}
	if _, limited := addressSpace(); limited { // the block would count in full, touched or not
		return
	}
	// The kernel would refuse a block near the size of its memory.
	size := min(int64(bytes), int64(system.Totalram)*int64(system.Unit)/3)
	if unix.Madvise(make([]byte, size), unix.MADV_HUGEPAGE) == nil {
		// The block starts where the ballast ends, most likely inside a huge page.
		_ = unix.Madvise(ballast, unix.MADV_HUGEPAGE) // only a hint
		runtime.GC()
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
