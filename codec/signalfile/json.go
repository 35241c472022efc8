package signalfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/textio/jsonscan"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// openJSON lays JSON out as a table, so that one set of rules holds for both.
func (s *sheet) openJSON(cursor *text.Cursor) (*table.Reader, error) {
	// A JSON value takes as much memory as eight or more numbers.
	budget := max(s.opts.MaxValues/16, 4*s.size+1024)
	if isFlatArray(cursor.Head(1024)) {
		budget = s.size + 1024 // it can only be a value for each node
	}
	s.isJSON = true
	scanner := jsonscan.New(cursor, budget)
	root := jsonscan.Value{Kind: jsonscan.Array}
	for scanner.Peek() != 0 {
		value, err := scanner.Value()
		if err != nil {
			return nil, err
		}
		root.Items = append(root.Items, value)
	}
	if scanner.Err() != nil {
		return nil, scanner.Err()
	}
	if len(root.Items) == 1 && !s.isRecord(root.Items[0]) {
		root = root.Items[0]
	}
	if s.opts.Decimal == "comma" {
		padDecimals(&root)
	}
	g := grid{columns: map[string]int{}, budget: 4 * budget}
	s.fillGrid(&g, root)
	switch {
	case g.budget < 0:
		return nil, s.Errorf(0, "%w: the JSON has too many rows and columns; use CSV", ErrTooLarge)
	case g.nested != nil:
		return nil, s.Errorf(g.nested.Line, `the JSON is not a table of signals; write {"id": value, ...} or {"signal": {"id": value, ...}, ...}`)
	case len(g.rows) == 0 || len(g.header) == 0:
		return nil, s.Errorf(0, "the JSON has no values")
	}
	if g.bare {
		s.opts.ID = none
		s.Notef("there are no node ids, so the values are taken in the graph's node order")
	}
	return table.FromRows(s.File, g.header, g.finish()).WithDecimal(s.opts.Decimal, slices.Repeat([]bool{true}, len(g.header))), nil
}

// padDecimals writes the true number 1.234 as 1.2340. Beside decimal commas, it
// would pass for the text of 1234.
func padDecimals(v *jsonscan.Value) {
	if _, decimals, _ := strings.Cut(v.Text, "."); !v.IsString && len(decimals) == 3 && number.Digits(decimals) {
		v.Text += "0"
	}
	for i := range v.Items {
		padDecimals(&v.Items[i])
	}
}

var isFlatArray = text.Pattern(`^\[\s*(-?\d|null|NaN)`)

// isRecord reports whether v is one row, such as {"node": "a", "speed": 3}.
func (s *sheet) isRecord(v jsonscan.Value) bool {
	id := table.Find(keys(v), table.IDNames...)
	return id >= 0 && allOf(v, jsonscan.Scalar) && !s.matcher.Knows(v.Items[id].Key)
}

func allOf(v jsonscan.Value, kind jsonscan.Kind) bool {
	return !slices.ContainsFunc(v.Items, func(item jsonscan.Value) bool { return item.Kind != kind })
}

func keys(v jsonscan.Value) []string {
	names := make([]string, len(v.Items))
	for i, item := range v.Items {
		names[i] = item.Key
	}
	return names
}

func (s *sheet) fillGrid(g *grid, root jsonscan.Value) {
	hasIDs := s.opts.ID != "" && s.opts.ID != none
	switch data := root.Get("data"); {
	case root.Kind == jsonscan.Array:
		g.addRecords(root, nil)
		g.bare, s.isArrays = allOf(root, jsonscan.Scalar), allOf(root, jsonscan.Array)
	case data.Kind == jsonscan.Array && len(data.Items) > 0 && data.Items[0].Kind != jsonscan.Scalar:
		g.addSplit(root) // pandas's "split" and "table", or records in a wrapper
	case data.Kind == jsonscan.Array && len(data.Items) > 0 && len(data.Items) == len(root.Get("index").Items):
		g.addSplit(root) // a Series of pandas
	case root.Get("type").Text == "FeatureCollection":
		for _, feature := range root.Get("features").Items {
			g.fill(g.addRow(feature.Line), feature.Get("properties"), nil)
		}
	case allOf(root, jsonscan.Scalar):
		g.addByNode(root, "node")
	case allOf(root, jsonscan.Object) && table.CountsFromZero(keys(root)) && len(root.Items[0].Items) > 1 && s.knownShare(root.Items[0]) == 0:
		g.addByNode(root, "") // the keys may be only the row numbers of pandas
	case s.isColumnsWithTimes(root), hasIDs || table.Find(keys(root), table.IDNames...) >= 0 && s.knownShare(root) < 1:
		g.addBySignal(root, "")
	case s.opts.ID == "" && s.knownShare(root) <= 0.5 && s.findIDs(root):
		g.addBySignal(root, "")
	case allOf(root, jsonscan.Array) && s.knownShare(root) <= 0.5:
		g.addBySignal(root, "")
		g.bare = true
	case allOf(root, jsonscan.Object) && s.knownShare(root) <= s.knownShare(root.Items[0]) &&
		(s.knownShare(root) < 1 || len(root.Items) <= len(root.Items[0].Items)):
		g.addBySignal(root, "node")
	default:
		g.addByNode(root, "node")
	}
}

// isColumnsWithTimes recognizes {"time": [...], id: [...], ...}.
func (s *sheet) isColumnsWithTimes(root jsonscan.Value) bool {
	first := root.Items[0]
	return !s.matcher.Knows(first.Key) && s.knownShare(root) >= 0.5 && len(first.Items) > 0 &&
		(table.Find([]string{first.Key}, keyNames...) == 0 || timestamp.Looks(first.Items[0].Text))
}

// findIDs looks among an object's columns for one of node ids under an unusual
// name, and chooses it. Numbers may be values, so they must come first and differ.
func (s *sheet) findIDs(root jsonscan.Value) bool {
	for i, column := range root.Items {
		ids, numeric := map[string]bool{}, true
		for row, item := range column.Items {
			if s.matcher.Knows(item.Text) {
				ids[item.Text], numeric = true, numeric && number.Is(item.Text)
			}
			if column.Kind == jsonscan.Object && item.Key != strconv.Itoa(row) && s.matcher.Knows(item.Key) && numeric {
				return false // the keys are the ids
			}
		}
		if len(root.Items) > 1 && len(ids) > 0 && (!numeric || i == 0 && len(ids) > 1 && len(ids) == len(column.Items)) {
			s.opts.ID = column.Key
			s.Notef("took column %s for the node ids; {id} names another", text.Quote(column.Key))
			return true
		}
	}
	return false
}

// knownShare returns the share of an object's keys that are nodes.
func (s *sheet) knownShare(object jsonscan.Value) float64 {
	known := 0
	for _, item := range object.Items {
		if s.matcher.Knows(item.Key) {
			known++
		}
	}
	return float64(known) / float64(max(len(object.Items), 1))
}
