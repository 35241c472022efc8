package graphfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// uses is a set of the options that only some formats can honour.
type uses uint

const (
	usesEnds uses = 1 << iota // source and target
	usesNeighbors
	usesValue      // weight or length, of the one value that an edge has
	usesAttributes // weight or length, of any name
	usesID
	usesLabel
	usesAxes // x and y
	usesLayer
	usesContiguity
	usesJoin
	usesRows // delimiter and header
	usesDecimal
	usesEncoding
	// forgiving marks a format for which a release accepted every option of its
	// time. Those that it cannot honour change nothing, and get a note.
	forgiving

	usesTable      = usesRows | usesDecimal | usesEncoding
	usesAttributed = usesAttributes | usesID | usesLabel | usesAxes | usesEncoding
	usesFeatures   = usesEnds | usesNeighbors | usesAttributes | usesID | usesLabel | usesContiguity | usesJoin
)

// reader is how a format is read, and which options it honours.
type reader struct {
	read func(*collector, *text.Cursor) error
	uses uses
}

func readers() map[string]reader {
	return map[string]reader{
		"edges":     {(*collector).readEdges, usesEnds | usesAttributes | usesTable | forgiving},
		"matrix":    {(*collector).readMatrix, usesValue | usesTable},
		"mtx":       {(*collector).readMatrixMarket, usesValue | usesEncoding | forgiving},
		"metis":     {(*collector).readMETIS, usesValue | usesEncoding | forgiving},
		"dimacs":    {(*collector).readDIMACS, usesValue | usesEncoding | forgiving},
		"graphml":   {(*collector).readGraphML, usesAttributed | forgiving},
		"gexf":      {(*collector).readGEXF, usesAttributed},
		"gml":       {(*collector).readGML, usesAttributed},
		"pajek":     {(*collector).readPajek, usesValue | usesID | usesLabel | usesEncoding},
		"gal":       {(*collector).readGAL, usesEncoding},
		"gwt":       {(*collector).readGWT, usesValue | usesEncoding},
		"geojson":   {(*collector).readGeoJSON, usesFeatures | usesEncoding | forgiving},
		"shapefile": {(*collector).notBundle, usesFeatures | usesLayer | usesEncoding},
		"gpkg":      {(*collector).notBundle, usesFeatures | usesLayer},
		"osm":       {(*collector).readOSM, usesAttributes | usesLabel},
		"epanet":    {(*collector).readEPANET, usesAttributes | usesLabel | usesEncoding},
		"obj":       {(*collector).readOBJ, usesNeighbors | usesEncoding | forgiving},
		"ply":       {(*collector).readPLY, usesNeighbors | usesEncoding | forgiving},
		"points":    {(*collector).readPoints, usesNeighbors | usesID | usesLabel | usesAxes | usesTable | forgiving},
	}
}

// checkOptionsApply refuses an option that neither the format nor a table of nodes would use.
func (c *collector) checkOptionsApply(format string) error {
	o, has := c.opts, readers()[format].uses
	if o.Label == none {
		o.Label = ""
	}
	if c.hasSideTables() {
		has |= usesID | usesLabel | usesEncoding | usesDecimal
	}
	if has&usesFeatures == usesFeatures && c.attribute() != "" {
		has |= usesDecimal
	}
	if o.Coords != "" {
		has |= usesAxes
	}
	if o.Neighbors > 0 && has&usesNeighbors != 0 {
		has &^= usesEnds | usesAttributes | usesContiguity | usesJoin
		format = "points"
	}
	for _, rule := range []struct {
		name, value string
		needs       uses
		purpose     option.Message
	}{
		{"source", o.Source, usesEnds, option.Sprintf("edge lists and lines, with {target}")},
		{"neighbors", strings.TrimPrefix(strconv.Itoa(o.Neighbors), "0"), usesNeighbors, option.Sprintf("points")},
		{"label", o.Label, usesLabel, option.Sprintf("nodes with attributes, or a table in {nodes} or {coords}")},
		{"layer", o.Layer, usesLayer, option.Sprintf("GeoPackages and zipped shapefiles")},
		{"contiguity", o.Contiguity, usesContiguity, option.Sprintf("areas")},
		{"join", o.Join, usesJoin, option.Sprintf("the lines and areas of shapefiles, GeoPackages and GeoJSON")},
		{"id", o.ID, usesID | forgiving, option.Sprintf("nodes with attributes, or a table in {nodes} or {coords}")},
		{"x", o.X, usesAxes | forgiving, option.Sprintf("nodes with attributes or a table in {coords}, with {y}")},
		{"delimiter", o.Delimiter, usesRows | forgiving, option.Sprintf("a graph that is a table")},
		{"header", o.Header, usesRows | forgiving, option.Sprintf("a graph that is a table")},
		{"decimal", o.Decimal, usesDecimal | forgiving, option.Sprintf("tables, and a map's {weight} or {length}")},
		{"encoding", o.Encoding, usesEncoding | forgiving, option.Sprintf("text that may be in any encoding")},
	} {
		switch met := has & rule.needs; {
		case rule.value == "" || met&^forgiving != 0:
		case met == forgiving:
			c.Notef("%s changes nothing here: it is for %s, and this is read as %s", option.Name(rule.name), rule.purpose, format)
		default:
			return c.Errorf(0, "%s is for %s, and this is read as %s; drop it, or give another {format}", option.Name(rule.name), rule.purpose, format)
		}
	}
	switch attribute := c.attribute(); {
	case o.Neighbors == 0 && format == "points":
		return c.needNeighbors()
	case attribute == "" || has&usesAttributes != 0:
	case has&usesValue == 0:
		return c.Errorf(0, "%s names %s, and its edges have no values; {length positions} weights them by distance",
			option.Name(c.attributeOption()), text.Quote(attribute))
	case !slices.Contains([]string{"weight", "value", "length", "3"}, attribute):
		return c.Errorf(0, `%s names %s, and the only value of its edges is named "weight"`, option.Name(c.attributeOption()), text.Quote(attribute))
	}
	return nil
}
