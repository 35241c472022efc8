package match

import (
	"slices"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/graph/nodeid"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// Labelled is a set of nodes that a table may also name by their labels.
type Labelled struct {
	Nodes
	// Labels returns them by node, or nil. It is called only for a table without ids.
	Labels func() ([]string, error)
	// Table, unless it is nil, holds the same ids and finds many at a time.
	Table *nodeid.Table
}

func foldLabel(label string) string { return strings.ToLower(tidy(cell.Unguard(label))) }

// TryLabels makes the matcher find nodes by their labels in place of their ids, if
// the table has labels and no ids. Given the name of a column, it looks only there.
func (m *Matcher) TryLabels(rows *table.Reader, column string) error {
	nodes, ok := m.Nodes.(Labelled)
	if !ok {
		return nil
	}
	lists := keyLists(rows, column)
	if slices.ContainsFunc(lists, func(cells []string) bool { return mostly(cells, m.Knows) }) {
		return nil
	}
	if lists = slices.DeleteFunc(lists, func(cells []string) bool { return mostly(cells, number.Is) }); len(lists) == 0 {
		return nil
	}
	labels, err := nodes.Labels()
	if err != nil {
		return err
	}
	byLabel, shared := indexLabels(labels)
	found := slices.IndexFunc(lists, func(cells []string) bool {
		return mostly(cells, func(label string) bool {
			_, ok := byLabel[foldLabel(label)]
			return ok
		})
	})
	if found < 0 {
		return nil
	}
	for _, label := range lists[found] {
		if byLabel[foldLabel(label)] == ambiguous {
			return rows.Errorf(0, "it has the nodes' labels and not their ids, and several nodes are labelled %s; add a column of ids, such as %s",
				text.Quote(label), text.Quote(m.Nodes.ID(0)))
		}
	}
	if m.byLabel = byLabel; shared == "" {
		rows.Notef("it has no node ids, so the nodes are matched by their labels")
	} else {
		rows.Notef("it has no node ids, so the nodes are matched by their labels; one that several share, such as %s, matches none", text.Quote(shared))
	}
	return nil
}

// keyLists returns the lists of cells that could name nodes: the sample of each column, and the header.
func keyLists(rows *table.Reader, name string) (lists [][]string) {
	named, err := rows.Column("id", name)
	for column := range rows.Width {
		if name != "" && (err != nil || column != named) {
			continue
		}
		var cells []string
		for _, row := range rows.Sample {
			if row.Cells[column] != "" {
				cells = append(cells, row.Cells[column])
			}
		}
		lists = append(lists, cells)
	}
	if name == "" && len(rows.Header) > 2 {
		lists = append(lists, rows.Header[1:])
	}
	return lists
}

func mostly(cells []string, test func(string) bool) bool {
	passed := 0
	for _, c := range cells {
		if test(c) {
			passed++
		}
	}
	return passed > 0 && 2*passed >= len(cells)
}

// indexLabels returns the node of each label, and a label that several share if there is one.
func indexLabels(labels []string) (byLabel map[string]int, shared string) {
	byLabel = make(map[string]int, len(labels))
	for node, label := range labels {
		key := foldLabel(label)
		if _, taken := byLabel[key]; taken {
			byLabel[key], shared = ambiguous, label
		} else if key != "" {
			byLabel[key] = node
		}
	}
	return byLabel, shared
}
