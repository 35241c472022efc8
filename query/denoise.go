package query

import (
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/query/internal/denoise"
	"github.com/piecewise-graph/piecewise/store"
)

// DenoiseOptions are the choices of [Denoise].
type DenoiseOptions struct {
	// Noise is the standard deviation of the noise, in the signal's own unit. By
	// default it is estimated.
	Noise float64
	// FillOnly keeps every observed value as it is. It excludes Noise.
	FillOnly bool
}

// DenoiseResult is the answer of [Denoise].
type DenoiseResult struct {
	// Values has a value for each node, in the order of [store.Index.IDs]. It is
	// NaN, and null in JSON, at the Missing nodes.
	Values []float64 `json:"values"`
	// Noise is the standard deviation that was given or estimated.
	Noise float64 `json:"noise"`
	// Filled are the nodes that had no value and now have one.
	Filled store.Nodes `json:"filled"`
	// Missing are the nodes of the components that have no observation.
	Missing store.Nodes `json:"missing"`
	Stats   Stats       `json:"stats"`
}

// MarshalJSON writes missing values as null.
func (d DenoiseResult) MarshalJSON() ([]byte, error) {
	type plain DenoiseResult
	rest, err := json.Marshal(struct {
		Values []float64 `json:"values,omitempty"` // hides those of d
		plain
	}{plain: plain(d)})
	if err != nil {
		return nil, err
	}
	out := append(make([]byte, 0, 20*len(d.Values)+len(rest)+20), `{"values":`...)
	return append(append(cell.AppendJSONNumbers(out, d.Values), ','), rest[1:]...), nil
}

// Denoise estimates the signal behind noisy values, keeping its jumps and
// smoothing the rest, and fills the gaps. It takes the noise to be independent
// from node to node and of one size everywhere. No value of the result lies
// outside the range of the observed ones.
func Denoise(ctx context.Context, ix *store.Index, x *store.Signal, options DenoiseOptions) (*DenoiseResult, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	r, err := begin(ctx, ix, x)
	if err != nil {
		return nil, err
	}
	signal, err := denoise.NewSignal(r.Reader, inside(x).Values())
	if err != nil {
		return nil, err
	}
	result, unit := &DenoiseResult{Noise: options.Noise}, inside(x).Unit()
	noise := options.Noise / unit
	if options.Noise == 0 && !options.FillOnly {
		noise = signal.Noise()
		result.Noise = noise * unit
	}
	fit, err := signal.Denoise(noise)
	if err != nil {
		return nil, err
	}
	result.Values = r.tree.ToNodeOrder(fit)
	for node := range result.Values {
		result.Values[node] *= unit
	}
	if result.Filled, result.Missing, err = r.gaps(inside(x).Values(), fit); err != nil {
		return nil, err
	}
	result.Stats = r.stats()
	return result, nil
}

func (o DenoiseOptions) check() error {
	if !(o.Noise >= 0) || math.IsInf(o.Noise, 0) {
		return invalidf("{noise} is %v; it must be a number above 0, or 0 to have it estimated", o.Noise)
	}
	if o.FillOnly && o.Noise > 0 {
		return invalidf("give {noise} or {fill-only}, not both; filling only removes no noise")
	}
	return nil
}

// gaps sorts the nodes without a value by whether the fit has one.
func (r *run) gaps(values, fit []float64) (filled, missing store.Nodes, err error) {
	if !slices.ContainsFunc(values, math.IsNaN) {
		return filled, missing, nil
	}
	var closed, open []int32
	for position, value := range values {
		if math.IsNaN(fit[position]) {
			open = append(open, int32(position))
		} else if math.IsNaN(value) {
			closed = append(closed, int32(position))
		}
	}
	nodes, err := r.NodesAt(closed)
	if err != nil {
		return filled, missing, err
	}
	others, err := r.NodesAt(open)
	return store.Nodes(nodes), store.Nodes(others), err
}
