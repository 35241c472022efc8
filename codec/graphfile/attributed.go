package graphfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/graph/shape"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// The names under which a drawing's position is an attribute.
var drawnAxes = []string{"graphics.x", "graphics.y", "graphics.z"}

// attributed collects a graph whose nodes and edges have named attributes:
// GraphML, GEXF and GML. An attribute may give the ids, so nodes are known by the
// file's own keys until the end.
type attributed struct {
	*collector
	keys         graph.Builder
	nodes, edges schema
	// weightAlias is another name for weights in this format, or "".
	weightAlias string

	// The numbers of the attributes in use, or -1.
	id, label, name, value, geometry int
	axes                             []int
	isDrawn, namedAxes               bool

	ids, names []string // by node: the values of id and of name
	courses    shape.Set
	courseEnds [][2]int32
}

func (c *collector) newAttributed() *attributed {
	return &attributed{collector: c, id: -1, label: -1, name: -1, value: -1, geometry: -1}
}

func (a *attributed) chooseForNodes() {
	names := a.nodes.names
	a.id, a.label = pick(a.id, names, a.opts.ID), pick(a.label, names, a.opts.Label)
	if a.name < 0 {
		a.name = table.Find(names, "label", "name")
	}
	if a.axes != nil {
		return
	}
	// With a table of positions, {x} and {y} name its columns.
	if a.opts.X != "" && a.opts.Coords == "" {
		if x, y := table.Index(names, a.opts.X), table.Index(names, a.opts.Y); min(x, y) >= 0 {
			if a.axes, a.namedAxes = []int{x, y}, true; table.FindAxes([]string{names[x], names[y]}, true).LonLat {
				a.space = lonLat
			}
			return
		}
		if a.report.Format != "graphml" {
			return
		}
	}
	axes := table.FindAxes(names, true)
	if a.axes = axes.Columns; axes.LonLat {
		a.space = lonLat
	}
	if a.axes == nil && slices.Contains(names, drawnAxes[0]) {
		a.isDrawn, a.space = true, planar
		for _, axis := range drawnAxes {
			a.axes = append(a.axes, slices.Index(names, axis))
		}
	}
}

// pick finds the attribute that an option names, unless it has been found.
func pick(found int, names []string, asked string) int {
	if found >= 0 || asked == "" || asked == none {
		return found
	}
	return table.Index(names, asked)
}

func (a *attributed) chooseForEdges() (err error) {
	names := a.edges.names
	if a.geometry = table.Find(names, "geometry"); a.value >= 0 {
		return nil
	}
	if a.value, err = a.findAttribute(names); a.value < 0 && a.opts.Weight == "" && a.opts.Length == "" {
		a.value = slices.Index(names, a.weightAlias)
	}
	return err
}

func (a *attributed) addNode(node int, r record) error {
	if a.nodes.grown() {
		a.chooseForNodes()
	}
	setText(&a.ids, node, a.nodes.get(r, a.id))
	setText(&a.names, node, a.nodes.get(r, a.name))
	a.setLabel(node, a.nodes.get(r, a.label))
	var coordinates []float64
	for _, axis := range a.axes {
		written := a.nodes.get(r, axis)
		if written == "" || strings.EqualFold(written, "nan") {
			break
		}
		value, err := parseNumber(written)
		if err != nil {
			return fmt.Errorf("the position of node %s: %w", text.Quote(a.keys.ID(node)), err)
		}
		coordinates = append(coordinates, value)
	}
	if len(coordinates) < 2 {
		return nil
	}
	if a.isDrawn && coordinates[len(coordinates)-1] == 0 {
		coordinates = coordinates[:2] // Gephi gives a flat drawing a z of 0
	}
	return a.place(node, coordinates...)
}

func (a *attributed) addEdge(source, target int, r record) (err error) {
	if a.edges.grown() {
		if err := a.chooseForEdges(); err != nil {
			return err
		}
	}
	// Gephi leaves out the weights that are 1.
	value, written := 1.0, a.edges.get(r, a.value)
	if written != "" && a.attribute() == "" && a.edges.names[a.value] == a.weightAlias && !number.Is(written) {
		written = ""
	}
	if written != "" || a.attribute() != "" {
		if value, err = a.parseValue(written); err != nil {
			return err
		}
	}
	if a.geometry >= 0 {
		a.courses.Add(parseLineString(a.edges.get(r, a.geometry)))
		a.courseEnds = append(a.courseEnds, [2]int32{int32(source), int32(target)})
	}
	return a.edge(source, target, value)
}

// finish adds the nodes. With namesAreIDs, the keys of the format only count
// them, so distinct names are the better ids.
func (a *attributed) finish(namesAreIDs bool) error {
	if err := a.chooseForEdges(); err != nil {
		return a.Errorf(0, "%w", err)
	}
	if a.chooseForNodes(); a.opts.X != "" && a.opts.Coords == "" && !a.namedAxes {
		if err := a.lacking(option.Sprintf("{x} and {y} name %s", text.List([]string{a.opts.X, a.opts.Y})), true); err != nil {
			return a.Errorf(0, "%w", err)
		}
	}
	chosen := ""
	if a.value >= 0 {
		chosen = a.edges.names[a.value]
	}
	if a.noteAttribute(chosen, a.edges.names); chosen != "" && chosen == a.weightAlias && a.attribute() == "" {
		a.Notef("took %s for weights, larger meaning more alike; {length %[1]s} converts lengths, and {weight none} ignores it", text.Quote(chosen))
	}
	if err := a.nameNodes(namesAreIDs); err != nil {
		return a.Errorf(0, "%w", err)
	}
	a.addCourses()
	return nil
}

// lacking refuses an option that names no attribute of the nodes. With GraphML
// a released option only gets a note, since the release accepted any name there.
func (a *attributed) lacking(asked option.Message, released bool) error {
	problem := option.Sprintf("%s, but the nodes have only [%s]", asked, text.List(a.nodes.names))
	if released && a.report.Format == "graphml" {
		a.Notef("%s, so it changes nothing", problem)
		return nil
	}
	return option.Errorf("%s", problem)
}

func (a *attributed) nameNodes(namesAreIDs bool) error {
	keysAsked := a.opts.ID == none || a.id < 0 && strings.EqualFold(a.opts.ID, "id")
	for _, o := range [...]struct {
		name, asked string
		lacks       bool
	}{{"id", a.opts.ID, a.id < 0 && !keysAsked}, {"label", a.opts.Label, a.label < 0}} {
		if o.asked == "" || o.asked == none || !o.lacks || a.hasSideTables() {
			continue
		}
		if err := a.lacking(option.Sprintf("%s names %s", option.Name(o.name), text.Quote(o.asked)), o.name == "id"); err != nil {
			return err
		}
	}
	a.labelled, a.identified = a.label >= 0, a.id >= 0 || keysAsked
	ids, from := a.ids, a.id
	if a.id < 0 && !keysAsked && a.keysCount() && areIDs(a.names, a.keys.Len()) && a.names[0] != a.keys.ID(0) {
		if name := text.Quote(a.nodes.names[a.name]); namesAreIDs {
			ids, from = a.names, a.name
			a.Notef("took %s for the ids; {id none} keeps the file's numbers", name)
		} else if a.opts.ID == "" {
			a.Notef("the ids only count the nodes, from %s; {id %s} takes their names instead", text.Quote(a.keys.ID(0)), name)
		}
	}
	for node := range a.keys.Len() {
		id := a.keys.ID(node)
		if from >= 0 {
			if node >= len(ids) || ids[node] == "" {
				return option.Errorf("node %s has no %s; give it one, or name another attribute with {id}", text.Quote(id), text.Quote(a.nodes.names[from]))
			}
			id = ids[node]
		}
		if first, err := a.builder.AddNode(id); err != nil {
			return err
		} else if first != node {
			return option.Errorf("nodes %s and %s both have the %s %s; name another attribute with {id}, and show this one with {label}",
				text.Quote(a.keys.ID(first)), text.Quote(a.keys.ID(node)), text.Quote(a.nodes.names[from]), text.Quote(id))
		}
	}
	if a.opts.Label == "" && a.report.Format != "graphml" {
		a.labelByNames(a.names)
	}
	return nil
}

// keysCount reports whether the keys run from 0 or 1, perhaps after igraph's "n".
func (a *attributed) keysCount() bool {
	first := 0
	for node := range a.keys.Len() {
		key, err := strconv.ParseFloat(strings.TrimPrefix(a.keys.ID(node), "n"), 64)
		if node == 0 && key == 1 {
			first = 1
		}
		if err != nil || key != float64(first+node) {
			return false
		}
	}
	return true
}
