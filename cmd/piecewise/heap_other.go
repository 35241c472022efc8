//go:build !linux

package main

type hugePages struct{}

func expectHeap(int) hugePages { return hugePages{} }

func (hugePages) populate(int) {}

func addressSpace() (room int64, limited bool) { return 0, false }
