package nodeid

import (
	"slices"
	"strconv"
	"testing"
)

func check(t *testing.T, table *Table, ids []string) {
	t.Helper()
	for node, id := range ids {
		if got, ok := table.Lookup(id); !ok || got != node || table.ID(node) != id {
			t.Fatalf("%q is node %d (%v) and node %d is %q", id, got, ok, node, table.ID(node))
		}
	}
	absent := []string{"", "07", "+7", "7.0", "999999999", "x"}
	all := slices.Concat(ids, absent)
	nodes := slices.Repeat([]int32{-1}, len(all))
	nodes[3] = 21 // the number of that id, which the caller may know
	table.LookupAll(all, nodes)
	for i, id := range all {
		if node, ok := table.Lookup(id); ok != (i < len(ids)) || node != int(nodes[i]) {
			t.Fatalf("%q is node %d (%v) alone, and node %d among others", id, node, ok, nodes[i])
		}
	}
}

func TestIDsSurviveEitherForm(t *testing.T) {
	var numbers []string
	for i := range 500 {
		numbers = append(numbers, strconv.Itoa(i*7%1000))
	}
	for _, last := range []string{"1000", "007", "-1", "123456789", "9223372036854775807", "Zürich"} {
		ids := slices.Concat(numbers, []string{last, "1001"})
		var table Table
		for _, id := range ids {
			table.Add(id)
		}
		check(t, &table, ids)
		parsed, err := Parse(table.Bytes(), len(ids))
		if err != nil {
			t.Fatal(err)
		}
		check(t, parsed, ids)
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte{numberedForm, 2, 2, 6}, 3)
	f.Add([]byte{numberedForm, 2, 0}, 2)
	f.Add([]byte{textForm, 1, 'a', 2, 'b', 'c'}, 2)
	f.Add([]byte{textForm, 1, 'a', 1, 'a'}, 2)
	f.Fuzz(func(t *testing.T, data []byte, count int) {
		table, err := Parse(data, count)
		if err != nil {
			return
		}
		for node := range count {
			if got, ok := table.Lookup(table.ID(node)); !ok || got != node {
				t.Fatalf("node %d comes back as %d", node, got)
			}
		}
	})
}
