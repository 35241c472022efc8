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
	advise(address&^(heapStep-1), heapStep, syscall.MADV_HUGEPAGE)
	advise(address&^(hugePage-1), hugePage, madviseCollapse)
}

// advise gives the kernel a hint. Where that fails, the memory stays as it was.
func advise(start, bytes, advice uintptr) bool {
	_, _, errno := syscall.Syscall(syscall.SYS_MADVISE, start, bytes, advice)
	return errno == 0
}
