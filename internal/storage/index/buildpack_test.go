package index

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/linalg/format1"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/storage/packed"
)

func TestPanelsPackAsSingleVectorsDo(t *testing.T) {
	const lo = 100
	random := rand.New(rand.NewPCG(1, 1))
	var packer panelPacker
	for _, n := range []int{33, 64, 95, 3000} {
		rows := make([]simd.Row, n)
		for v := range rows {
			for j := 1; j < simd.Lanes; j++ { // from zero through smooth to noise
				rows[v][j] = math.Sin(float64(v*j)/float64(n)) + random.NormFloat64()*math.Pow(4, float64(j-14))
			}
		}
		for _, ends := range [][]int32{nil, {lo + 1, lo + 20, int32(lo + n)}} {
			for _, lanes := range [][2]int{{1, 10}, {0, simd.Lanes}, {0, 1}} {
				var atoms, sketches []byte
				for j := lanes[0]; j < lanes[1]; j++ {
					values := make([]float64, n)
					for v := range values {
						values[v] = rows[v][j]
					}
					if atoms = appendPacked(atoms, values); ends != nil {
						sketches = appendPacked(sketches, sketch(values, lo, ends))
					}
				}
				packer.pack(rows, lanes[0], lanes[1], lo, ends)
				if !bytes.Equal(packer.atoms, atoms) || !bytes.Equal(packer.sketches, sketches) {
					t.Errorf("%d rows, lanes %v, cells %v: the bytes differ", n, lanes, ends)
				}
			}
		}
	}
}

func appendPacked(data []byte, values []float64) []byte {
	vector := make([]byte, packed.Size(len(values)))
	format1.Pack(vector, values)
	return append(data, vector...)
}
