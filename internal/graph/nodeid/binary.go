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
	numbers, bound := make([]int32, count), uint64(numberBound(count))
	var number, largest int64
	at := 0
	for node := range numbers {
		// Varints of one or two bytes come mixed, so those are told apart without a branch.
		if at+1 < len(data) && data[at]&data[at+1] < 0x80 {
			long := int64(data[at] >> 7)
			zigzag := int64(data[at]&0x7f) | int64(data[at+1])<<7&-long
			number, at = number+(zigzag>>1^-(zigzag&1)), at+1+int(long)
		} else if step, width := binary.Varint(data[at:]); width > 0 {
			number, at = number+step, at+width
		} else {
			return nil, errMalformed
		}
		if uint64(number) >= bound {
			return nil, errMalformed
		}
		numbers[node], largest = int32(number), max(largest, number)
	}
	slots := make([]int32, largest+1)
	for node, number := range numbers {
		if slots[number] != 0 {
			return nil, errMalformed
		}
		slots[number] = int32(node + 1)
	}
	if at != len(data) {
		return nil, errMalformed
	}
	return &Table{numbers: numbers, slots: slots}, nil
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
