package server

import (
	"encoding/binary"
	"net/http"
	"time"

	"github.com/piecewise-graph/piecewise/internal/frontend/param"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/render/draw"
	"github.com/piecewise-graph/piecewise/server/internal/live"
	"github.com/piecewise-graph/piecewise/store"
)

// frameValues limits nodes times snapshots in one answer. One snapshot always fits.
const frameValues = 1 << 18

// planFrames gives consecutive snapshots with their bands. Several take hardly longer
// than one, since the archive decodes a span at a time. They start at the first snapshot if
// time is before it, and at the newest without a time.
//
// After the head of a [frame], each snapshot has four arrays of float64 in node order: the
// values, the expected values, and the band's low and high edges. NaN is not known. For
// counts the low edge can equal the expected value. Bands are rounded, as docs/live.md
// says, so the page must not print many digits of them.
func planFrames(c *call) (*queries.Query, func() error) {
	q, count := new(queries.Query), 1
	var when string
	q.Add(param.Text("time", &when, "start with the last snapshot that is not after this `TIME`"), param.Count("count", &count, 1, 1024, "give up to `N` snapshots"))
	return q, c.onStream(&q.Set, binaryType, func(s live.Stream, out *stream) error {
		at, _, err := queries.ParsePeriod("time", when, "", nil)
		if err != nil {
			return callersFault(err)
		}
		var head struct {
			Times    []jsonTime  `json:"times"`
			Previous jsonTime    `json:"previous"`
			Next     jsonTime    `json:"next"`
			Scale    *draw.Scale `json:"scale"`
		}
		first, err := s.Latest(at)
		if err == nil && !first.IsZero() {
			at, err = s.Latest(first.Add(-time.Nanosecond))
			head.Previous = jsonTime(at)
		}
		if err != nil {
			return err
		}
		var (
			arrays []byte
			values [][]float64
			bands  = s.Bands().NewReader(nil)
		)
		count = min(count, max(1, frameValues/c.info.Nodes))
		for snapshot, err := range s.Read(c.ctx, store.Selection{From: first}) {
			if err != nil {
				return err
			} else if len(values) == count {
				head.Next = jsonTime(snapshot.Time)
				break
			}
			b, err := bands.At(snapshot.Time)
			if err != nil {
				s.Distrust(err)
			}
			head.Times, values = append(head.Times, jsonTime(snapshot.Time)), append(values, snapshot.Values)
			for _, array := range [][]float64{snapshot.Values, b.Expected, b.Low, b.High} {
				arrays, _ = binary.Append(arrays, binary.LittleEndian, array) // floats always encode
			}
		}
		if len(values) == 0 {
			return refuse(http.StatusNotFound, "there are no snapshots yet")
		}
		head.Scale = draw.NewScale(values...)
		data, err := frame(head)
		if err == nil {
			err = c.hold(2 * len(arrays) / 8)
		}
		if err == nil {
			_, err = out.Write(append(data, arrays...))
		}
		return err
	})
}
