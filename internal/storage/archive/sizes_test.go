package archive

import (
	"math"
	"slices"
	"testing"
	"time"
)

func TestBlocksWidenWhereFewNodesHaveValues(t *testing.T) {
	for apart, want := range map[int]int{1: 8, 4: 32, 1000: 128} {
		values, rows := slices.Repeat([]float64{math.NaN()}, 2000), make([]row, usualRows)
		for node := 0; node < len(values); node += apart {
			values[node] = 1
		}
		for i := range rows {
			rows[i] = row{stamp: stamp{time: time.Unix(int64(300*i), 0)}, values: values}
		}
		if got := blockWidth(rows); got != want {
			t.Errorf("with a sensor at every %d nodes, a block has %d, not %d", apart, got, want)
		}
	}
}
