package graphfile

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/geo/contiguity"
	"github.com/piecewise-graph/piecewise/internal/geo/crs"
	"github.com/piecewise-graph/piecewise/internal/geo/feature"
	"github.com/piecewise-graph/piecewise/internal/graph/shape"
	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/textio/match"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// sideMap is a map that [Options.Nodes] or [Options.Coords] names.
type sideMap struct {
	*collector
	layer   *feature.Layer
	rows    *table.Reader
	cells   []table.Row
	matcher *match.Matcher
	id      int // the column

	points []shape.Point // by row; NaN for a feature that is not one point
	areas  outlines      // by row
}

// readSideMap holds a layer's attributes and shapes, and finds the ids among them.
func (c *collector) readSideMap(layer *feature.Layer) (*sideMap, error) {
	m := &sideMap{collector: c, layer: layer, matcher: &match.Matcher{Nodes: &c.builder}}
	var ownIDs []string
	err := layer.Each(func(f *feature.Feature) error {
		row := table.Row{Line: f.Record, Cells: make([]string, len(f.Values))}
		for i, value := range f.Values {
			row.Cells[i] = strings.Clone(value[:min(len(value), limits.IDBytes+1)])
		}
		at := shape.Point{math.NaN()}
		if len(f.Parts) == 1 && f.Parts[0].Kind == feature.Point {
			at = f.Parts[0].Points[0]
		}
		m.cells, m.points, ownIDs = append(m.cells, row), append(m.points, at), append(ownIDs, strings.Clone(f.ID))
		m.areas.addRings(f)
		return nil
	})
	if err != nil {
		return nil, err
	}
	header := layer.Names()
	if slices.Max(append(ownIDs, "")) != "" && layer.Find("id") < 0 {
		header = append(header, "id")
	}
	if len(m.cells)*len(header) > limits.Values/4 {
		return nil, layer.Errorf(0, "%w: the attributes are too many to hold at once; export those that you need as CSV", ErrTooLarge)
	}
	for i, row := range m.cells {
		m.cells[i].Cells = slices.Concat(row.Cells, make([]string, len(layer.Fields)-len(row.Cells)), ownIDs[i:i+1])[:len(header)]
	}
	m.rows = table.FromRows(layer.File, header, m.cells).WithDecimal(c.opts.Decimal, feature.AreText(layer.Fields))
	if c.opts.ID != none {
		if err = m.findIDs(); !errors.Is(err, errNoIDs) {
			return m, err
		}
	}
	if !m.numberRows() {
		return nil, layer.Errorf(0, "%w, nor are they the features' numbers; check that the file is for this graph, or name one of %s with {id}", errNoIDs, feature.List(header))
	}
	return m, nil
}

var errNoIDs = errors.New("no attribute plainly holds the graph's ids")

// numberRows adds a column of ids that counts the features from 0 or 1, as GAL files
// and matrices do, and reports whether those are just the graph's.
func (m *sideMap) numberRows() bool {
	first := 1
	if m.isNode("0") {
		first = 0
	}
	for i, row := range m.cells {
		id := strconv.Itoa(first + i)
		if m.cells[i].Cells = append(row.Cells, id); !m.isNode(id) {
			return false
		}
	}
	m.id, m.rows = m.rows.Width, table.FromRows(m.layer.File, append(m.rows.Header, "record number"), m.cells)
	m.rows.WithDecimal(m.opts.Decimal, feature.AreText(m.layer.Fields))
	m.layer.Notef("took the features' numbers from %d for the node ids, so they must be in the order of the graph's own map; {id} names an attribute", first)
	return len(m.cells) == m.builder.Len()
}

func (m *sideMap) nodeOf(id string) (node int, ok bool) {
	if node, ok = m.matcher.Exact(id); ok {
		return node, true
	}
	return m.matcher.Loose(id)
}

// findIDs takes the attribute that matches the most nodes. A map has many counters
// that match some, so it refuses two that match equally and disagree.
func (m *sideMap) findIDs() (err error) {
	if m.opts.ID != "" {
		if m.id, err = m.rows.Column("id", m.opts.ID); err == nil || !m.identified {
			return err
		}
	}
	var best []int
	most, rival := 0, -1
	for column := range m.rows.Width {
		nodes, seen := slices.Repeat([]int{-1}, len(m.cells)), map[int]bool{}
		for i, row := range m.cells {
			if node, ok := m.nodeOf(row.Cells[column]); ok {
				nodes[i], seen[node] = node, true
			}
		}
		if len(seen) > most {
			m.id, best, most, rival = column, nodes, len(seen), -1
		} else if len(seen) == most && !slices.Equal(nodes, best) {
			rival = column
		}
	}
	switch {
	case most == 0, 2*most < m.builder.Len():
		return errNoIDs
	case most < m.builder.Len() && m.rows.IsNumeric(m.id) && (m.isNode("0") || feature.RoleOf(feature.Field{Name: m.rows.Name(m.id)}) > feature.Code):
		return errNoIDs // a counter that is off by one matches nearly all
	case rival >= 0:
		return m.layer.Errorf(0, "both %s and %s match the graph's ids, each in its own way; name one with {id}", text.Quote(m.rows.Name(m.id)), text.Quote(m.rows.Name(rival)))
	}
	m.layer.Notef("took %s for the node ids; {id} names another attribute", text.Quote(m.rows.Name(m.id)))
	return nil
}

// readNodesOfMap adds the ids of a map that the graph lacks.
func (c *collector) readNodesOfMap(layer *feature.Layer) error {
	m, err := c.readSideMap(layer)
	if err != nil {
		return err
	}
	return c.addNodes(m.rows, m.matcher, m.id)
}

// readCoordsOfMap places the nodes at a map's points or in its areas, or else by two of its attributes.
func (c *collector) readCoordsOfMap(layer *feature.Layer) error {
	m, err := c.readSideMap(layer)
	if err != nil {
		return err
	}
	c.points, c.dimensions, c.space = nil, 0, ""
	c.dropCourses()
	if len(m.areas.isHole) == 0 && !slices.ContainsFunc(m.points, func(p shape.Point) bool { return !math.IsNaN(p[0]) }) {
		axes, err := m.rows.Axes(c.opts.X, c.opts.Y, false)
		if err != nil {
			return err
		}
		if axes.Columns == nil {
			return layer.Errorf(0, "it has neither points nor areas; name the attributes that hold positions with {x} and {y}")
		}
		if err := c.settleAxes(m.rows, &axes, m.id); err != nil {
			return err
		}
		return c.placeRows(m.rows, m.matcher, m.id, func(node int) error { return c.placeRow(m.rows, node, axes.Columns) })
	}
	return m.placeShapes()
}

// placeShapes takes the positions and the coordinate system of the features. A graph
// that has no areas of its own takes theirs.
func (m *sideMap) placeShapes() error {
	hasAreas := m.mapped.Areas.Len() > 0
	system, _ := crs.Parse(m.layer.CRS) // settleCRS notes one that cannot be read
	isBareGeoJSON := m.layer.Format == feature.GeoJSON && m.layer.CRS == "" && m.opts.CRS == ""
	if system != nil && system.Geographic() || isBareGeoJSON && spreadOf(slices.Concat(m.points, m.areas.rings.Points)).onGlobe() {
		m.space = lonLat
	}
	if !hasAreas {
		m.mapped.CRS = m.layer.CRS
	} else if system != nil && m.system != nil && !system.Geographic() && !system.Equal(m.system) {
		return m.layer.Errorf(0, "it is in %s, and the graph's areas are in %s; reproject it, as with ogr2ogr -t_srs EPSG:4326", system, m.system)
	}
	contiguity.Tidy(&m.areas.rings, m.areas.isHole, m.space == lonLat)
	rings, points := m.shapesOfNodes()
	err := m.placeRows(m.rows, m.matcher, m.id, func(node int) error {
		at := points[0]
		if points = points[1:]; rings[node] != nil {
			if !math.IsNaN(m.pointOf(node)[0]) {
				return nil
			}
			var area shape.Set
			area.Add(rings[node]...)
			at = contiguity.InsidePoints(&area)[0]
		}
		if math.IsNaN(at[0]) {
			return nil
		}
		return m.place(node, at[:]...)
	})
	if err != nil || hasAreas || len(m.areas.isHole) == 0 {
		return err
	}
	for _, area := range rings {
		m.mapped.Areas.Add(area...)
	}
	return nil
}

// shapesOfNodes returns each node's rings, and a point for each row that is a node.
// A table with a row for each area and time repeats the rings, which count once.
func (m *sideMap) shapesOfNodes() (rings [][][]shape.Point, points []shape.Point) {
	rings = make([][][]shape.Point, m.builder.Len())
	for i, row := range m.cells {
		node, ok := m.nodeOf(row.Cells[m.id])
		if !ok {
			continue
		}
		points = append(points, m.points[i])
		first, end := m.areas.rings.Parts(i)
		if first == end || slices.ContainsFunc(rings[node], func(ring []shape.Point) bool { return slices.Equal(ring, m.areas.rings.Part(first)) }) {
			continue
		}
		for ring := first; ring < end; ring++ {
			rings[node] = append(rings[node], m.areas.rings.Part(ring))
		}
	}
	return rings, points
}
