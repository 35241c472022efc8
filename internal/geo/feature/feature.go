// Package feature streams the features of a map: the points, lines and areas of a
// shapefile, a GeoPackage or GeoJSON, with their attributes.
//
// Open the file with [text.Options.Maps]. If it has a Bundle, pass it to [Open],
// and if its text is GeoJSON, to [OpenGeoJSON].
package feature

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/piecewise-graph/piecewise/internal/graph/shape"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// The values of [Layer.Format].
const (
	Shapefile  = "shapefile"
	GeoPackage = "gpkg"
	GeoJSON    = "geojson"
)

// Options settle what a file leaves open.
type Options struct {
	// Layer names a table of a GeoPackage, or a shapefile in a zip archive.
	Layer string
	// Sheet stands in for Layer, unless it has picked a file of a zip archive.
	Sheet string
	// Encoding overrides the code page of a shapefile's attributes.
	Encoding string
	// AttributesOnly leaves out the geometry, and admits tables that have none.
	AttributesOnly bool
}

// Layer is a list of features that can be read once. Its Errorf takes a
// feature's Record.
type Layer struct {
	*text.File
	Format string
	// Fields lists the attributes. Those of GeoJSON grow as its features are read.
	Fields []Field
	// CRS is the coordinate system as the file gives it: well-known text or a name
	// such as "EPSG:4326", or "" for none. GeoJSON may give it after its features.
	CRS string

	exact, folded map[string]int
	each          func(visit func(*Feature) error) error
	feature       Feature
}

// Field is an attribute.
type Field struct {
	Name string
	// Numeric says that the file stores its values as numbers.
	Numeric bool
	// Key says that it is the row number of a GeoPackage.
	Key bool
}

// AreText says which of the fields do not hold numbers.
func AreText(fields []Field) []bool {
	isText := make([]bool, len(fields))
	for i, field := range fields {
		isText[i] = !field.Numeric
	}
	return isText
}

// Feature is one record. Its slices are overwritten by the next, and its strings
// may share large blocks of memory, so copy what is kept.
type Feature struct {
	// Record is its number in the layer, from 1. In GeoJSON it is its line.
	Record int
	// ID is the member "id" of a GeoJSON feature.
	ID string
	// Values has a text for each field, and "" for null. A number has a decimal
	// point, and a date is in ISO 8601.
	Values []string
	// Parts is the geometry. It is empty for a feature that has no place.
	Parts []Part

	layer   *Layer
	points  []shape.Point
	heights []float64
}

// Kind is the kind of a part.
type Kind byte

// A Hole belongs to the last Outer ring before it.
const (
	Point Kind = iota
	Line
	Outer
	Hole
)

// Part is a point, a line or a ring. It has one point at least, and all are
// finite. A ring is as the file has it: it may run either way, or not be closed.
type Part struct {
	Kind   Kind
	Points []shape.Point
	// Heights has a z for each point, or is nil. One that is missing is 0.
	Heights []float64
	// Multi says that a point is one of a multipoint.
	Multi bool
}

// Open opens a layer of the file's Bundle. Close it after use.
func Open(file *text.File, opts Options) (*Layer, error) {
	l := &Layer{File: file}
	if err := l.openBundle(opts); err != nil {
		_ = l.Close() // the files were only read
		return nil, l.Errorf(0, "%w", err)
	}
	return l, nil
}

// Close closes the files beside the one that was given.
func (l *Layer) Close() error {
	if l.Bundle == nil {
		return nil
	}
	return l.Bundle.Close()
}

// Each calls visit for every feature. An error of visit ends it, and is returned
// with the file's name and the record.
func (l *Layer) Each(visit func(*Feature) error) error {
	l.feature.layer = l
	return l.each(func(f *Feature) error {
		if err := visit(f); err != nil {
			return l.Errorf(f.Record, "%w", err)
		}
		return nil
	})
}

func fold(name string) string { return strings.ToLower(norm.NFC.String(strings.TrimSpace(name))) }

func (l *Layer) addField(field Field) int {
	if l.exact == nil {
		l.exact, l.folded = map[string]int{}, map[string]int{}
	}
	place := len(l.Fields)
	l.Fields, l.feature.Values = append(l.Fields, field), append(l.feature.Values, "")
	if _, known := l.exact[field.Name]; !known {
		l.exact[field.Name] = place
	}
	if _, known := l.folded[fold(field.Name)]; !known {
		l.folded[fold(field.Name)] = place
	}
	return place
}

// Find returns the place of a field, named as it is or else in any case, or -1.
func (l *Layer) Find(name string) int {
	if place, ok := l.exact[name]; ok {
		return place
	}
	if place, ok := l.folded[fold(name)]; ok {
		return place
	}
	return -1
}

// Names returns the names of the fields.
func (l *Layer) Names() []string {
	names := make([]string, len(l.Fields))
	for i, field := range l.Fields {
		names[i] = field.Name
	}
	return names
}

// NoField returns the error, without the file's name, for an option that names
// a field which the layer lacks.
func (l *Layer) NoField(optionName, name string) error {
	if len(l.Fields) == 0 {
		return option.Errorf("%s names %s, but the features have no attributes", option.Name(optionName), text.Quote(name))
	}
	err := option.Errorf("%s names %s, but the attributes are %s", option.Name(optionName), text.Quote(name), List(l.Names()))
	if l.Format == Shapefile && utf8.RuneCountInString(name) < len(name) {
		return option.Errorf("%w; if those look garbled, give {encoding}, such as cp1250, cp1251 or gbk", err)
	}
	return err
}

// List quotes names for a message. It shows more than [text.List], since a map
// cannot be opened in an editor to see them.
func List(names []string) string {
	const shown = 40
	var lists []string
	for few := range slices.Chunk(names[:min(len(names), shown)], text.Shown) {
		lists = append(lists, text.List(few))
	}
	if len(names) > shown {
		lists = append(lists, "...")
	}
	return cmp.Or(strings.Join(lists, ", "), "none")
}

// Get returns the value of a field, named as for [Layer.Find], or "".
func (f *Feature) Get(name string) string {
	if place := f.layer.Find(name); place >= 0 {
		return f.Values[place]
	}
	return ""
}

// Exact is Get for a name whose case matters.
func (f *Feature) Exact(name string) string {
	if place, ok := f.layer.exact[name]; ok {
		return f.Values[place]
	}
	return ""
}
