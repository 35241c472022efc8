package main

import (
	"os"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/frontend/report"
	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/store"
)

// readingBytesAValue is about what reading takes at worst, with its garbage.
const readingBytesAValue = 20

// input is what the arguments INDEX SIGNALS name.
type input struct {
	index   *store.Index
	ids     *store.IDs
	labels  report.Labels     // see [input.readLabels]
	signals *signalfile.Table // a large one lacks its values, so read them with [input.values]
	batches *batches
}

// withIndex makes the action of a command whose first argument is an index, and
// whose others have the given names.
func withIndex(action func(*cli.Context, *store.Index) error, others ...string) cli.ActionFunc {
	return func(c *cli.Context) error {
		args, err := arguments(c, append([]string{"INDEX"}, others...)...)
		if err != nil {
			return err
		}
		if err := checkOutputs(c); err != nil {
			return err
		}
		ix, err := store.Open(args[0])
		if err != nil {
			return err
		}
		defer ix.Close()
		if err := checkGeoJSON(c, ix.Info()); err != nil {
			return err
		}
		return action(c, ix)
	}
}

// withSignals makes the action of a command that takes INDEX SIGNALS.
func withSignals(reading *queries.Reading, action func(*cli.Context, *input) error) cli.ActionFunc {
	return withIndex(func(c *cli.Context, ix *store.Index) error {
		in, err := readInput(c, ix, reading)
		if err != nil {
			return err
		}
		return action(c, in)
	}, "SIGNALS")
}

// readInput reads the argument SIGNALS.
func readInput(c *cli.Context, ix *store.Index, reading *queries.Reading) (in *input, err error) {
	path := c.Args().Get(1)
	prepareQueryHeap(c.Command.Name, ix.Info().Nodes, path)
	// The tree loads while the signals are parsed; the query meets any error again.
	parallel.Go(func() { _, _ = ix.Tree() })
	in = &input{index: ix}
	if in.ids, err = ix.IDs(); err != nil {
		return nil, err
	}
	if isArchive(path) {
		return in, in.listArchive(c, path, reading.Options)
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() > wholeFileBytes {
		return in, in.listStream(c, path, reading)
	}
	in.signals, err = readSignals(c, path, queries.Nodes(ix, in.ids), reading)
	return in, err
}

// readSignals reads a file of signals, and prints the notes.
func readSignals(c *cli.Context, path string, ids signalfile.Nodes, reading *queries.Reading) (*signalfile.Table, error) {
	file, name, err := openInput(c, path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	limitValues(reading, ids.Len())
	signals, err := reading.Read(c.Context, file, name, ids)
	if err != nil {
		return nil, err
	}
	note(c, signals.Notes...)
	return signals, nil
}

// limitValues makes a table that would pass the process's limit on memory an error.
func limitValues(reading *queries.Reading, nodes int) {
	if room, limited := addressSpace(); limited {
		reading.MaxValues = int(min(max(room/readingBytesAValue, int64(nodes)), limits.Values))
	}
}

// askEach runs a query on every signal, in parallel, and keeps their order.
func askEach[Options, Result any](c *cli.Context, in *input, q *queries.OnSignals[Options, Result]) ([]*Result, error) {
	results := make([]*Result, len(in.signals.Names))
	return results, parallel.For(c.Context, len(results), func(_, i int) error {
		values, err := in.values(i)
		if err == nil {
			results[i], err = q.Ask(c.Context, in.index, in.signals.Names[i], values)
		}
		return err
	})
}

// printJSON prints a line for each signal's result.
func printJSON[Result any](c *cli.Context, in *input, results []*Result) error {
	for i, result := range results {
		line, err := report.Named[Result]{Signal: in.signals.Names[i], Time: report.TimeOf(in.signals, i), Result: result}.MarshalJSON()
		if err != nil {
			return err
		}
		if _, err := c.App.Writer.Write(append(in.labels.AddTo(line), '\n')); err != nil {
			return err
		}
	}
	return nil
}
