package query

import (
	"context"
	"errors"
	"fmt"

	"github.com/piecewise-graph/piecewise/codec"
	"github.com/piecewise-graph/piecewise/internal/storage/record"
	"github.com/piecewise-graph/piecewise/query/internal/anomaly/incident"
	"github.com/piecewise-graph/piecewise/store"
)

// monitorFields is the payload of a monitor's state; docs/formats.md describes it.
type monitorFields struct {
	Fingerprint string          `msgpack:"fingerprint"`
	State       *incident.State `msgpack:"state"`
}

// Validate implements codec.Fields.
func (f *monitorFields) Validate() error {
	if f.State == nil {
		return errors.New("the monitor has no state")
	}
	return f.State.Validate()
}

// MarshalBinary returns all that the monitor has learned, with its open incidents,
// for [RestoreMonitor]. The options are not part of it.
func (m *Monitor) MarshalBinary() ([]byte, error) {
	return record.Monitor1.Marshal(&monitorFields{m.fingerprint, m.detector.State})
}

// RestoreMonitor returns a monitor that goes on where a saved one stopped. With the
// same options it says exactly what that would have said. Recurrence and Direction
// may change, and Expected is not used. Baseline must be the one that the saved monitor had.
// Errors about the data wrap [codec.ErrCorrupt] or [codec.ErrNewerFormat].
func RestoreMonitor(ctx context.Context, ix *store.Index, data []byte, options MonitorOptions) (*Monitor, error) {
	var f monitorFields
	if err := record.Monitor1.Unmarshal(data, &f); err != nil {
		return nil, err
	}
	r, err := begin(ctx, ix)
	if err != nil {
		return nil, err
	}
	if err := r.checkFingerprint("monitor", f.Fingerprint); err != nil {
		return nil, err
	}
	if f.State.Model.Nodes() != r.tree.Len() {
		return nil, fmt.Errorf("%w: the monitor and its index differ in their number of nodes", codec.ErrCorrupt)
	}
	return r.startMonitor(ix, f.State, options)
}
