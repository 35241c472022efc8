package queries

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/param"
	"github.com/piecewise-graph/piecewise/internal/frontend/report"
	"github.com/piecewise-graph/piecewise/internal/graph/nodeid"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/match"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

// Detected is the default of an option that settles what a file leaves open.
const Detected = "detected"

// Reading says how to read a file of signals.
type Reading struct{ signalfile.Options }

// NewReading adds the parameters for reading signals to a set.
func NewReading(set *param.Set) *Reading {
	const refuseDuplicates = "error" // the zero value, which has no name in Go
	r := new(Reading)
	set.Add(
		param.List("column", &r.Columns, "use only the signal with this `NAME`, or the range FIRST..LAST"),
		param.Choice("duplicates", &r.Duplicates, "the `RULE` for a node with several rows", refuseDuplicates, signalfile.DuplicatesSum, signalfile.DuplicatesMean),
		param.Choice("absent", &r.Absent, "the `VALUE` of a node without a row", signalfile.AbsentMissing, signalfile.AbsentZero).
			Otherwise("missing, but zero in a list of counts that has no zeros"),
		param.List("missing", &r.Missing, "a `CODE` that stands for no value, such as -999"),
		param.Switch("strict", &r.Strict, "refuse unknown ids, respelled ids and absent nodes"),
		Column("id", &r.ID, "the `COLUMN` of node ids, or none for rows in node order"),
		Column("time", &r.Time, "the `COLUMN` that names a long table's signals, several as in date,hour, or none"),
		Column("value", &r.Value, "the `COLUMN` of a long table's values"),
	)
	AddTimes(set, &r.From, &r.To, &r.Dates, &r.Zone)
	set.Add(Dialect(&r.Delimiter, &r.Header, &r.Decimal)...)
	set.Add(Opening(&r.Sheet, &r.Encoding)...)
	set.Add(Layer(&r.Layer))
	set.Require(func() error {
		if r.Duplicates == refuseDuplicates {
			r.Duplicates = ""
		}
		return r.Check()
	})
	return r
}

// Column binds the name or number of a column that is otherwise detected.
func Column(name string, to *string, help string) *param.Param {
	return param.Text(name, to, help).Otherwise(Detected)
}

// Dialect binds the parameters that settle how any table is written.
func Dialect(delimiter, header, decimal *string) []*param.Param {
	return []*param.Param{
		param.Text("delimiter", delimiter, "the `CHARACTER` between cells, or tab or space").Otherwise(Detected),
		param.Choice("header", header, "`WHETHER` the first row holds names", "yes", "no").Otherwise(Detected),
		param.Choice("decimal", decimal, "the decimal `MARK`", "point", "comma").Otherwise(Detected),
	}
}

// Opening binds the parameters that settle how any file is opened.
func Opening(sheet, encoding *string) []*param.Param {
	return []*param.Param{
		param.Text("sheet", sheet, "the `NAME` of a workbook's sheet, or of a file in a zip archive").Otherwise(Detected),
		param.Text("encoding", encoding, "the `NAME` of the text's encoding, such as gbk, shift-jis or cp1251").Otherwise(Detected),
	}
}

// Layer binds the parameter that picks a layer of a map.
func Layer(to *string) *param.Param {
	return param.Text("layer", to, "the `NAME` of a GeoPackage's layer, or of a shapefile in a zip archive").Otherwise("the only one")
}

// Nodes returns an index's ids for a reader of tables, with the labels that may stand in for them.
func Nodes(ix *store.Index, ids *store.IDs) signalfile.Nodes {
	return match.Labelled{Nodes: ids, Labels: ix.Labels, Table: (*nodeid.Table)(ids)}
}

// Read reads the signals. Unless some are picked, it skips those without a value.
func (r *Reading) Read(ctx context.Context, file io.Reader, name string, ids signalfile.Nodes) (*signalfile.Table, error) {
	table, err := signalfile.Read(ctx, file, name, ids, r.Options)
	if err == nil && len(r.Columns) == 0 {
		report.SkipBlank(table)
	}
	return table, err
}

// Signal joins one signal of a table to the index. An error that the values
// cause is [query.ErrInvalid].
func Signal(ix *store.Index, name string, values []float64) (*store.Signal, error) {
	x, err := ix.DenseSignal(values)
	if err == nil {
		return x, nil
	}
	if err = option.Errorf("signal %q: %w", name, err); errors.Is(err, fs.ErrClosed) || errors.Is(err, store.ErrCorrupt) {
		return nil, err
	}
	return nil, option.Classed(query.ErrInvalid, err)
}
