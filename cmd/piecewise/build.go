package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/codec/graphfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/param"
	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/store"
	"github.com/piecewise-graph/piecewise/tree"
)

func buildCommand() *cli.Command {
	var set param.Set
	var options store.BuildOptions
	set.Add(
		param.Switch("force", &options.Force, "replace INDEX if it exists"),
		param.Count("bandwidth", &options.Bandwidth, 1, limits.Bandwidth, "keep `K` atoms for each piece").Otherwise(strconv.Itoa(limits.DefaultBandwidth)),
		param.Choice("partition", &options.Partition, "the `METHOD` that splits pieces", tree.Balanced, tree.Paper),
	)
	reading := graphParams(&set)
	return withParams(&set, &cli.Command{
		Name:      "build",
		Usage:     "index a map or a network, as the other commands need",
		ArgsUsage: "GRAPH -o INDEX",
		Description: "GRAPH is a table of edges, a map of areas or lines, an OpenStreetMap extract, an\n" +
			"EPANET model or another graph file, or - for standard input.\n\n" +
			"Examples:\n  piecewise build streets.csv --coords corners.csv -o streets.pwx\n" +
			"  piecewise build districts.shp --id code --label name -o districts.pwx\n" +
			"  piecewise build sensors.csv --neighbors 6 -o sensors.pwx",
		Flags:  []cli.Flag{outputFlag("write the index to `INDEX`"), jsonFlag()},
		Action: func(c *cli.Context) error { return build(c, *reading, options) },
	})
}

func build(c *cli.Context, reading graphfile.Options, options store.BuildOptions) error {
	args, err := arguments(c, "GRAPH")
	if err != nil {
		return err
	}
	path := c.String("output")
	if path == "" || path == "-" {
		return badUsage(c, errors.New("name the index file to write with -o INDEX"))
	}
	if err := checkOutputs(c); err != nil {
		return err
	}
	exists := fmt.Errorf("%s exists; add --force to replace it", path)
	if _, err := os.Stat(path); err == nil && !options.Force {
		return exists
	}
	heap, restore := prepareBuildHeap(args[0])
	defer restore()
	g, err := readGraph(c, args[0], reading)
	if err != nil {
		return err
	}
	go heap.populate(partitionBytesANode * g.Len())
	ctx, stop := interruptible(c)
	defer stop()
	bar := newProgressBar(c.App.ErrWriter, "building")
	options.Progress = bar.show
	err = store.Build(ctx, path, g, options)
	bar.erase()
	if errors.Is(err, fs.ErrExist) {
		return exists
	} else if err != nil {
		return err
	}
	ix, err := store.Open(path)
	if err != nil {
		return err
	}
	defer ix.Close()
	return printInfo(c, ix)
}
