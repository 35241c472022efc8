package signalfile

import (
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/storage/spill"
)

// tileValues is how many values a spool gathers before it writes them. Tests lower it.
var tileValues = 1 << 21

// spool transposes a wide table on disk, so that a stream need not hold it. Its rows
// are gathered in tiles, and each tile is written column by column.
type spool struct {
	file  spill.File
	rows  int       // in a tile
	tile  []float64 // nil once all are written
	nodes []int32   // of every row so far
}

// startSpool sends a group's values to a spool, if they fill several tiles. Rows
// that are added up stay in memory, as they may be many more than the nodes.
func (s *sheet) startSpool(g *group) {
	const fewestSignals = 8
	if width := len(g.signals); s.maySpool && s.opts.Duplicates == "" && width >= fewestSignals && width/2 > tileValues/s.size {
		rows := max(1, tileValues/width)
		s.spool = &spool{rows: rows, tile: make([]float64, rows*width)}
		for slot, sig := range g.signals {
			sig.slot = slot
		}
	}
}

// spoolRow stores the only row of a node.
func (s *sheet) spoolRow(g *group, node int, values []float64) error {
	p := s.spool
	row := len(p.nodes) % p.rows
	for slot, value := range values {
		p.tile[slot*p.rows+row] = value
		if sig := g.signals[slot]; !sig.spooled && !math.IsNaN(value) {
			if err := s.allocate(sig); err != nil {
				return err
			}
		}
	}
	if p.nodes = append(p.nodes, int32(node)); row == p.rows-1 {
		p.file.Append(p.tile)
	}
	return nil
}

// endSpool writes the last tile. The expected values are needed throughout, so it
// takes them back.
func (s *sheet) endSpool() (err error) {
	p := s.spool
	if p == nil {
		return nil
	}
	if len(p.nodes)%p.rows > 0 {
		p.file.Append(p.tile)
	}
	if p.tile = nil; s.expected != nil {
		s.expected.values, err = s.valuesOf(s.expected)
		s.expected.spooled = false
	}
	return err
}

// valuesOf returns a signal's values, in a new slice if they are in the spool.
func (s *sheet) valuesOf(sig *signal) ([]float64, error) {
	if !sig.spooled {
		return sig.values, nil
	}
	p := s.spool
	values, column := slices.Repeat([]float64{math.NaN()}, s.size), make([]float64, p.rows)
	for tile := 0; tile*p.rows < len(p.nodes); tile++ {
		nodes := p.nodes[tile*p.rows : min((tile+1)*p.rows, len(p.nodes))]
		if err := p.file.Read(column[:len(nodes)], tile, sig.slot*p.rows); err != nil {
			return nil, s.Errorf(0, "%w", err)
		}
		for row, node := range nodes {
			values[node] = column[row]
		}
	}
	return values, nil
}

// unspool returns the finished values of the next signal of a stream.
func (s *sheet) unspool() ([]float64, error) {
	sig := s.signals[0]
	values, err := s.valuesOf(sig)
	if s.signals = s.signals[1:]; len(s.signals) == 0 {
		s.spool.file.Close()
	}
	if err == nil && s.absentIsZero() && sig.takesZeros() {
		for node, absent := range s.isAbsent {
			if absent {
				values[node] = 0
			}
		}
	}
	return values, err
}
