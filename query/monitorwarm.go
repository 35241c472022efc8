package query

import (
	"time"

	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/incident"
)

// leaveHistory starts from the baseline again if t is the first time past its history, and
// the stream began within or before that. It returns the incidents that this ends.
//
// A model forecasts the snapshots that it was learned from too well. Learning them a second
// time makes the noise look small, and the first new days then give false incidents.
func (m *Monitor) leaveHistory(r *run, t time.Time) (ended []incident.Incident, err error) {
	b := m.baseline
	if b != nil && b.timed != nil && b.timed.last != nil {
		end := b.timed.last.Time()
		if timestamp.Compare(t, end) <= 0 {
			return nil, nil
		}
		if last := m.Last(); !last.IsZero() && timestamp.Compare(last, end) <= 0 {
			state, err := r.warmState(b)
			if err != nil {
				return nil, err
			}
			ended, m.detector = m.detector.Open(), m.detector.With(state)
		}
	}
	m.baseline = nil
	return ended, nil
}
