// Package earlyheap, once imported, puts the start of Go's heap on huge pages.
//
// Initializing the other packages touches some hundred small pages, and on a virtual
// machine their faults are a fifth of the time that a short command takes. This
// package imports little but os, so that it is initialized before most of them.
package earlyheap

// Reserved is how many bytes [Reserve] marks.
const Reserved = 128 << 20
