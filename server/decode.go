package server

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"math"
	"net/http"
	"slices"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/storage/codefile"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/query"
)

func planDecode(c *call) (*queries.Query, func() error) {
	q := queries.Decode()
	return &q.Query, c.withBody(func(body io.Reader, out *answer) error {
		csv := c.wantsCSV()
		codes, err := c.readCodes(body)
		if err == nil {
			codes, err = q.Pick(codes, "the body")
		}
		if err != nil {
			return err
		}
		var table signalfile.Table
		var rows rowIDs
		for _, code := range codes {
			result, err := query.Decode(c.ctx, c.index, code, q.Options)
			switch {
			case err != nil:
				return option.Errorf("signal %q: %w", code.Name, err)
			case !csv:
				if err := writeLine(out, code.Name, (*decodedLine)(result), extras{}); err != nil {
					return err
				}
				continue
			case len(codes) > c.maxValues()/len(result.Values):
				return refuse(http.StatusRequestEntityTooLarge, "the table would pass the limit of %d values; ask for fewer columns", c.maxValues())
			case rows == nil:
				rows = result.Nodes.IDs()
			}
			table.Names, table.Values = append(table.Names, code.Name), append(table.Values, result.Values)
		}
		if !csv {
			return nil
		}
		out.contentType = csvType
		return signalfile.Write(out, rows, &table)
	})
}

// decodedLine is a [query.DecodeResult] with null for its missing values.
type decodedLine query.DecodeResult

func (d *decodedLine) MarshalJSON() ([]byte, error) {
	nodes, err := d.Nodes.MarshalJSON()
	if err != nil {
		return nil, err
	}
	stats, err := json.Marshal(d.Stats)
	line := append(make([]byte, 0, len(nodes)+20*len(d.Values)+100), `{"nodes":`...)
	line = cell.AppendJSONNumbers(append(append(line, nodes...), `,"values":`...), d.Values)
	return append(append(append(line, `,"stats":`...), stats...), '}'), err
}

// rowIDs names the rows of a table.
type rowIDs []string

func (r rowIDs) Len() int          { return len(r) }
func (r rowIDs) ID(row int) string { return r[row] }

func (r rowIDs) Lookup(id string) (row int, ok bool) {
	row = slices.Index(r, id)
	return row, row >= 0
}

// readCodes reads encode's JSON lines or a code file, and returns at least one code.
func (c *call) readCodes(body io.Reader) ([]*query.Code, error) {
	data, err := inflate(body, c.options.MaxBodyBytes)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "the body cannot be decompressed: %v", err)
	}
	if int64(len(data)) > c.options.MaxBodyBytes {
		return nil, c.bodyTooLarge()
	}
	if trimmed := bytes.TrimLeft(data, "\ufeff \t\r\n"); bytes.HasPrefix(trimmed, []byte("{")) {
		return c.parseCodeLines(trimmed)
	}
	// An atom takes the memory of three values.
	if atoms, _ := codefile.CountAtoms(data); atoms > c.maxValues()/3 {
		return nil, refuse(http.StatusRequestEntityTooLarge, "the codes have more than %d atoms; send fewer", c.maxValues()/3)
	}
	codes, err := query.UnmarshalCodes(data)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "the body is neither encode's JSON nor an intact code file: %v", err)
	}
	return codes, nil
}

// inflate reads plain or gzipped data, and stops just past the limit.
func inflate(body io.Reader, limit int64) ([]byte, error) {
	buffered := bufio.NewReader(body)
	if start, _ := buffered.Peek(2); string(start) != "\x1f\x8b" {
		return io.ReadAll(buffered)
	}
	unzipped, err := gzip.NewReader(buffered)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(unzipped, min(limit, math.MaxInt64-1)+1))
}

func (c *call) parseCodeLines(data []byte) (codes []*query.Code, err error) {
	// Two bytes of JSON can claim an atom, which takes the memory of three values.
	if most := c.maxValues() / 3; bytes.Count(data, []byte(",")) > most {
		return nil, refuse(http.StatusRequestEntityTooLarge, "the JSON has more than %d values; send fewer codes, or a code file", most)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields() // a misspelled key would read as 0
	for c.ctx.Err() == nil {
		var line struct {
			Signal string   `json:"signal"`
			Time   string   `json:"time"`
			Notes  []string `json:"notes"`
			query.Code
		}
		if err := decoder.Decode(&line); err == io.EOF {
			return codes, nil
		} else if err != nil {
			return nil, refuse(http.StatusBadRequest, "code %d is not as encode writes it: %v", len(codes)+1, err)
		}
		if line.Fingerprint == "" || line.Atoms == nil {
			return nil, refuse(http.StatusBadRequest, "code %d lacks its fingerprint or its atoms; send encode's answer as it is", len(codes)+1)
		}
		line.Name = line.Signal
		codes = append(codes, &line.Code)
	}
	return nil, c.ctx.Err()
}
