package nodeid

import (
	"encoding/binary"
	"errors"
)

const (
	numberedForm = 0 // each id as a signed varint: its difference from the one before
	textForm     = 1 // each id as a varint length and its bytes
)

var errMalformed = errors.New("the node ids are malformed")

// Bytes returns the table in the form that Parse reads.
func (t *Table) Bytes() []byte {
	if t.textual {
		data := []byte{textForm}
		for node := range t.ends {
			id := t.bytes(node)
			data = append(binary.AppendUvarint(data, uint64(len(id))), id...)
		}
		return data
	}
	data := []byte{numberedForm}
	var previous int32
	for _, number := range t.numbers {
		data = binary.AppendVarint(data, int64(number-previous))
		previous = number
	}
	return data
}

// Parse reads a table of count distinct ids.
func Parse(data []byte, count int) (*Table, error) {
	switch {
	case count < 0 || len(data) <= count:
		return nil, errMalformed
	case data[0] == numberedForm:
		return parseNumbers(data[1:], count)
	case data[0] == textForm:
		return parseText(data[1:], count)
	}
	return nil, errMalformed
}

func parseNumbers(data []byte, count int) (*Table, error) {
	t := &Table{numbers: make([]int32, count)}
	var number, largest int64
	bound := int64(numberBound(count))
	for node := range t.numbers {
		var step int64
		width := 1
		if len(data) > 0 && data[0] < 0x80 { // most steps, and twice as quick as the call
			step = int64(data[0]>>1) ^ -int64(data[0]&1)
		} else {
			step, width = binary.Varint(data)
		}
		number += step
		if width <= 0 || number < 0 || number >= bound {
			return nil, errMalformed
		}
		data = data[width:]
		t.numbers[node], largest = int32(number), max(largest, number)
	}
	t.slots = make([]int32, largest+1)
	for node, number := range t.numbers {
		if t.slots[number] != 0 {
			return nil, errMalformed
		}
		t.slots[number] = int32(node + 1)
	}
	if len(data) != 0 {
		return nil, errMalformed
	}
	return t, nil
}

func parseText(data []byte, count int) (*Table, error) {
	t := &Table{textual: true, text: make([]byte, 0, len(data)-count), ends: make([]int, count)}
	for node := range t.ends {
		length, width := binary.Uvarint(data)
		if width <= 0 || length > uint64(len(data)-width) {
			return nil, errMalformed
		}
		t.text = append(t.text, data[width:width+int(length)]...)
		t.ends[node] = len(t.text)
		data = data[width+int(length):]
	}
	if len(data) != 0 || !t.rehash() {
		return nil, errMalformed
	}
	return t, nil
}
