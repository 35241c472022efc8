package graphfile

import (
	"cmp"
	"context"
	"errors"
	"io"
	"strconv"

	"github.com/piecewise-graph/piecewise/codec/graphfile/internal/osm"
	"github.com/piecewise-graph/piecewise/internal/geo/kdtree"
	"github.com/piecewise-graph/piecewise/internal/graph/shape"
	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// reopener returns a function that opens the input again from where it now
// stands, or nil for a pipe.
func reopener(ctx context.Context, r io.Reader, name string, opts Options) func() (*text.File, error) {
	seeker, ok := r.(io.Seeker)
	if !ok {
		return nil
	}
	start, err := seeker.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	return func() (*text.File, error) {
		if _, err := seeker.Seek(start, io.SeekStart); err != nil {
			return nil, err
		}
		return text.Open(ctx, r, name, opts.graphOpening())
	}
}

// graphOpening is for the graph's own file, which unlike a table may be a map.
func (o Options) graphOpening() text.Options {
	opening := o.opening()
	opening.Maps, opening.Binary = true, "osm"
	return opening
}

// readOSM reads OpenStreetMap's XML, or its PBF if there is no cursor.
func (c *collector) readOSM(cursor *text.Cursor) error {
	if err := c.onlyLengths(); err != nil {
		return err
	}
	nameTag := cmp.Or(c.opts.Label, "name")
	scan := func(file *text.File, handler osm.Handler) error {
		if cursor != nil {
			return c.walkXML(cursor, "osm", &osmXML{handler: handler, nameTag: nameTag})
		}
		if err := osm.ReadPBF(c.ctx, file.Bytes, nameTag, cmp.Or(max(c.opts.MaxBytes, 0), limits.InputBytes), handler); err != nil {
			return c.Errorf(0, "%w", err)
		}
		return nil
	}
	streets := &osm.Streets{}
	if c.reopen != nil {
		streets.LogBytes = osm.DefaultLogBytes
	}
	if err := scan(c.File, streets); err != nil {
		return err
	}
	if streets.Len() == 0 {
		return c.Errorf(0, "it has no ways tagged highway, which are the streets; for other lines, convert it with osmium export")
	}
	var scanErr error
	network, err := streets.Network(func(handler osm.Handler) error {
		var file *text.File
		if file, scanErr = c.reopen(); scanErr == nil && file.Bundle != nil {
			scanErr = c.Errorf(0, "the file changed while it was read")
		} else if scanErr == nil {
			if cursor != nil {
				cursor = file.Text()
			}
			scanErr = scan(file, handler)
		}
		return scanErr
	})
	if err == nil {
		err = c.addStreets(network)
	} else if scanErr != nil {
		return scanErr // which names the file
	}
	if err != nil {
		return c.Errorf(0, "%w", err)
	}
	return nil
}

func (c *collector) addStreets(network *osm.Network) error {
	switch label := c.opts.Label; {
	case len(network.IDs) == 0:
		return errors.New("it has streets but not their nodes; export it again with them, as (._;>;) does in an Overpass query")
	case network.Labels == nil && label != "" && label != none && !c.hasSideTables():
		return option.Errorf("{label} names %s, and no street has that tag", text.Quote(label))
	case network.Labels != nil:
		c.mapped.Labels, c.labelled = network.Labels, true
	}
	c.space, c.mapped.CRS, c.mapped.Lines, c.mapped.Ends = lonLat, "EPSG:4326", network.Lines, network.Ends
	c.points = make([]kdtree.Point, 0, len(network.IDs))
	for node, id := range network.IDs {
		at := network.Locations[node].Degrees()
		if _, err := c.builder.AddNode(strconv.FormatInt(id, 10)); err != nil {
			return err
		}
		if err := c.place(node, at[:]...); err != nil {
			return err
		}
	}
	for line, ends := range network.Ends {
		value := 1.0
		if c.attribute() != "" {
			value = lengthOnGlobe(network.Lines.Part(line))
		}
		if err := c.edge(int(ends[0]), int(ends[1]), value); err != nil {
			return err
		}
	}
	if network.Cut > 0 {
		c.Notef("cut %s where the extract lacks a node", text.Count(network.Cut, "street"))
	}
	return nil
}

// onlyLengths refuses every attribute of the edges but their length.
func (c *collector) onlyLengths() error {
	if _, err := c.findAttribute([]string{"length"}); err != nil {
		return c.Errorf(0, "%w", err)
	}
	if c.attribute() != "" {
		c.noteAttribute("length", nil)
	}
	return nil
}

func lengthOnGlobe(line []shape.Point) (meters float64) {
	globe := kdtree.Space{Geographic: true}
	var previous kdtree.Point
	for i, p := range line {
		at := globe.Point(kdtree.Point{p[0], p[1]})
		if i > 0 {
			meters += globe.Distance(kdtree.Squared(previous, at))
		}
		previous = at
	}
	return meters
}
