package query

// Band is what a monitor expected of one snapshot. Each slice has a value for every
// node, by its number, which is NaN where the monitor could not yet tell.
type Band struct {
	// Expected allows for the level of the whole snapshot, unless that is in an incident.
	Expected []float64
	// About 95% of usual values lie from Low to High.
	Low, High []float64
}

// Band returns what was expected of the snapshot that this monitor observed last.
// It is not part of the saved state, so call it only after [Monitor.Observe].
func (m *Monitor) Band() Band {
	n := len(m.order)
	all := make([]float64, 3*n)
	b := Band{all[:n:n], all[n : 2*n : 2*n], all[2*n:]}
	m.detector.Band(func(position int, expected, low, high float64) {
		node := m.order[position]
		b.Expected[node], b.Low[node], b.High[node] = expected, low, high
	})
	return b
}
