package main

import (
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/codec/graphfile"
	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/frontend/param"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/textio/format"
)

// graphParams adds the parameters that say how to read GRAPH to a set.
func graphParams(set *param.Set) *graphfile.Options {
	o := new(graphfile.Options)
	set.Add(
		param.Text("format", &o.Format, "read GRAPH as `FORMAT`: "+strings.Join(format.GraphNames(), ", ")).Otherwise(queries.Detected),
		queries.Column("source", &o.Source, "the `COLUMN` of each edge's first node"),
		queries.Column("target", &o.Target, "the `COLUMN` of each edge's second node"),
		queries.Column("weight", &o.Weight, "the `COLUMN` of similarity weights, or none"),
		param.Text("length", &o.Length, "turn a `COLUMN` of lengths into weights, or with 'positions' the distances between the nodes"),
		param.Count("neighbors", &o.Neighbors, 1, limits.Neighbors, "join each point to the `K` nearest").Otherwise("none"),
		param.Text("nodes", &o.Nodes, "a `FILE` of node ids, to add those without an edge"),
		param.Text("coords", &o.Coords, "a `FILE` of node positions, which is a table or a map"),
		queries.Column("id", &o.ID, "the `COLUMN` of node ids in a map, points, {nodes} and {coords}"),
		queries.Column("label", &o.Label, "the `COLUMN` of names to show beside the ids, or none"),
		queries.Layer(&o.Layer),
		param.Choice("contiguity", &o.Contiguity, "the `RULE` for neighboring areas, which share a point or a border", "queen", "rook"),
		param.Text("join", &o.Join, "let lines or outlines meet across a gap of `DISTANCE`, such as 1cm, 5m or 3ft"),
		param.Text("crs", &o.CRS, "the coordinate `SYSTEM` of the positions, such as EPSG:26918").Otherwise("the file's"),
		param.Choice("space", &o.Space, "the `KIND` of positions", "lonlat", "planar").Otherwise(queries.Detected),
	)
	set.Add(axisParams(&o.X, &o.Y)...)
	set.Add(queries.Dialect(&o.Delimiter, &o.Header, &o.Decimal)...)
	set.Add(queries.Opening(&o.Sheet, &o.Encoding)...)
	set.Require(func() error { return o.Check() })
	return o
}

func axisParams(x, y *string) []*param.Param {
	return []*param.Param{
		queries.Column("x", x, "the `COLUMN` of x or longitude"),
		queries.Column("y", y, "the `COLUMN` of y or latitude"),
	}
}

// readGraph reads a graph, and prints the notes.
func readGraph(c *cli.Context, path string, options graphfile.Options) (g *graph.Graph, err error) {
	var report graphfile.Report
	if path == "-" {
		g, report, err = graphfile.Read(c.Context, c.App.Reader, "standard input", options)
	} else {
		g, report, err = graphfile.ReadFile(c.Context, path, options)
	}
	note(c, report.Notes...)
	return g, err
}
