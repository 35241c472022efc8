package main

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/report"
)

// listArchive fills in the signals from an archive, less those without a value.
// If they are more than a batch, their values are left for [input.values] to read.
func (in *input) listArchive(c *cli.Context, path string, opts signalfile.Options) error {
	var blank []string
	t, size := new(signalfile.Table), max(1, batchValues/in.ids.Len())
	for s, err := range archived(c, in.index, path, opts) {
		if err != nil {
			return err
		}
		if report.IsBlank(s.Values) {
			blank = append(blank, s.Name)
			continue
		}
		if len(t.Names) >= size {
			s.Values = nil
		}
		t.Names, t.Times, t.Values = append(t.Names, s.Name), append(t.Times, s.Time), append(t.Values, s.Values)
	}
	if len(t.Names) == 0 {
		return fmt.Errorf("%s has no values at the times asked for", path)
	} else if len(blank) > 0 {
		note(c, report.SkippedBlank(blank))
	}
	if in.signals = t; len(t.Names) > size {
		in.batches = &batches{size: size, held: [2]batch{{0, slices.Clone(t.Values[:size])}}, read: func(first int) ([][]float64, error) {
			return in.readBatch(c, path, opts, first, min(first+size, len(t.Names)))
		}}
		clear(t.Values)
	}
	return nil
}

// readBatch reads the signals from first to end-1, a run of ascending times at a time.
func (in *input) readBatch(c *cli.Context, path string, opts signalfile.Options, first, end int) (values [][]float64, err error) {
	opts.Columns = nil
	for times := in.signals.Times[first:end]; len(times) > 0; {
		run := 1
		for run < len(times) && times[run].After(times[run-1]) {
			run++
		}
		opts.From, opts.To = times[0], times[run-1]
		for s, err := range archived(c, in.index, path, opts) {
			if err != nil {
				return nil, err
			}
			if run > 0 && s.Time.Equal(times[0]) {
				values, times, run = append(values, s.Values), times[1:], run-1
			}
		}
		if run > 0 {
			return nil, fmt.Errorf("%s lost snapshots while it was being read; run the command again", path)
		}
	}
	return values, nil
}
