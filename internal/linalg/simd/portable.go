package simd

import "encoding/binary"

func (r *Row) addScaled(scale float64, x *Row) {
	for j := range r {
		r[j] += scale * x[j]
	}
}

func gramPortable(sum *Square, a, b []Row) {
	for v := range a {
		for i := range sum {
			sum[i].addScaled(a[v][i], &b[v])
		}
	}
}

func multiplyPortable(dst, src []Row, m *Square, accumulate bool) {
	for v := range src {
		var row Row
		if accumulate {
			row = dst[v]
		}
		for i := range m {
			row.addScaled(src[v][i], &m[i])
		}
		dst[v] = row
	}
}

func forwardPortable(x []Row, lo int, f *Elimination) {
	shares := &f.Shares
	for k, v := range f.Nodes {
		for e := shares.Offsets[k]; e < shares.Offsets[k+1]; e++ {
			x[int(shares.Indices[e])-lo].addScaled(shares.Values[e], &x[int(v)-lo])
		}
	}
}

func backwardPortable(x []Row, lo int, f *Elimination) {
	shares := &f.Shares
	for k := len(f.Nodes) - 1; k >= 0; k-- {
		var row Row
		own := &x[int(f.Nodes[k])-lo]
		row.addScaled(f.InversePivots[k], own)
		for e := shares.Offsets[k]; e < shares.Offsets[k+1]; e++ {
			row.addScaled(shares.Values[e], &x[int(shares.Indices[e])-lo])
		}
		*own = row
	}
}

func laplacianPortable(dst, x []Row, g *Sparse, lo, first int) {
	for i := range dst {
		var row Row
		own := &x[first+i]
		for e := g.Offsets[lo+first+i]; e < g.Offsets[lo+first+i+1]; e++ {
			u, weight := int(g.Indices[e])-lo, 1.0
			if u < 0 || u >= len(x) {
				continue
			}
			if g.Values != nil {
				weight = g.Values[e]
			}
			other := &x[u]
			for j := range row {
				row[j] += weight * (own[j] - other[j])
			}
		}
		dst[i] = row
	}
}

// BlockScale returns the offset and step of the block that starts data.
func BlockScale(data []byte) (offset, step float64) {
	return BaseUnit * float64(int16(binary.LittleEndian.Uint16(data))), float64(binary.LittleEndian.Uint16(data[2:]))
}

func dotBlocksPortable(blocks []byte, x []float64) (sum float64) {
	for ; len(x) > 0; blocks, x = blocks[BlockBytes:], x[BlockLen:] {
		offset, step := BlockScale(blocks)
		for i, level := range blocks[BlockHeader:BlockBytes] {
			sum += (offset + step*float64(int8(level))) * x[i]
		}
	}
	return sum
}

func addBlocksPortable(x []float64, scale float64, blocks []byte) {
	for ; len(x) > 0; blocks, x = blocks[BlockBytes:], x[BlockLen:] {
		offset, step := BlockScale(blocks)
		for i, level := range blocks[BlockHeader:BlockBytes] {
			x[i] += scale * (offset + step*float64(int8(level)))
		}
	}
}

func addConstantPortable(x []float64, constant float64) {
	for i := range x {
		x[i] += constant
	}
}

func runningMomentsPortable(before []Moments, x []float64) {
	before[0] = Moments{}
	for g := range len(x) / GroupLen {
		var group Moments
		for _, value := range x[g*GroupLen:][:GroupLen] {
			group = group.Plus(Moments{value, value * value})
		}
		before[g+1] = before[g].Plus(group)
	}
}
