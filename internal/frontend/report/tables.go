package report

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/store"
)

// TimeOf returns the time of a table's signal, or the zero time if it is no snapshot.
func TimeOf(table *signalfile.Table, i int) time.Time {
	if table.Times == nil {
		return time.Time{}
	}
	return table.Times[i]
}

// SkipBlank drops the signals without a value, with a note, so that they do not
// fail the answers for the others. If all are blank, it leaves them to fail.
func SkipBlank(table *signalfile.Table) {
	var kept signalfile.Table
	var blank []string
	for i, values := range table.Values {
		if !IsBlank(values) {
			kept.Names, kept.Values = append(kept.Names, table.Names[i]), append(kept.Values, values)
			if table.Times != nil {
				kept.Times = append(kept.Times, table.Times[i])
			}
			if table.Expected != nil {
				kept.Expected = append(kept.Expected, table.Expected[i])
			}
		} else {
			blank = append(blank, table.Names[i])
		}
	}
	if len(blank) > 0 && len(kept.Names) > 0 {
		kept.Notes = append(table.Notes, SkippedBlank(blank))
		*table = kept
	}
}

// IsBlank reports whether a signal has no value.
func IsBlank(values []float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool { return !math.IsNaN(value) })
}

// SkippedBlank is the note on signals that were dropped for having no value.
func SkippedBlank(names []string) string {
	return fmt.Sprintf("skipped %s without values: %s.", text.Count(len(names), "signal"), text.List(names))
}

// MarkFilled follows a table's last signal by a column that is 1 at the nodes
// filled. Its name differs from the table's, and from those still to come.
func MarkFilled(table *signalfile.Table, filled store.Nodes, coming []string) {
	last := len(table.Names) - 1
	name, marks := table.Names[last]+"_filled", make([]float64, len(table.Values[last]))
	for slices.Contains(coming, name) || slices.Contains(table.Names, name) {
		name += "_"
	}
	for _, node := range filled.Numbers() {
		marks[node] = 1
	}
	table.Names, table.Values = append(table.Names, name), append(table.Values, marks)
}
