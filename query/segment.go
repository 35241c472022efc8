package query

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/query/internal/denoise"
	"github.com/piecewise-graph/piecewise/query/internal/segment"
	"github.com/piecewise-graph/piecewise/store"
)

// SegmentOptions are the choices of [Segment].
type SegmentOptions struct {
	// Regions is how many regions to make. By default the signal decides.
	Regions int
}

// SegmentResult is the answer of [Segment].
type SegmentResult struct {
	// Unexplained is the share of the observed values' variance that is left
	// within the regions, from 0 to 1. Noise counts towards it.
	Unexplained float64 `json:"unexplained"`
	// Chosen says that the number of regions was not given, but chosen.
	Chosen bool `json:"chosen"`
	// Raised says that the graph has more components than the regions asked for,
	// and that each is now one region.
	Raised bool `json:"raised"`
	// Regions tile the graph, largest first. They are fewer than asked for only
	// if fewer leave nothing unexplained.
	Regions []SegmentRegion `json:"regions"`
	Stats   Stats           `json:"stats"`
}

// SegmentRegion is a connected set of nodes on which a signal is nearly flat.
type SegmentRegion struct {
	// Size counts the nodes, and Observations those of them that have a value.
	Size         int `json:"size"`
	Observations int `json:"observations"`
	// Mean is that of the observed values. It is NaN, and null in JSON, for a
	// component that has none.
	Mean float64 `json:"mean"`
	// Center is the mean position of the nodes, if the index has coordinates.
	Center []float64   `json:"center,omitempty"`
	Nodes  store.Nodes `json:"nodes"`
}

// MarshalJSON writes a missing mean as null.
func (s SegmentRegion) MarshalJSON() ([]byte, error) {
	mean := &s.Mean
	if math.IsNaN(s.Mean) {
		mean = nil
	}
	head, err := json.Marshal(struct {
		Size         int       `json:"size"`
		Observations int       `json:"observations"`
		Mean         *float64  `json:"mean"`
		Center       []float64 `json:"center,omitempty"`
	}{s.Size, s.Observations, mean, s.Center})
	if err != nil {
		return nil, err
	}
	return append(index.Nodes(s.Nodes).AppendJSON(append(head[:len(head)-1], `,"nodes":`...)), '}'), nil
}

// Segment splits the graph into connected regions on which the signal, less its
// noise, is as flat as it can make it. A signal that is constant on each of so
// many regions comes back exactly. A node without a value joins a region beside
// it, and counts towards neither its mean nor what is unexplained.
func Segment(ctx context.Context, ix *store.Index, x *store.Signal, options SegmentOptions) (*SegmentResult, error) {
	result := &SegmentResult{Chosen: options.Regions == 0}
	if err := checkCount(option.Sprintf("{k/Regions}"), cmp.Or(options.Regions, 1), limits.Nodes); err != nil {
		return nil, err
	}
	r, err := begin(ctx, ix, x)
	if err != nil {
		return nil, err
	}
	result.Raised = !result.Chosen && options.Regions < r.Header().Components
	values := inside(x).Values()
	signal, err := denoise.NewSignal(r.Reader, values)
	if err != nil {
		return nil, err
	}
	regions, err := segment.Split(r.Reader, signal, options.Regions)
	if err != nil {
		return nil, err
	}
	if err := r.describeSegments(result, regions, values, inside(x).Unit()); err != nil {
		return nil, err
	}
	result.Stats = r.stats()
	return result, nil
}

// describeSegments lists regions, given as positions, largest first.
func (r *run) describeSegments(result *SegmentResult, regions [][]int32, values []float64, unit float64) error {
	for _, positions := range regions { // each one's lowest node goes first, to break ties
		for i, position := range positions {
			if r.tree.Order()[position] < r.tree.Order()[positions[0]] {
				positions[0], positions[i] = position, positions[0]
			}
		}
	}
	slices.SortFunc(regions, func(a, b []int32) int {
		return cmp.Or(len(b)-len(a), int(r.tree.Order()[a[0]]-r.tree.Order()[b[0]]))
	})
	var whole segment.Moments
	for _, positions := range regions {
		nodes, err := r.NodesAt(positions)
		if err != nil {
			return err
		}
		center, err := r.Center(nodes)
		if err != nil {
			return err
		}
		moments := segment.Measure(values, positions)
		whole = whole.Join(moments)
		result.Unexplained += moments.SumSquares
		result.Regions = append(result.Regions, SegmentRegion{
			Size: len(positions), Observations: moments.Count, Mean: moments.Mean * unit, Center: center, Nodes: store.Nodes(nodes),
		})
	}
	if result.Unexplained > 0 {
		result.Unexplained = min(1, result.Unexplained/whole.SumSquares)
	}
	return nil
}
