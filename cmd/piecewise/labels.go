package main

import (
	"io"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/maps"
	"github.com/piecewise-graph/piecewise/internal/frontend/report"
	"github.com/piecewise-graph/piecewise/internal/render/canvas"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/store"
)

// readLabels is called by the commands whose output names nodes.
func (in *input) readLabels() (err error) {
	in.labels, err = report.LabelsOf(in.index)
	return err
}

// shortLabel makes a label fit a table's row, and keeps it from reordering the row.
func shortLabel(label string) string {
	const most = 40
	if runes := []rune(label); len(runes) > most {
		label = string(runes[:most-3]) + "..."
	}
	return canvas.Printable(label)
}

// nodeName returns an id, behind its label if that says more.
func (in *input) nodeName(id string) string {
	if label := in.labels.Of(id); label != "" && label != id {
		return shortLabel(label) + " (" + id + ")"
	}
	return id
}

// someNodes lists the first few of a set.
func (in *input) someNodes(nodes store.Nodes) string {
	const shown = 3
	var listed []string
	for _, node := range maps.FirstNodes(nodes, shown) {
		listed = append(listed, in.nodeName(in.ids.ID(node)))
	}
	if nodes.Len() > shown {
		listed = append(listed, "...")
	}
	if info := in.index.Info(); info.Labels || info.Shapes != "" { // names may have spaces
		return strings.Join(listed, ", ")
	}
	return strings.Join(listed, " ")
}

// writeLabelled is writeTable, with a last column of labels in CSV if the index has any.
func writeLabelled(c *cli.Context, path string, in *input, table *signalfile.Table) error {
	if !in.index.Info().Labels || isParquet(path) {
		return writeTable(c, path, in.ids, table)
	}
	head := "label"
	for slices.Contains(table.Names, head) {
		head += "_"
	}
	return writeOutput(c, path, func(w io.Writer) error {
		row := []byte("node")
		for _, name := range table.Names {
			row = cell.AppendText(append(row, ','), name)
		}
		_, err := w.Write(append(row, ","+head+"\n"...))
		for node := 0; node < in.ids.Len() && err == nil; node++ {
			row = cell.AppendText(row[:0], in.ids.ID(node))
			for _, column := range table.Values {
				row = cell.AppendNumber(append(row, ','), column[node])
			}
			row = append(cell.AppendText(append(row, ','), in.labels.Of(in.ids.ID(node))), '\n')
			_, err = w.Write(row)
		}
		return err
	})
}
