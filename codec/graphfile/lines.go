package graphfile

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/piecewise-graph/piecewise/codec/graphfile/internal/junction"
	"github.com/piecewise-graph/piecewise/internal/geo/feature"
	"github.com/piecewise-graph/piecewise/internal/geo/kdtree"
	"github.com/piecewise-graph/piecewise/internal/graph/shape"
	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// lineReader makes a node of each distinct vertex of a layer's lines, numbered from 0.
// If their ends are named, each line is one edge between those instead.
type lineReader struct {
	*collector
	layer *feature.Layer
	// hasWeight says that the lines have a property "weight". In map data that is
	// as often a stroke width or a load limit.
	hasWeight bool

	lines    junction.Lines
	vertices map[kdtree.Point]int32
	// The segments of one line are in a row. These are by line.
	lastSegments []int32
	values       []float64
	corners      shape.Corners

	named namedLines
}

func (c *collector) newLineReader(layer *feature.Layer) *lineReader {
	return &lineReader{collector: c, layer: layer, vertices: map[kdtree.Point]int32{}}
}

// add takes the lines of a feature that has some.
func (l *lineReader) add(f *feature.Feature) error {
	value, err := l.lineValue(f)
	if err != nil {
		return err
	}
	if l.opts.Source != "" {
		l.keepAttributes(f, value)
		return l.addNamed(f)
	}
	for _, part := range f.Parts {
		if part.Kind != feature.Line {
			continue
		}
		l.keepAttributes(f, value)
		if err := l.addLine(part); err != nil {
			return err
		}
	}
	return nil
}

func (l *lineReader) keepAttributes(f *feature.Feature, value float64) {
	if l.opts.Label != "" && l.opts.Label != none {
		setText(&l.corners.Names, len(l.values), shortLabel(f.Get(l.opts.Label)))
	}
	l.values = append(l.values, value)
}

func (l *lineReader) addLine(line feature.Part) error {
	lines, previous := &l.lines, int32(0)
	for i, at := range line.Points {
		// A height tells a bridge from the road below it, and is not kept.
		p := kdtree.Point{at[0], at[1]}
		if line.Heights != nil {
			p[2] = line.Heights[i]
		}
		vertex, known := l.vertices[p]
		if len(lines.Vertices) >= limits.Nodes || len(lines.Segments) >= limits.Edges {
			return fmt.Errorf("%w: the limits are %d vertices and %d segments", ErrTooLarge, limits.Nodes, limits.Edges)
		}
		if !known {
			if err := checkCoordinates(at[:]); err != nil {
				return err
			}
			vertex = int32(len(lines.Vertices))
			l.vertices[p], lines.Vertices, lines.IsEnd = vertex, append(lines.Vertices, p), append(lines.IsEnd, false)
		}
		if i == 0 || i == len(line.Points)-1 {
			lines.IsEnd[vertex] = true
		}
		if i > 0 {
			lines.Segments = append(lines.Segments, [2]int32{previous, vertex})
		}
		previous = vertex
	}
	l.lastSegments = append(l.lastSegments, int32(len(lines.Segments)-1))
	return nil
}

// lineValue returns the weight of each segment of a line, or the weight or length of a named one.
func (l *lineReader) lineValue(f *feature.Feature) (float64, error) {
	asked := l.attribute()
	switch {
	case asked == "":
		l.hasWeight = l.hasWeight || f.Exact("weight") != ""
		return 1, nil
	case l.opts.Length != "" && l.opts.Source == "":
		return 0, option.Errorf("a line's length is not that of its segments; give {length positions}, or name its ends with {source} and {target}")
	case l.layer.Find(asked) < 0:
		return 0, l.layer.NoField(l.attributeOption(), asked)
	}
	value, err := l.parseAttribute(l.layer.Fields[l.layer.Find(asked)], f.Get(asked))
	if err == nil && (!(value >= 0) || math.IsInf(value, 0)) {
		err = l.badValue(value)
	}
	return value, err
}

// parseAttribute reads a line's value, which may have a decimal comma if it is stored as text.
func (l *lineReader) parseAttribute(field feature.Field, s string) (float64, error) {
	if field.Numeric {
		return l.parseValue(s)
	}
	withComma, ok := number.Parse(strings.TrimSpace(s), ',')
	if ok && l.opts.Decimal == "comma" {
		return withComma, nil
	}
	value, err := l.parseValue(s)
	if err != nil && ok {
		err = option.Errorf("%s is stored as text, with a comma; if that is its decimal mark, give {decimal comma}", text.Quote(s))
	}
	return value, err
}

// finish follows the last feature, once the coordinate system is known.
func (l *lineReader) finish() error {
	l.vertices = nil
	finish := l.finishSegments
	if l.opts.Source != "" {
		finish = l.finishNamed
	}
	err := l.checkLineOptions()
	if err == nil {
		err = finish()
	}
	if err != nil {
		return l.Errorf(0, "%w", err)
	}
	for node := range l.builder.Len() {
		l.setLabel(node, l.corners.Label(node))
	}
	return nil
}

func (l *lineReader) checkLineOptions() error {
	o := l.opts
	if l.hasWeight && o.Weight == "" && o.Length == "" {
		l.Notef(`every edge has weight 1; {weight weight} takes weights from the property "weight"`)
	}
	l.labelled = o.Label != "" && l.layer.Find(o.Label) >= 0
	idAdvice := option.Sprintf("the nodes of lines are their vertices, and have no attribute; {source} and {target} name their ends")
	switch {
	case o.Join != "" && o.Source != "":
		return option.Errorf("with {source} and {target} the names say which lines meet; drop {join}")
	case l.hasSideTables():
	case o.Label != "" && o.Label != none && !l.labelled:
		return l.layer.NoField("label", o.Label)
	case o.ID == "" || o.ID == none:
	case l.layer.Format == feature.GeoJSON: // for which a release accepted it
		l.Notef("{id} changes nothing here: %s", idAdvice)
	default:
		return option.Errorf("drop {id}: %s", idAdvice)
	}
	return nil
}

// settleSpace decides from some of the points whether they are degrees, which measuring them needs.
func (l *lineReader) settleSpace(points []kdtree.Point) (geographic bool) {
	if l.settleAxisOrder(spreadOf(points)) {
		exchangeAxes(points)
		exchangeAxes(l.named.courses.Points)
	}
	l.points = points
	geographic = l.isGeographic()
	if l.points, l.space = nil, planar; geographic {
		l.space = lonLat
	}
	return geographic
}

func (l *lineReader) finishSegments() error {
	l.lines.Geographic = l.settleSpace(l.lines.Vertices)
	gaps, err := l.findGaps()
	if err != nil {
		return err
	}
	joined := l.lines.Join(gaps)
	l.points = make([]kdtree.Point, 0, len(joined.Vertices))
	for node, vertex := range joined.Vertices {
		if _, err := l.builder.AddNode(strconv.Itoa(node)); err != nil {
			return err
		}
		if err := l.place(node, l.lines.Vertices[vertex][:2]...); err != nil {
			return err
		}
	}
	n := len(joined.Edges)
	l.mapped.Lines = shape.Set{Points: make([]shape.Point, 0, 2*n), PartEnds: make([]int, 0, n), ShapeEnds: make([]int, 0, n)}
	line := 0
	for i, ends := range joined.Edges {
		for l.lastSegments[line] < joined.Segments[i] {
			line++
		}
		if l.values[line] > 0 {
			l.addCourse(int(ends[0]), int(ends[1]), nil)
		}
		if err := l.addEdge(line, ends); err != nil {
			return err
		}
	}
	return nil
}

// addEdge adds an edge of a line, whose name may label its nodes.
func (l *lineReader) addEdge(line int, ends [2]int32) error {
	l.corners.Add(ends[0], int32(line))
	l.corners.Add(ends[1], int32(line))
	return l.edge(int(ends[0]), int(ends[1]), l.values[line])
}
