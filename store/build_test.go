package store_test

import (
	"context"
	"math"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/store"
)

// spider joins paths of 20 to 79 nodes at a hub, so that a large piece has parts
// that are solved in every way. The weights of each path are lighter by so many decades.
func spider(nodes int, decades float64) *graph.Graph {
	var b graph.Builder
	hub := fixture.Must(b.AddNode("hub"))
	for leg := 0; b.Len() < nodes; leg++ {
		previous := hub
		for range 20 + leg*7%60 {
			node := fixture.Must(b.AddNode(strconv.Itoa(b.Len())))
			if err := b.Connect(previous, node, math.Pow(10, -decades*float64(leg))); err != nil {
				panic(err)
			}
			previous = node
		}
	}
	return fixture.Must(b.Build())
}

func TestBuildJoinsPartsOfEverySizeAndScale(t *testing.T) {
	for _, c := range []struct {
		bandwidth int
		decades   float64
	}{{2, 0}, {10, 1}, {20, 0}} {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // a wait for a part that never comes
		defer cancel()
		path := filepath.Join(t.TempDir(), "spider.pwx")
		if err := store.Build(ctx, path, spider(9000, c.decades), store.BuildOptions{Bandwidth: c.bandwidth}); err != nil {
			t.Fatalf("%+v: %v", c, err)
		}
		ix := fixture.Must(store.Open(path))
		defer ix.Close()
		if err := ix.Verify(ctx); err != nil {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
