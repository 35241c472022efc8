// Package draw makes pictures of signals and regions on a graph.
//
//	figure, err := draw.NewFigure(ctx, g)
//	figure.Title = "pickups"
//	figure.Panels = []draw.Panel{
//		{Caption: "Signal", Values: x},
//		{Caption: "Regions", Regions: []draw.Region{{Nodes: first}, {Nodes: second}}},
//	}
//	format, err := canvas.FormatOf(path)
//	err = figure.Write(file, format)
//
// The graph, the plane, values and regions must all number the nodes alike.
// [Sequential], [Diverging], [RegionColors], [ColorRegions] and [NewScale] let
// another renderer use the same colors.
package draw

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/graph/network"
	"github.com/piecewise-graph/piecewise/internal/render/canvas"
	"github.com/piecewise-graph/piecewise/internal/render/layout"
)

// Figure is one or more views of the same graph. They stand beside or under each
// other, whichever lets them be larger.
type Figure struct {
	Title, Subtitle string // either may be empty
	Graph           *csr.Graph
	Plane           layout.Plane
	Labels          []string              // of the nodes; may be nil
	ID              func(node int) string // may be nil
	Panels          []Panel               // from 1 to maxPanels
	Timeline        *Timeline             // stands below them, unless it is nil
}

// NewFigure lays out a graph, and returns a figure of it that has no panel yet.
func NewFigure(ctx context.Context, g *graph.Graph) (Figure, error) {
	plane, err := layout.PlaceMap(ctx, g)
	inside := (*network.Network)(g)
	return Figure{Graph: inside.Adjacency(), Plane: plane, Labels: inside.Map().Labels, ID: g.ID}, err
}

// maxPanels is the most panels that a figure can have.
const maxPanels = 3

// Panel shows Values or, if that is nil, Regions, of which there may be none.
type Panel struct {
	Caption string
	// Values has one value for each node, and NaN where it is missing.
	Values []float64
	// Scale colors the values; nil means NewScale(Values). Give panels the same
	// scale to make them comparable.
	Scale *Scale
	// Regions may overlap; the smaller then lies on top. The first 60 are
	// labelled, as far as there is room.
	Regions []Region
	// Outlines are regions to outline over the values, if the nodes are areas.
	Outlines []Region
	// Observed goes with Regions, and may be nil. It is NaN at the nodes without
	// a value. If few of a network's nodes have one, those are marked as sensors.
	Observed []float64

	ratios bool // see [Ratios]
}

// Region is a set of nodes.
type Region struct {
	Nodes []int
	Label string // a few characters; by default its place in the list, from 1
	Name  string // says where it is, in the key of a map; by default from its nodes' labels
	Note  string // stands beside the label in the key; by default the number of nodes
}

// Write draws the figure. It writes nothing if the figure is not valid.
func (f Figure) Write(w io.Writer, format canvas.Format) error {
	if err := f.check(); err != nil {
		return err
	}
	return f.scene().Write(w, format)
}

func (f Figure) check() error {
	if f.Graph == nil || f.Graph.Len() < 1 {
		return errors.New("cannot draw a graph without nodes")
	}
	n := f.Graph.Len()
	if len(f.Plane.X) != n || len(f.Plane.Y) != n || f.Plane.Depth != nil && len(f.Plane.Depth) != n {
		return fmt.Errorf("cannot draw %d nodes with %d positions", n, len(f.Plane.X))
	}
	if len(f.Panels) < 1 || len(f.Panels) > maxPanels {
		return fmt.Errorf("cannot draw %d panels; a picture has from 1 to %d", len(f.Panels), maxPanels)
	}
	for i, panel := range f.Panels {
		if err := panel.check(n); err != nil {
			return fmt.Errorf("cannot draw panel %d: %w", i+1, err)
		}
	}
	return nil
}

func (p Panel) check(nodes int) error {
	if p.Values != nil && len(p.Regions) > 0 {
		return errors.New("it has both values and regions")
	}
	if p.Values != nil && len(p.Values) != nodes {
		return fmt.Errorf("it has %d values for %d nodes", len(p.Values), nodes)
	}
	if p.Observed != nil && len(p.Observed) != nodes {
		return fmt.Errorf("it has %d observations for %d nodes", len(p.Observed), nodes)
	}
	for i, region := range slices.Concat(p.Regions, p.Outlines) {
		for _, v := range region.Nodes {
			if v < 0 || v >= nodes {
				return fmt.Errorf("region %d has node %d, but there are %d nodes", i+1, v, nodes)
			}
		}
	}
	return nil
}

const (
	margin        = 28.0
	gutter        = 28.0
	captionHeight = 24.0
	keyHeight     = 50.0
	narrowest     = 340.0 // a panel has room for its key
	padding       = 12.0  // round the nodes, for their dots
)

func (f Figure) scene() *canvas.Scene {
	columns, width, height := arrange(len(f.Panels), f.Plane)
	scene := &canvas.Scene{Width: 2*margin + float64(columns)*(width+gutter) - gutter}
	if f.Timeline != nil && columns == 1 {
		width, height = max(width, timelineWidth), min(height, 560)
		scene.Width = 2*margin + width
	}
	top := scene.Heading(f.Title, f.Subtitle, margin)
	whole := newView(f.Graph, f.Plane, width, height)
	whole.labels, whole.id = f.Labels, f.ID
	y := top
	for i, panel := range f.Panels {
		x := margin + float64(i%columns)*(width+gutter)
		if i > 0 && i%columns == 0 {
			y = scene.Height
		}
		scene.Text(canvas.Text{
			String: panel.Caption, At: canvas.Point{X: x, Y: y + 14}, Size: 15, Bold: true, Color: canvas.Ink, Room: width,
		})
		v := whole.movedTo(x, y+captionHeight)
		key := canvas.Box{X: x, Y: y + captionHeight + height + 10, Width: width, Height: keyHeight - 10}
		if panel.Values != nil {
			drawValues(scene, v, key, panel)
		} else {
			key.Height = max(key.Height, drawRegions(scene, v, key, panel))
		}
		scene.Height = max(scene.Height, key.Y+key.Height+margin/2)
	}
	scene.Height += whole.drawScaleBar(scene, canvas.Box{X: margin, Y: scene.Height, Width: scene.Width - 2*margin})
	if f.Timeline != nil {
		colors, _ := whole.colorRegions(f.Panels[0].Regions)
		byLabel := map[string]canvas.Color{}
		for i, region := range f.Panels[0].Regions {
			byLabel[region.Label] = colors[i]
		}
		f.Timeline.draw(scene, canvas.Box{X: margin, Y: scene.Height, Width: scene.Width - 2*margin, Height: timelineHeight}, byLabel)
		scene.Height += timelineHeight + margin/2
	}
	return scene
}

// arrange puts the panels in a row or in a column, whichever shows the plane larger on
// a landscape page. It also returns the size of the drawing in each.
func arrange(panels int, plane layout.Plane) (columns int, width, height float64) {
	pageWidth, pageHeight := 620*float64(panels), 900.0
	if plane.Map != nil {
		// A map has more detail than dots, and a report can take a tall one.
		pageWidth, pageHeight = 1.15*pageWidth, min(1.45*pageHeight, 450*float64(panels+1))
	}
	if panels == 1 {
		pageWidth = 960
	}
	wide, tall := max(plane.Width, 0.1), max(plane.Height, 0.1)
	size := func(across, down int) float64 {
		return min((pageWidth/float64(across)-gutter)/wide, (pageHeight/float64(down)-captionHeight-keyHeight)/tall)
	}
	columns, best := 1, size(1, panels)
	if inARow := size(panels, 1); inARow > best {
		columns, best = panels, inARow
	}
	least := max(narrowest, 560/float64(columns)) // and the figure for its title
	return columns, math.Round(max(least, wide*best)), math.Round(max(80, tall*best))
}
