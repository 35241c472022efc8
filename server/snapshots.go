package server

import (
	"encoding/json"
	"fmt"

	"github.com/piecewise-graph/piecewise/codec/signalfile"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/store"
)

// valuesInRead is the most that [store.Archive.Read] holds of a graph whose snapshots are not larger.
const valuesInRead = 1 << 22

func planSnapshots(c *call) (*queries.Query, func() error) {
	q := &queries.Query{Name: "snapshots", Summary: "read snapshots back from the archive"}
	when, which := c.addPeriod(&q.Set), addNodeChoice(&q.Set)
	return q, c.streaming(func(out *stream) error {
		service, err := c.live()
		if err != nil {
			return err
		}
		nodes, names, err := which.pick(c.index)
		if err != nil {
			return err
		}
		rows, err := c.countWithin(service, when.from, when.to, len(nodes))
		if err != nil {
			return err
		}
		csv, values := c.wantsCSV(), rows*len(nodes)
		if !csv {
			values = min(values, max(valuesInRead, len(nodes)))
		}
		if err := c.hold(values); err != nil {
			return err
		}
		list, _ := json.Marshal(names) // strings always marshal
		var table signalfile.Table
		var line []byte
		for s, err := range service.Read(c.ctx, store.Selection{From: when.from, To: when.to, Nodes: nodes}) {
			if err != nil {
				return err
			}
			name := timestamp.Format(inZone(s.Time, when.zone))
			if csv {
				table.Names, table.Values = append(table.Names, name), append(table.Values, s.Values)
				continue
			}
			line = cell.AppendJSONNumbers(fmt.Appendf(line[:0], `{"signal":%q,"time":%[1]q,"nodes":%s,"values":`, name, list), s.Values)
			if _, err := out.Write(append(line, "}\n"...)); err != nil {
				return err
			}
		}
		if !csv {
			return nil
		}
		out.contentType = csvType
		return signalfile.Write(out, names, &table)
	})
}
