//go:build !linux || !(amd64 || arm64) || purego

package earlyheap

// Reserve reports that it cannot ask for huge pages here.
func Reserve() bool { return false }
