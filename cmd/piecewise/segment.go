package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/query"
)

// listedSegments is how many regions a table for people shows unasked.
const listedSegments = 40

func segmentCommand() *cli.Command {
	q := queries.Segment()
	return queryCommand(&q.Query, &cli.Command{
		ArgsUsage:   "INDEX SIGNALS",
		Description: "Example:\n  piecewise segment streets.pwx speeds.csv -k 8 -o zones.csv",
		Flags:       []cli.Flag{outputFlag("write each node's region, numbered from 1, to `FILE`: CSV, or Parquet if it ends in .parquet"), plotFlag(), geojsonFlag(), jsonFlag()},
		Before: func(c *cli.Context) error {
			if c.String("output") == "-" && c.Bool("json") {
				return badUsage(c, errors.New("give -o - or --json, as both would go to standard output"))
			}
			return nil
		},
		Action: withSignals(q.Reading, func(c *cli.Context, in *input) error { return segmentSignals(c, in, q) }),
	})
}

func segmentSignals(c *cli.Context, in *input, q *queries.Segmenting) error {
	results, err := askEach(c, in, q)
	if err != nil {
		return err
	}
	if err := in.readLabels(); err != nil {
		return err
	}
	noteSegments(c, in.signals.Names, q.Options.Regions, results)
	if err := segmentView.export(c, in, results); err != nil {
		return err
	}
	if path := c.String("output"); path != "" {
		table := segmentNumbers(in, results)
		err := writeLabelled(c, path, in, table)
		if err != nil || path == "-" {
			return err
		}
	}
	if c.Bool("json") {
		return printJSON(c, in, results)
	}
	for i, result := range results {
		if i > 0 {
			fmt.Fprintln(c.App.Writer)
		}
		printSegments(c, in, in.signals.Names[i], q.Options.Regions, result)
	}
	return nil
}

func noteSegments(c *cli.Context, names []string, k int, results []*query.SegmentResult) {
	var chosen, raised, fewer, unobserved signalNotes
	for i, result := range results {
		switch regions := float64(len(result.Regions)); {
		case result.Chosen:
			chosen.add(names[i], regions)
		case result.Raised:
			raised.add(names[i], regions)
		case len(result.Regions) < k:
			fewer.add(names[i], regions)
		}
		empty := 0.0
		for _, region := range result.Regions {
			if region.Observations == 0 {
				empty++
			}
		}
		if empty > 0 {
			unobserved.add(names[i], empty)
		}
	}
	chosen.print(c, "chose #; -k sets another number", "region")
	raised.print(c, "the graph has #, more than -k "+strconv.Itoa(k)+", so each is one region", "component")
	fewer.print(c, "made #, not "+strconv.Itoa(k)+", as that leaves nothing unexplained", "region")
	unobserved.print(c, "the mean is missing for # with no observation", "component")
}

// segmentNumbers returns each node's region, for each signal.
func segmentNumbers(in *input, results []*query.SegmentResult) *signalfile.Table {
	table := &signalfile.Table{Names: in.signals.Names}
	for _, result := range results {
		numbers := make([]float64, in.ids.Len())
		for i, region := range result.Regions {
			for _, node := range region.Nodes.Numbers() {
				numbers[node] = float64(i + 1)
			}
		}
		table.Values = append(table.Values, numbers)
	}
	return table
}

func printSegments(c *cli.Context, in *input, name string, k int, result *query.SegmentResult) {
	fmt.Fprintf(c.App.Writer, "%s: %s, %s of the variance unexplained\n",
		printable(name), text.Count(len(result.Regions), "region"), percent(result.Unexplained))
	rows := [][]string{append([]string{"region", "size", "mean"}, placeHeads(in.index.Info())...)}
	listed := min(len(result.Regions), max(listedSegments, k))
	for i, region := range result.Regions[:listed] {
		mean := "-"
		if !math.IsNaN(region.Mean) {
			mean = figure(region.Mean)
		}
		rows = append(rows, append([]string{strconv.Itoa(i + 1), strconv.Itoa(region.Size), mean}, placeCells(in, region.Center, region.Nodes)...))
	}
	printTable(c.App.Writer, rows)
	if more := len(result.Regions) - listed; more > 0 {
		fmt.Fprintf(c.App.Writer, "and %d more; --json or -o gives all\n", more)
	}
}
