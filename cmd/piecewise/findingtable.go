package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/query"
)

// print lists the signals that have findings, and counts the others.
func (f *findings) print(c *cli.Context) {
	heads := []string{"signal", "#", "direction", "size", "observed", "expected"}
	if f.counted() {
		heads = append(heads, "relative risk")
	}
	rows := [][]string{slices.Concat(heads, []string{"score", "p"}, placeHeads(f.in.index.Info()))}
	var quiet, truncated int
	for i, result := range f.results {
		own := f.rows(f.in.signals.Names[i], result, len(rows[0]))
		if rows = append(rows, own...); len(own) == 0 {
			quiet++
		}
		if result.Truncated {
			truncated++
		}
	}
	var blocks []string
	if len(rows) > 1 {
		var block strings.Builder
		printTable(&block, rows)
		blocks = append(blocks, block.String())
	}
	if quiet == len(f.results) {
		blocks = append(blocks, fmt.Sprintf("Nothing found in %s at alpha %v.\n", text.Count(quiet, "signal"), f.alpha()))
	} else if quiet > 0 {
		blocks = append(blocks, fmt.Sprintf("Nothing found in the other %d of %d signals at alpha %v.\n", quiet, len(f.results), f.alpha()))
	}
	fmt.Fprint(c.App.Writer, strings.Join(blocks, "\n"))
	if truncated > 0 {
		advice := "a larger -k shows more"
		if f.q.Options.Baseline == nil {
			advice += ", and --baseline only what is unusual"
		}
		note(c, fmt.Sprintf("there is more to find in %s; %s", text.Count(truncated, "signal"), advice))
	}
}

// rows lists a change of the whole graph, the regions, and the first few outliers.
func (f *findings) rows(name string, result *query.LocalizeResult, width int) (rows [][]string) {
	const shownOutliers = 5
	add := func(cells []string, place ...string) {
		rows = append(rows, slices.Concat([]string{name}, cells, make([]string, width-1-len(cells)-len(place)), place))
	}
	if l := result.Level; f.levelMoved(result) {
		whole := query.Anomaly{Size: f.in.ids.Len(), Direction: query.High, Observed: l.Observed, Expected: l.Expected, RelativeRisk: l.RelativeRisk, P: l.P}
		if l.Observed < l.Expected {
			whole.Direction = query.Low
		}
		add(findingCells("-", whole, "-"), "the whole graph")
	}
	all := f.of(result)
	shown := min(len(all), len(result.Regions)+shownOutliers)
	for i, r := range all[:shown] {
		place := placeCells(f.in, r.Center, r.Nodes)
		if r.numbers != nil {
			place[len(place)-1] = f.in.nodeName(r.node)
		}
		add(findingCells(strconv.Itoa(i+1), r.Anomaly, figure(r.Score)), place...)
	}
	if shown < len(all) {
		add(nil, fmt.Sprintf("(%s)", text.Count(len(all)-shown, "more single node")))
	}
	return rows
}

func findingCells(number string, r query.Anomaly, score string) []string {
	cells := []string{number, string(r.Direction), strconv.Itoa(r.Size), figure(r.Observed), figure(r.Expected)}
	if r.RelativeRisk.Valid {
		cells = append(cells, figure(r.RelativeRisk.Ratio))
	}
	return append(cells, score, fmt.Sprintf("%.2g", r.P))
}
