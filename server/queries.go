package server

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/frontend/report"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

// askInTurn runs a query on one signal after another, so that a turn holds the
// working memory of one query.
func askInTurn[Options, Result any](c *call, in signals, q *queries.OnSignals[Options, Result], use func(int, *Result) error) error {
	for i, name := range in.Names {
		result, err := q.Ask(c.ctx, c.index, name, in.Values[i])
		if err != nil {
			return err
		}
		if err := use(i, result); err != nil {
			return err
		}
	}
	return nil
}

// writeLines answers with a line for each signal.
func writeLines[Options, Result any](c *call, in signals, q *queries.OnSignals[Options, Result], more extras, out *answer) error {
	return askInTurn(c, in, q, func(i int, result *Result) error { return writeSignal(out, in, i, result, more) })
}

// planLines is the plan of a query that needs nothing but its options.
func planLines[Options, Result any](c *call, q *queries.OnSignals[Options, Result]) (*queries.Query, func() error) {
	return &q.Query, c.withSignals(q.Reading, func(in signals, out *answer) error {
		return writeLines(c, in, q, extras{Notes: in.Notes}, out)
	})
}

// extras are the keys that a line has beyond the command line's, which prints
// notes to standard error.
type extras struct {
	Time  string   `json:"time,omitempty"` // the command line has it too, in the same place
	Notes []string `json:"notes,omitempty"`
	Nodes []string `json:"nodes,omitempty"`
}

// writeSignal writes the line for a signal of the body.
func writeSignal[Result any](out *answer, in signals, i int, result *Result, more extras) error {
	if in.Times != nil {
		more.Time = timestamp.Format(in.Times[i])
	}
	return writeLine(out, in.Names[i], result, more)
}

// writeLine puts the extras second, so that "signal" stays first and "stats" last.
func writeLine[Result any](out *answer, name string, result *Result, more extras) error {
	object, err := report.Object(result)
	if err != nil {
		return err
	}
	head, err := json.Marshal(struct {
		Signal string `json:"signal"`
		extras
	}{name, more})
	if err != nil {
		return err
	}
	head[len(head)-1] = ','
	for _, part := range [][]byte{head, append(object[1:], '\n')} {
		if _, err := out.Write(out.labels.AddTo(part)); err != nil {
			return err
		}
	}
	return nil
}

func planEncode(c *call) (*queries.Query, func() error) {
	q := queries.Encode()
	return &q.Query, c.withSignals(q.Reading, func(in signals, out *answer) error {
		return askInTurn(c, in, q, func(i int, code *query.Code) error {
			notes := slices.Clip(in.Notes)
			if q.Options.Error > 0 && code.NMSE > q.Options.Error {
				notes = append(notes, fmt.Sprintf("the error is still %.4g, and no more than %d atoms may be used.", code.NMSE, cmp.Or(q.Options.Atoms, q.DefaultK())))
			}
			return writeSignal(out, in, i, code, extras{Notes: notes})
		})
	})
}

func planTop(c *call) (*queries.Query, func() error) { return planLines(c, queries.Top()) }

func planSegment(c *call) (*queries.Query, func() error) { return planLines(c, queries.Segment()) }

func planLocalize(c *call) (*queries.Query, func() error) {
	q := queries.Localize()
	q.Require(func() (err error) {
		q.Options.Baseline, err = c.baseline(q.Baseline)
		q.Reading.Expected = q.Expected
		q.Reading.ExpectCounts(q.Options.Model, q.Options.Baseline)
		return err
	})
	return &q.Query, c.withSignals(q.Reading, func(in signals, out *answer) (err error) {
		if q.Expected != "" {
			if err = q.Expect(c.index, in.Table, nil); err != nil {
				return err
			}
		}
		if !c.hasBody() {
			in.Notes = append(in.Notes, c.useArchivesModel(&q.Options)...)
		}
		q.UseTimes(in.Table)
		return askInTurn(c, in, &q.OnSignals, func(i int, result *query.LocalizeResult) error {
			notes := slices.Concat(in.Notes, result.Notes)
			result.Notes = nil // a line has one key "notes"
			return writeSignal(out, in, i, result, extras{Notes: notes})
		})
	})
}

func planDenoise(c *call) (*queries.Query, func() error) {
	q := queries.Denoise()
	return &q.Query, c.withSignals(q.Reading, func(in signals, out *answer) error {
		if c.wantsCSV() {
			return denoiseToCSV(c, in, q, out)
		}
		return writeLines(c, in, &q.OnSignals, extras{Notes: in.Notes, Nodes: allIDs(in.ids)}, out)
	})
}

func denoiseToCSV(c *call, in signals, q *queries.Denoising, out *answer) error {
	var table signalfile.Table
	err := askInTurn(c, in, &q.OnSignals, func(i int, result *query.DenoiseResult) error {
		name := in.Names[i]
		table.Names, table.Values = append(table.Names, name), append(table.Values, result.Values)
		if empty := result.Missing.Len(); empty > 0 {
			in.Notes = append(in.Notes, fmt.Sprintf("%s: %d nodes stay empty, in components with no observation.", name, empty))
		}
		if q.Mark {
			report.MarkFilled(&table, result.Filled, in.Names)
		}
		return nil
	})
	if err != nil {
		return err
	}
	out.contentType, out.notes = csvType, in.Notes
	return signalfile.Write(out, in.ids, &table)
}

func allIDs(ids *store.IDs) []string {
	all := make([]string, ids.Len())
	for node := range all {
		all[node] = ids.ID(node)
	}
	return all
}
