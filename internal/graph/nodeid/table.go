// Package nodeid numbers node ids, without a string or a pointer for each.
package nodeid

import (
	"hash/maphash"
	"math/bits"
	"strconv"
)

var seed = maphash.MakeSeed()

// Table numbers distinct ids from 0 in the order of their arrival. The zero
// value is empty. While every id is a smallish plain integer it keeps them as
// numbers, which are found without hashing.
type Table struct {
	textual bool
	numbers []int32 // the ids, until textual
	text    []byte  // the ids end to end, once textual
	ends    []int
	slots   []int32 // a node plus 1, or 0; indexed by the number or by a hash
}

// Len returns the number of ids.
func (t *Table) Len() int { return len(t.numbers) + len(t.ends) }

// ID returns the id of a node.
func (t *Table) ID(node int) string {
	if t.textual {
		return string(t.bytes(node))
	}
	return strconv.Itoa(int(t.numbers[node]))
}

// Append appends a node's id to dst.
func (t *Table) Append(dst []byte, node int) []byte {
	if t.textual {
		return append(dst, t.bytes(node)...)
	}
	return strconv.AppendInt(dst, int64(t.numbers[node]), 10)
}

// Lookup returns the node that has the id.
func (t *Table) Lookup(id string) (node int, ok bool) {
	if t.textual {
		node = int(*t.slot(id)) - 1
		return node, node >= 0
	}
	number, plain := plainInteger(id)
	if !plain || number >= len(t.slots) {
		return -1, false
	}
	node = int(t.slots[number]) - 1
	return node, node >= 0
}

// LookupAll sets the node of each id, or -1. Until then nodes holds the number that
// each id is the plain spelling of, or -1 if the caller does not know of one.
func (t *Table) LookupAll(ids []string, nodes []int32) {
	nodes = nodes[:len(ids)]
	if t.textual {
		t.lookupTexts(ids, nodes)
		return
	}
	for i, number := range nodes {
		if uint(number) < uint(len(t.slots)) {
			nodes[i] = t.slots[number] - 1
		} else {
			node, _ := t.Lookup(ids[i])
			nodes[i] = int32(node)
		}
	}
}

// lookupTexts reads the slots in a loop of its own, where their cache misses overlap.
func (t *Table) lookupTexts(ids []string, nodes []int32) {
	mask := uint64(len(t.slots) - 1)
	for i, id := range ids {
		nodes[i] = int32(maphash.String(seed, id) & mask)
	}
	for i, slot := range nodes {
		nodes[i] = t.slots[uint32(slot)] - 1
	}
	for i, node := range nodes {
		if node >= 0 && string(t.bytes(int(node))) != ids[i] {
			nodes[i] = *t.slot(ids[i]) - 1
		}
	}
}

// Add numbers an id that the table does not hold. It keeps no reference to id.
func (t *Table) Add(id string) int {
	node := t.Len()
	if !t.textual {
		if number, plain := plainInteger(id); plain && number < numberBound(node) {
			if number >= len(t.slots) {
				t.slots = append(t.slots, make([]int32, number+1-len(t.slots))...)
			}
			t.numbers = append(t.numbers, int32(number))
			t.slots[number] = int32(node + 1)
			return node
		}
		t.becomeTextual()
	}
	if 2*node >= len(t.slots) {
		t.rehash()
	}
	*t.slot(id) = int32(node + 1)
	t.text = append(t.text, id...)
	t.ends = append(t.ends, len(t.text))
	return node
}

// numberBound keeps the table of numbers in proportion to the count of ids.
func numberBound(count int) int { return 4*count + 1<<21 }

func (t *Table) becomeTextual() {
	for _, number := range t.numbers {
		t.text = strconv.AppendInt(t.text, int64(number), 10)
		t.ends = append(t.ends, len(t.text))
	}
	t.textual, t.numbers, t.slots = true, nil, nil
}

// rehash resizes the hash table and reports whether the ids are distinct.
func (t *Table) rehash() (distinct bool) {
	t.slots = make([]int32, 2<<bits.Len(uint(len(t.ends))))
	for node := range t.ends {
		slot := t.slot(string(t.bytes(node)))
		if *slot != 0 {
			return false
		}
		*slot = int32(node + 1)
	}
	return true
}

// slot returns the slot that holds id, or the free one where it belongs.
func (t *Table) slot(id string) *int32 {
	mask := uint64(len(t.slots) - 1)
	for i := maphash.String(seed, id); ; i++ {
		slot := &t.slots[i&mask]
		if *slot == 0 || string(t.bytes(int(*slot-1))) == id {
			return slot
		}
	}
}

func (t *Table) bytes(node int) []byte {
	if node == 0 {
		return t.text[:t.ends[0]]
	}
	return t.text[t.ends[node-1]:t.ends[node]]
}

// plainInteger parses an id that its number would print as again.
func plainInteger(id string) (number int, plain bool) {
	if id == "" || len(id) > 9 || id[0] == '0' && len(id) > 1 {
		return 0, false
	}
	for i := range len(id) {
		digit := id[i] - '0'
		if digit > 9 {
			return 0, false
		}
		number = 10*number + int(digit)
	}
	return number, true
}
