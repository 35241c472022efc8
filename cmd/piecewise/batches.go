package main

import "sync"

// batchValues is how many values of a large input a query reads at a time. Tests lower it.
var batchValues = 1 << 22

// batches holds the last two batches of signals that were asked for, since
// workers may be on either side of a border. An archive is locked only while one is read.
type batches struct {
	size int // in snapshots
	read func(first int) ([][]float64, error)

	mu   sync.Mutex
	held [2]batch
}

type batch struct {
	first  int
	values [][]float64
}

// values returns those of a signal. It is quickest if they are asked for in order.
func (in *input) values(signal int) ([]float64, error) {
	b := in.batches
	if b == nil {
		return in.signals.Values[signal], nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	first := signal - signal%b.size
	for _, held := range b.held {
		if held.values != nil && held.first == first {
			return held.values[signal-first], nil
		}
	}
	values, err := b.read(first)
	if err != nil {
		return nil, err
	}
	b.held = [2]batch{{first, values}, b.held[0]}
	return values[signal-first], nil
}
