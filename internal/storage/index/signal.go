package index

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// Signal is the inside of store.Signal: immutable values in tree order. They
// are divided by a power of two where their squares would leave float64's range.
type Signal struct {
	fingerprint string
	tree        *hierarchy.Tree
	values      []float64
	positions   []int32 // of the values, ascending; nil unless the signal is sparse
	missing     int
	unit        float64
}

// NewSignal copies one value for each node, in node order. NaN is missing.
func (r *Reader) NewSignal(values []float64) (*Signal, error) {
	t, err := r.Tree()
	if err != nil {
		return nil, err
	}
	if len(values) != t.Len() {
		return nil, fmt.Errorf("the signal has %d values, and the graph %d nodes", len(values), t.Len())
	}
	return r.settle(t, &Signal{values: t.ToTreeOrder(values)})
}

// NewSparseSignal takes values by node number; every other node is 0.
func (r *Reader) NewSparseSignal(values map[int]float64) (*Signal, error) {
	t, err := r.Tree()
	if err != nil {
		return nil, err
	}
	x := &Signal{positions: make([]int32, 0, len(values))}
	for node := range maps.Keys(values) {
		x.positions = append(x.positions, t.Positions()[node])
	}
	slices.Sort(x.positions)
	for _, position := range x.positions {
		x.values = append(x.values, values[int(t.Order()[position])])
	}
	return r.settle(t, x)
}

func (r *Reader) settle(t *hierarchy.Tree, x *Signal) (*Signal, error) {
	x.fingerprint, x.tree, x.unit = r.header.Fingerprint, t, 1
	largest := 0.0
	for i, value := range x.values {
		switch size := math.Abs(value); {
		case size <= largest:
		case size > limits.Magnitude:
			if x.positions != nil {
				i = int(x.positions[i])
			}
			return nil, r.tooLarge(int(t.Order()[i]), value)
		case size > largest:
			largest = size
		default:
			x.missing++
		}
	}
	if x.missing == t.Len() {
		return nil, errors.New("the signal has no observed value")
	}
	if largest > 0x1p60 || largest < 0x1p-60 && largest > 0 {
		_, exponent := math.Frexp(largest)
		x.unit = math.Ldexp(1, exponent)
		for i := range x.values {
			x.values[i] /= x.unit
		}
	}
	if x.missing > 0 {
		x.values, x.positions = x.Values(), nil
	}
	return x, nil
}

func (r *Reader) tooLarge(node int, value float64) error {
	ids, err := r.IDs()
	if err != nil {
		return err
	}
	return fmt.Errorf("node %q has the value %v, beyond the limit of %g; rescale the signal", ids.ID(node), value, limits.Magnitude)
}

// Check returns an error unless x was made for this index.
func (r *Reader) Check(x *Signal) error {
	if x == nil || x.fingerprint != r.header.Fingerprint {
		return errors.New("the signal was not made for this index")
	}
	return nil
}

// Values returns a value for each position, NaN where missing, in multiples of
// Unit. The largest is 0 or between 2⁻⁶⁰ and 2⁶⁰. They must not be changed.
func (x *Signal) Values() []float64 {
	if x.positions == nil {
		return x.values
	}
	values := make([]float64, x.tree.Len())
	for i, position := range x.positions {
		values[position] = x.values[i]
	}
	return values
}

// InNodeOrder returns a new slice of the user's values, NaN where missing.
func (x *Signal) InNodeOrder() []float64 {
	if x == nil || x.tree == nil {
		return nil
	}
	values := x.tree.ToNodeOrder(x.Values())
	for node := range values {
		values[node] *= x.unit
	}
	return values
}

// Sparse returns the ascending positions outside which a signal is 0, and its
// values there, if it was given in that form. Such a signal misses no value.
func (x *Signal) Sparse() (positions []int32, values []float64, ok bool) {
	return x.positions, x.values, x.positions != nil
}

// Missing returns the number of nodes without a value.
func (x *Signal) Missing() int { return x.missing }

// Unit returns what to multiply values by to get the user's.
func (x *Signal) Unit() float64 { return x.unit }

// Mean returns the mean of a piece's observed values, in multiples of Unit. It
// is exact where they are all equal.
func (x *Signal) Mean(p hierarchy.Piece) float64 {
	if x.positions != nil {
		from, _ := slices.BinarySearch(x.positions, int32(p.Lo))
		to, _ := slices.BinarySearch(x.positions, int32(p.Hi))
		if from == to {
			return 0
		}
		return observedMean(x.values[from:to]) * (float64(to-from) / float64(p.Size()))
	}
	values := x.values[p.Lo:p.Hi]
	if x.missing > 0 {
		return observedMean(values)
	}
	sum := 0.0
	for _, value := range values {
		sum += value - values[0]
	}
	return values[0] + sum/float64(len(values))
}

func observedMean(values []float64) float64 {
	var first, sum, count float64
	for _, value := range values {
		if !math.IsNaN(value) {
			if count++; count == 1 {
				first = value
			}
			sum += value - first
		}
	}
	return first + sum/count
}
