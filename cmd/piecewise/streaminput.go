package main

import (
	"errors"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/frontend/report"
	"github.com/piecewise-graph/piecewise/internal/storage/spill"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// wholeFileBytes is the size of the largest file that a query reads whole, which is
// quicker than a stream. Tests lower it.
var wholeFileBytes int64 = 8 << 20

// listStream fills in the signals from a large file, as [readSignals] would. Past
// the first batch, their values wait in a temporary file for [input.values].
func (in *input) listStream(c *cli.Context, path string, reading *queries.Reading) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	limitValues(reading, in.ids.Len())
	stream, err := signalfile.NewStream(text.WithAllSignals(c.Context), file, path, queries.Nodes(in.index, in.ids), reading.Options)
	if err != nil {
		return err
	}
	in.signals = new(signalfile.Table)
	size, later := max(1, batchValues/in.ids.Len()), new(spill.File)
	var blank []string
	for {
		s, err := stream.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		if len(reading.Columns) == 0 && report.IsBlank(s.Values) {
			blank = append(blank, s.Name)
			continue
		}
		if len(in.signals.Names) >= size {
			later.Append(s.Values)
			s.Values = nil
		}
		addSignal(in.signals, s)
	}
	if note(c, stream.Notes()...); len(in.signals.Names) == 0 {
		return errors.New(path + " has no values")
	} else if len(blank) > 0 {
		note(c, report.SkippedBlank(blank))
	}
	if len(in.signals.Names) > size {
		in.batches = spilledBatches(in.signals.Values[:size], later)
	}
	return nil
}

// addSignal appends to a table, which has times only while every signal has one.
func addSignal(t *signalfile.Table, s signalfile.Snapshot) {
	if s.Time.IsZero() || len(t.Times) < len(t.Names) {
		t.Times = nil
	} else {
		t.Times = append(t.Times, s.Time)
	}
	if s.Expected != nil {
		t.Expected = append(t.Expected, s.Expected)
	}
	t.Names, t.Values = append(t.Names, s.Name), append(t.Values, s.Values)
}

// spilledBatches serves the first signals from memory, and the others one by one from a file.
func spilledBatches(head [][]float64, later *spill.File) *batches {
	return &batches{size: 1, read: func(signal int) ([][]float64, error) {
		if signal < len(head) {
			return head[signal:], nil
		}
		values := make([]float64, len(head[0]))
		return [][]float64{values}, later.Read(values, signal-len(head), 0)
	}}
}
