package earlyheap

import (
	"syscall"
	"unsafe"
)

const (
	hugePage = 2 << 20
	// heapStep is how much of the heap the runtime maps at a time, aligned to itself.
	heapStep = 4 << 20
	// madviseCollapse is MADV_COLLAPSE of Linux 6.1, which replaces small pages in use.
	madviseCollapse = 25
)

var onHeap *[64]byte

func init() {
	onHeap = new([64]byte)
	address := uintptr(unsafe.Pointer(onHeap))
	// Both are hints, and leave the memory as it was where they fail.
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, address&^(heapStep-1), heapStep, syscall.MADV_HUGEPAGE)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, address&^(hugePage-1), hugePage, madviseCollapse)
}
