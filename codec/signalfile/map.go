package signalfile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/geo/feature"
	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// isGeoJSON matches the start of features, whichever of their members comes first.
var isGeoJSON = text.Pattern(`^\{\s*"features"\s*:\s*\[\s*\{\s*"(geometry|properties|type|id|bbox)"|"type"\s*:\s*"FeatureCollection"|` +
	`"type"\s*:\s*"Feature"[^{}]*"(geometry|properties)"\s*:\s*(\{|null)`)

// attributes is a map's table of attributes, on its way to becoming a table like any other.
type attributes struct {
	*sheet
	format string
	fields []feature.Field
	cells  []table.Row
	ownIDs int // the column of the ids that GeoJSON gives beside the properties, or -1
}

// openBundle reads the attributes of a shapefile or a GeoPackage.
func (s *sheet) openBundle() (*table.Reader, error) {
	layer, err := feature.Open(s.File, feature.Options{Layer: s.opts.Layer, Sheet: s.opts.Sheet, Encoding: s.opts.Encoding, AttributesOnly: true})
	if err != nil {
		return nil, err
	}
	defer layer.Close()
	return s.openLayer(layer)
}

func (s *sheet) openLayer(layer *feature.Layer) (*table.Reader, error) {
	s.isMap = true
	a := &attributes{sheet: s, format: layer.Format, ownIDs: -1}
	if err := a.read(layer); err != nil {
		return nil, err
	}
	if len(a.cells) == 0 {
		return nil, s.Errorf(0, "it has no features")
	}
	if s.opts.ID == "" {
		if err := a.findIDs(); err != nil {
			return nil, err
		}
	} else if s.opts.ID != none && table.Index(a.header(), s.opts.ID) < 0 && !number.Digits(s.opts.ID) {
		return nil, s.Errorf(0, "%w", layer.NoField("id", s.opts.ID))
	}
	if err := a.dropBookkeeping(); err != nil {
		return nil, err
	}
	return table.FromRows(s.File, a.header(), a.cells).WithDecimal(s.opts.Decimal, feature.AreText(a.fields)), nil
}

// read holds the values, with the ids of GeoJSON's features as a last column if they have any.
func (a *attributes) read(layer *feature.Layer) error {
	const cellBytes = 16
	budget := max(a.opts.MaxValues/4, 16*a.size+4096) // in cells, each as large as two numbers
	tooLarge := fmt.Errorf("%w: the attributes are too many to hold at once; export those that you need as CSV", ErrTooLarge)
	var ids []string
	width := 0
	err := layer.Each(func(f *feature.Feature) error {
		row := table.Row{Line: f.Record, Cells: make([]string, len(f.Values), len(f.Values)+1)}
		for i, value := range f.Values {
			row.Cells[i] = strings.Clone(value[:min(len(value), limits.IDBytes+1)])
			budget -= len(row.Cells[i]) / cellBytes
		}
		// The earlier rows will grow to this one's width.
		budget -= len(f.Values) + 3 + len(f.ID)/cellBytes + (len(f.Values)-width)*len(a.cells)
		if width = len(f.Values); budget < 0 {
			return tooLarge
		}
		a.cells, ids = append(a.cells, row), append(ids, strings.Clone(f.ID))
		return nil
	})
	a.fields = slices.Clone(layer.Fields[:width])
	for i, row := range a.cells {
		a.cells[i].Cells = append(row.Cells, make([]string, width-len(row.Cells))...)
	}
	if slices.ContainsFunc(ids, func(id string) bool { return id != "" }) {
		name := "id"
		if layer.Find(name) >= 0 {
			name = featureID
		}
		a.addColumn(name, func(row int) string { return ids[row] })
		a.ownIDs = width
	}
	return err
}

// featureID names the column of GeoJSON's own ids where a property is named id.
const featureID = "feature id"

func (a *attributes) addColumn(name string, cell func(row int) string) {
	a.fields = append(a.fields, feature.Field{Name: name})
	for i, row := range a.cells {
		a.cells[i].Cells = append(row.Cells, cell(i))
	}
}

func (a *attributes) header() []string {
	names := make([]string, len(a.fields))
	for i, field := range a.fields {
		names[i] = field.Name
	}
	return names
}
