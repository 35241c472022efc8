package shape

// Corners labels nodes by the streets that meet there, as in "Broadway & Elm Street". It
// takes the first two in alphabetical order, so the order of a file does not matter.
type Corners struct {
	// Names are those of the streets. They may repeat, or be empty.
	Names []string
	pairs [][2]int32 // by node: 1 more than a street's number, or 0
}

// Add notes that a street passes a node. A street that Names lacks has no name.
func (c *Corners) Add(node, street int32) {
	name := c.name(street + 1)
	if name == "" {
		return
	}
	for len(c.pairs) <= int(node) {
		c.pairs = append(c.pairs, [2]int32{})
	}
	switch pair := &c.pairs[node]; {
	case pair[0] == 0 || name < c.name(pair[0]):
		*pair = [2]int32{street + 1, pair[0]}
	case name > c.name(pair[0]) && (pair[1] == 0 || name < c.name(pair[1])):
		pair[1] = street + 1
	}
}

func (c *Corners) name(held int32) string {
	if held < 1 || int(held) > len(c.Names) {
		return ""
	}
	return c.Names[held-1]
}

// Label returns that of a node, which is empty if none of its streets has a name.
func (c *Corners) Label(node int) string {
	if node >= len(c.pairs) {
		return ""
	}
	first, second := c.name(c.pairs[node][0]), c.name(c.pairs[node][1])
	if second == "" {
		return first
	}
	return first + " & " + second
}
