package compat

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/query"
)

// A program that embeds a result in a struct of its own would lose its own keys, without
// an error, if the result's type gained a MarshalJSON.
func TestEmbeddedResultsKeepTheOuterKeys(t *testing.T) {
	for name, text := range map[string][]byte{
		"Outlier": fixture.Must(json.Marshal(struct {
			query.Outlier
			Own int
		}{})),
		"Anomaly": fixture.Must(json.Marshal(struct {
			query.Anomaly
			Own int
		}{})),
		"DecodeResult": fixture.Must(json.Marshal(struct {
			query.DecodeResult
			Own int
		}{})),
	} {
		if !strings.HasSuffix(string(text), `,"Own":0}`) {
			t.Errorf("%s: %s", name, text)
		}
	}
}
