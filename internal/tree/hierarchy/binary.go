package hierarchy

import (
	"encoding/binary"
	"errors"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/tree/partition"
)

// depthLimit is far above what either partition accepts, and keeps recursion safe.
const depthLimit = 1 << 20

var errMalformed = errors.New("the tree is malformed")

// Bytes returns the splits in preorder, each a varint of twice the size of its
// first child, plus 1 if it is loose.
func (t *Tree) Bytes() []byte {
	data := make([]byte, 0, len(t.splits)*9/8)
	for i, s := range t.splits {
		value := uint64(s.Mid-s.Lo) << 1
		if t.loose[i] {
			value++
		}
		data = binary.AppendUvarint(data, value)
	}
	return data
}

// Parse reads what Bytes wrote, given the node at each position.
func Parse(data []byte, order []int32) (*Tree, error) {
	if len(order) == 0 {
		return nil, errMalformed
	}
	result := partition.Result{Order: order, Left: make([]int32, len(order)-1), Loose: make([]bool, len(order)-1)}
	for i := range result.Left {
		value, width := binary.Uvarint(data)
		if width <= 0 || value>>1 >= uint64(len(order)) {
			return nil, errMalformed
		}
		result.Left[i], result.Loose[i], data = int32(value>>1), value&1 == 1, data[width:]
	}
	if len(data) != 0 {
		return nil, errMalformed
	}
	return assemble(result)
}

// assemble checks a partition and lays out its ranges.
func assemble(result partition.Result) (*Tree, error) {
	n, order := len(result.Order), result.Order
	splits := make([]Split, n) // and a spare one
	t := &Tree{order: order, splits: splits[: n-1 : n-1], loose: result.Loose}
	seen := make([]uint64, n/64+1)
	for _, node := range t.order {
		if uint32(node) >= uint32(n) || seen[node>>6]>>(node&63)&1 != 0 {
			return nil, errMalformed
		}
		seen[node>>6] |= 1 << (node & 63)
	}
	t.positions = sync.OnceValue(func() []int32 {
		positions := make([]int32, n)
		for position, node := range order {
			positions[node] = int32(position)
		}
		return positions
	})
	if n > 1 {
		t.splits[0].Hi = int32(n)
	}
	// A split is filled in by its parent, which leaves the depth in Mid.
	for i, left := range result.Left {
		s := &t.splits[i]
		depth, mid := s.Mid+1, s.Lo+left
		if left < 1 || mid >= s.Hi || depth > depthLimit {
			return nil, errMalformed
		}
		s.Mid, t.depth = mid, max(t.depth, int(depth))
		// A leaf has no split. Writing it to the spare one is quicker than a branch that cannot be predicted.
		first, second := i+1, i+int(left)
		first += (n - 1 - first) & int((left-2)>>31)
		second += (n - 1 - second) & int((s.Hi-mid-2)>>31)
		splits[first], splits[second] = Split{s.Lo, depth, mid}, Split{mid, depth, s.Hi}
	}
	return t, nil
}
