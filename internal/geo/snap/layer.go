package snap

import (
	"slices"
	"strconv"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/geo/feature"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// readLayer streams the points of a shapefile or a GeoPackage as [readPoints] does those of GeoJSON.
func readLayer(file *text.File, opts Options, visit visitor) error {
	byAttributes := opts.ID != "" || opts.X != ""
	layer, err := feature.Open(file, feature.Options{Layer: opts.Layer, Sheet: opts.File.Sheet, Encoding: opts.File.Encoding, AttributesOnly: byAttributes})
	if err != nil {
		return err
	}
	defer layer.Close()
	p := &points{File: layer.File, opts: opts, visit: visit, header: layer.Names(), isText: feature.AreText(layer.Fields), system: layer.CRS}
	// Each would put a second file name and record before an error of ours.
	var failure error
	err = layer.Each(func(f *feature.Feature) error {
		var positions [][3]string
		for _, part := range f.Parts {
			if part.Kind == feature.Point {
				positions = append(positions, spell(part))
			}
		}
		cells := slices.Clone(f.Values)
		for i, cell := range cells {
			cells[i] = strings.TrimSpace(cell)
		}
		failure = p.add(f.Record, cells, positions, len(f.Parts) > 0)
		return failure
	})
	switch {
	case failure != nil:
		return failure
	case err != nil:
		return err
	}
	return p.finish()
}

func spell(point feature.Part) (xyz [3]string) {
	for axis, value := range append(point.Points[0][:2:2], point.Heights...)[:2+min(len(point.Heights), 1)] {
		xyz[axis] = strconv.FormatFloat(value, 'g', -1, 64)
	}
	return xyz
}
