// Package report shapes results for output, so that the command line and the
// service print the same thing.
package report

import (
	"encoding/json"
	"slices"
	"time"

	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// Named is a query's result for one signal of a table.
type Named[Result any] struct {
	Signal string
	Time   time.Time // zero unless the signal is a snapshot
	Result *Result
}

// MarshalJSON writes the result's own object with "signal" as its first key,
// and then "time" for a snapshot.
func (n Named[Result]) MarshalJSON() ([]byte, error) {
	object, err := Object(n.Result)
	if err != nil {
		return nil, err
	}
	if !n.Time.IsZero() {
		object = prepend("time", jsonString(timestamp.Format(n.Time)), object)
	}
	return prepend("signal", jsonString(n.Signal), object), nil
}

// Object is json.Marshal for a result. It does not scan again what a result's own
// MarshalJSON wrote, which takes as long as writing it, so that must be compact.
func Object[Result any](result *Result) ([]byte, error) {
	if own, ok := any(result).(json.Marshaler); ok && result != nil {
		return own.MarshalJSON()
	}
	return json.Marshal(result)
}

// prepend puts a key first in an object that is not empty.
func prepend(key string, value, object []byte) []byte {
	return slices.Concat([]byte("{"), jsonString(key), []byte(":"), value, []byte(","), object[1:])
}

func jsonString(text string) []byte { return cell.AppendJSONString(nil, text) }
