package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/urfave/cli/v2"
	"gonum.org/v1/gonum/floats"

	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/internal/render/draw"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/query"
)

// shownAtoms is how many atoms of a single signal the table lists.
const shownAtoms = 5

func encodeCommand() *cli.Command {
	q := queries.Encode()
	return queryCommand(&q.Query, &cli.Command{
		ArgsUsage: "INDEX SIGNALS",
		Description: "Examples:\n  piecewise encode streets.pwx pickups.csv -k 200 -o pickups.pwc\n" +
			"  piecewise encode streets.pwx speeds.csv --tolerance 0.5 -o speeds.pwc",
		Flags:  []cli.Flag{outputFlag("write the codes to `CODE`, for decode"), plotFlag(), jsonFlag()},
		Action: withSignals(q.Reading, func(c *cli.Context, in *input) error { return encode(c, in, q) }),
	})
}

func encode(c *cli.Context, in *input, q *queries.Encoding) error {
	if c.String("output") == "-" {
		return badUsage(c, errors.New("a code is binary; name a file with -o CODE"))
	}
	codes, err := askEach(c, in, q)
	if err != nil {
		return err
	}
	var short signalNotes
	for i, code := range codes {
		if code.Name = in.signals.Names[i]; q.Options.Error > 0 && code.NMSE > q.Options.Error {
			short.add(code.Name, code.NMSE)
		}
	}
	short.print(c, "there is an error of # with "+text.Count(cmp.Or(q.Options.Atoms, q.DefaultK()), "atom")+
		", and no more may be used; --dictionary haar without -k reaches any error", "")
	if err := saveCodes(c, codes); err != nil {
		return err
	}
	if err := plotCode(c, in, codes[0]); err != nil {
		return err
	}
	if c.Bool("json") {
		return printJSON(c, in, codes)
	}
	return printCodes(c, in, codes)
}

func saveCodes(c *cli.Context, codes []*query.Code) error {
	if c.String("output") == "" {
		return nil
	}
	data, err := query.MarshalCodes(codes)
	if err != nil {
		return err
	}
	return writeBytes(c, c.String("output"), data)
}

func plotCode(c *cli.Context, in *input, code *query.Code) error {
	if !c.IsSet("plot") {
		return nil
	}
	decoded, err := query.Decode(c.Context, in.index, code, query.DecodeOptions{})
	if err != nil {
		return err
	}
	caption := fmt.Sprintf("From %s, NMSE %s", text.Count(len(code.Atoms), string(code.Dictionary)+" atom"), figure(code.NMSE))
	if code.Tolerance > 0 {
		caption = fmt.Sprintf("Within %s, NMSE %s", figure(code.Tolerance), figure(code.NMSE))
	}
	return plotAnswer(c, in, 0, draw.Panel{Caption: caption, Values: decoded.Values})
}

func printCodes(c *cli.Context, in *input, codes []*query.Code) error {
	rows, err := codeRows(c, in, codes)
	if err != nil {
		return err
	}
	printTable(c.App.Writer, rows)
	if len(codes) > 1 || len(codes[0].Atoms) == 0 {
		return nil
	}
	t, err := in.index.Tree()
	if err != nil {
		return err
	}
	rows = [][]string{{"piece", "size", "mode", "coefficient"}}
	for _, atom := range codes[0].Atoms[:min(shownAtoms, len(codes[0].Atoms))] {
		piece, err := t.Piece(atom.Piece)
		if err != nil {
			return err
		}
		rows = append(rows, []string{strconv.Itoa(piece.ID), strconv.Itoa(piece.Size), strconv.Itoa(atom.Mode), figure(atom.Coefficient)})
	}
	fmt.Fprintln(c.App.Writer, "\nlargest atoms:")
	printTable(c.App.Writer, rows)
	return nil
}

// codeRows returns a row for each code and, if there are several, one for the file.
// The ratio is against 8 bytes for each observed value.
func codeRows(c *cli.Context, in *input, codes []*query.Code) ([][]string, error) {
	sizes, observed, worst := make([]float64, len(codes)), make([]float64, len(codes)), make([]float64, len(codes))
	err := parallel.For(c.Context, len(codes), func(_, i int) error {
		data, err := query.MarshalCodes(codes[i : i+1])
		if err != nil {
			return err
		}
		decoded, err := query.Decode(c.Context, in.index, codes[i], query.DecodeOptions{})
		if err != nil {
			return err
		}
		sizes[i] = float64(len(data))
		values, err := in.values(i)
		if err != nil {
			return err
		}
		observed[i], worst[i] = worstError(values, decoded.Values)
		return nil
	})
	if err != nil {
		return nil, err
	}
	file, err := query.MarshalCodes(codes)
	if err != nil {
		return nil, err
	}
	cells := func(bytes, values, worst float64) []string {
		return []string{figure(worst), fmt.Sprintf("%.0f", bytes), fmt.Sprintf("%.1f", 8*values/bytes)}
	}
	// Each code was measured with a header of its own, and in the file they share one.
	saved, atoms := (floats.Sum(sizes)-float64(len(file)))/float64(len(codes)), 0
	rows := [][]string{{"signal", "atoms", "nmse", "worst error", "bytes", "ratio"}}
	for i, code := range codes {
		atoms += len(code.Atoms)
		rows = append(rows, append([]string{code.Name, strconv.Itoa(len(code.Atoms)), figure(code.NMSE)}, cells(sizes[i]-saved, observed[i], worst[i])...))
	}
	if len(codes) > 1 {
		rows = append(rows, append([]string{"(all)", strconv.Itoa(atoms), ""}, cells(float64(len(file)), floats.Sum(observed), floats.Max(worst))...))
	}
	return rows, nil
}

// worstError returns how many values are observed, and the largest error among them.
func worstError(values, decoded []float64) (observed, worst float64) {
	missing := 0
	for node, value := range values {
		if miss := math.Abs(decoded[node] - value); miss > worst {
			worst = miss
		} else if math.IsNaN(value) {
			missing++
		}
	}
	return float64(len(values) - missing), worst
}
