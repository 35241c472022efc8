// Package match joins the ids in a table to the nodes of a graph.
package match

import (
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
)

// Nodes is a set of numbered ids.
type Nodes interface {
	Len() int
	ID(node int) string
	Lookup(id string) (node int, ok bool)
}

const ambiguous = -1

// censusPrefix is the length of what the tables of the US Census Bureau put before
// the GEOID of its maps, as in 0500000US37009.
const censusPrefix = 9

// Matcher finds nodes by id, undoing what spreadsheets do to ids.
type Matcher struct {
	Nodes Nodes
	// respelled holds the nodes whose ids a spreadsheet or another system
	// would change, by what they would become. It is built on first need.
	respelled map[string]int
	byLabel   map[string]int // if [Matcher.TryLabels] has put labels in place of the ids
}

// Exact returns the node that has the id, as written or as guarded for a spreadsheet.
func (m *Matcher) Exact(id string) (node int, ok bool) {
	if m.byLabel != nil {
		node, ok = m.byLabel[foldLabel(id)]
		return node, ok && node != ambiguous
	}
	if id != "" && id[0] == '\'' {
		if node, ok = m.Nodes.Lookup(cell.Unguard(id)); ok {
			return node, true
		}
	}
	return m.Nodes.Lookup(id)
}

// ExactAll returns a function that does what Exact does for many ids, in the manner of
// [nodeid.Table.LookupAll], and is safe for concurrent use. It is nil if the nodes do not allow that.
func (m *Matcher) ExactAll() func(ids []string, nodes []int32) {
	labelled, _ := m.Nodes.(Labelled)
	if labelled.Table == nil || m.byLabel != nil {
		return nil
	}
	return func(ids []string, nodes []int32) {
		labelled.Table.LookupAll(ids, nodes)
		for i, id := range ids {
			if id != "" && id[0] == '\'' {
				if node, ok := labelled.Table.Lookup(cell.Unguard(id)); ok {
					nodes[i] = int32(node)
				}
			}
		}
	}
}

// Loose returns the only node whose id could have become this one by losing
// leading zeros, gaining ".0", padding or the census's prefix, or composing accents
// another way. Zeros are never gained, so 007 does not find 7.
func (m *Matcher) Loose(id string) (node int, ok bool) {
	if m.byLabel != nil {
		return 0, false
	}
	if m.respelled == nil {
		m.index()
	}
	id = tidy(id)
	if _, isOwn := m.Nodes.Lookup(id); !isOwn && len(id) > censusPrefix && id[censusPrefix-2:censusPrefix] == "US" && number.Digits(id[:3]) {
		id = id[censusPrefix:]
	}
	plain, isPlain := m.Nodes.Lookup(id)
	other, isOther := m.respelled[id]
	switch {
	case isPlain && !isOther:
		return plain, true
	case isOther && !isPlain && other != ambiguous:
		return other, true
	}
	return 0, false
}

// Knows reports whether the id finds a node in either way.
func (m *Matcher) Knows(id string) bool {
	if _, ok := m.Exact(id); ok {
		return true
	}
	_, ok := m.Loose(id)
	return ok
}

func (m *Matcher) index() {
	m.respelled = map[string]int{}
	for node := range m.Nodes.Len() {
		id := m.Nodes.ID(node)
		changed := tidy(id)
		if number.Digits(changed) {
			changed = changed[min(len(changed)-len(strings.TrimLeft(changed, "0")), len(changed)-1):]
		}
		if changed == id {
			continue
		}
		if _, taken := m.respelled[changed]; taken {
			m.respelled[changed] = ambiguous
		} else {
			m.respelled[changed] = node
		}
	}
}

func tidy(id string) string {
	if number.Digits(id) {
		return id
	}
	id = strings.TrimSpace(id)
	if digits, ok := number.Whole(id); ok {
		return digits
	}
	if inside, ok := strings.CutPrefix(id, `="`); ok { // how exports keep Excel from dropping zeros
		return strings.TrimSuffix(inside, `"`)
	}
	return norm.NFC.String(id)
}
