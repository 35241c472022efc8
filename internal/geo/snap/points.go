package snap

import (
	"slices"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/textio/jsonscan"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

const (
	// Features are passed on in batches. The first gives the columns, and grows up to
	// headerFeatures while it lacks a property that the user named.
	batchFeatures  = 1000
	headerFeatures = 100_000
	// mostProperties bounds a batch's width where each feature has keys of its own.
	mostProperties = 1000
)

var geometryNames = []string{"geometry x", "geometry y", "geometry z"}

// A visitor counts a batch of rows. geometry, if not nil, lists the columns that
// hold the coordinates of a map's point, and system is the map's coordinate system.
type visitor func(rows *table.Reader, geometry []int, system string) error

// points streams the features of a map as the rows of a table. Their properties are its
// columns, followed by the coordinates.
type points struct {
	*text.File
	scanner *jsonscan.Scanner
	opts    Options
	visit   visitor
	system  string // as the file states it

	header   []string
	isText   []bool // by column; nil for GeoJSON, whose properties have no types
	columns  map[string]int
	settled  bool
	geometry []int // nil if the first batch has no point

	rows      []table.Row
	positions [][3]string // of the rows
	others    int         // lines and polygons
}

// add makes a row for each point of a feature, or one row if it has none.
func (p *points) add(line int, cells []string, positions [][3]string, hasGeometry bool) error {
	switch {
	case p.opts.ID != "" || p.opts.X != "":
		positions = make([][3]string, 1)
	case len(positions) == 0:
		if positions = make([][3]string, 1); hasGeometry {
			p.others++
		}
	case len(positions) > 1 && p.opts.Sum != "":
		return p.Errorf(line, "this feature has %d points and one value for {sum}; give each point a feature of its own", len(positions))
	}
	for _, xyz := range positions {
		p.rows, p.positions = append(p.rows, table.Row{Line: line, Cells: cells}), append(p.positions, xyz)
		if len(p.rows)%batchFeatures == 0 && (p.settled || len(p.rows) >= headerFeatures || p.hasColumns()) {
			if err := p.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *points) finish() error {
	switch {
	case !p.settled && len(p.rows) == 0:
		return p.Errorf(0, "the map has no features")
	case p.others > 0:
		p.Notef("found %s that are not points, and so have no position", text.Count(p.others, "feature"))
	}
	return p.flush()
}

func (p *points) hasPoint() bool {
	return slices.ContainsFunc(p.positions, func(xyz [3]string) bool { return xyz[0] != "" })
}

// hasColumns reports whether the features so far show all that will be looked for.
func (p *points) hasColumns() bool {
	lacks := func(name string) bool {
		return name != "" && !number.Is(name) && !strings.Contains(name, ",") && table.Index(p.header, name) < 0
	}
	return !slices.ContainsFunc(p.opts.named(), lacks) && (p.opts.ID != "" || p.opts.X != "" || p.hasPoint())
}

func (p *points) flush() error {
	width := len(p.header)
	if !p.settled && p.hasPoint() {
		p.geometry = []int{width, width + 1, width + 2}
	}
	for i, row := range p.rows {
		cells := make([]string, width+len(geometryNames))
		copy(cells, row.Cells)
		copy(cells[width:], p.positions[i][:])
		p.rows[i].Cells = cells
	}
	rows := table.FromRows(p.File, slices.Concat(p.header, geometryNames), p.rows).WithDecimal(p.opts.Table.Decimal, p.isText)
	err := p.visit(rows, p.geometry, p.system)
	p.settled, p.rows, p.positions = true, p.rows[:0], p.positions[:0]
	return err
}
