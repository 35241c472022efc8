package scan

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/linalg/quickselect"
	"github.com/piecewise-graph/piecewise/internal/parallel"
)

const (
	// certain is ln E beyond which p is taken to be 1/E, and nothing is simulated. That is
	// Markov's inequality for a likelihood ratio; simulated tails lie below it.
	certain = 7.6
	// mostInTail is how many of the largest replicates are too few to count among.
	mostInTail = 20
	// batch is how many replicates share one random stream.
	batch = 16
)

// nullSpec says how to simulate signals without anomalies.
type nullSpec struct {
	key     nullKey // equal for nulls that give equal replicates
	weights []float64
	model   ratioModel
	// newDraw returns a function, for one goroutine, that sets each finest cell's sum.
	newDraw func() func(random *rand.Rand, cells []float64)
	// rough asks for few replicates. That suits a null which one signal has to itself: the
	// errors of such nulls cancel, while that of a shared one shifts every signal's p.
	rough bool
}

type nullKey [sha256.Size]byte

func keyOf(kind string, parts ...[]float64) nullKey {
	data := []byte(kind)
	for _, part := range parts {
		data = binary.LittleEndian.AppendUint64(data, uint64(len(part)))
		for _, value := range part {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(value))
		}
	}
	return sha256.Sum256(data)
}

// replicates holds ln E on both sides for the signals simulated so far. Replicate i is
// the same whoever asked for it, so sharing them changes no answer.
type replicates struct {
	key  nullKey
	busy chan struct{} // holds a token while a query reads or extends logE
	logE [][2]float64
}

// nullCache keeps the replicates of the latest nulls.
type nullCache struct {
	mutex  sync.Mutex
	latest []*replicates
}

func (c *nullCache) get(key nullKey) *replicates {
	const kept = 32
	c.mutex.Lock()
	defer c.mutex.Unlock()
	r := &replicates{key: key, busy: make(chan struct{}, 1)}
	if i := slices.IndexFunc(c.latest, func(r *replicates) bool { return r.key == key }); i >= 0 {
		r = c.latest[i]
		c.latest = slices.Delete(c.latest, i, i+1)
	}
	c.latest = slices.Insert(c.latest[:min(len(c.latest), kept-1)], 0, r)
	return r
}

// first returns the first count replicates, a multiple of batch.
func (r *replicates) first(ctx context.Context, a *averager, spec *nullSpec, count int) ([][2]float64, error) {
	select {
	case r.busy <- struct{}{}:
		defer func() { <-r.busy }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	done := len(r.logE)
	if done >= count {
		return r.logE[:count], nil
	}
	weights := make([]float64, a.set.Len())
	copy(weights, spec.weights)
	a.set.Fill(weights)
	more := make([][2]float64, count-done)
	err := parallel.For(ctx, len(more)/batch, func(_, job int) error {
		w, draw, random := borrowSums(a.set), spec.newDraw(), rand.New(rand.NewPCG(uint64(done/batch+job), binary.LittleEndian.Uint64(spec.key[:])))
		defer w.release()
		for i := 0; i < batch; i += 2 {
			pair := [2][]float64{w.sums, w.spare}
			for _, sums := range pair {
				draw(random, sums[:a.set.Cells()])
			}
			a.set.FillBoth(pair[0], pair[1])
			for j, sums := range pair {
				a.collect(&w.averages, spec.model, sums, weights, nil)
				more[job*batch+i+j] = [2]float64{w.averages[High].log(), w.averages[Low].log()}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	r.logE = append(r.logE, more...)
	return r.logE, nil
}

// simulatedLogP returns the log of the Monte Carlo p-value of logE, which is below
// certain: (1 + the number of replicates at least as large)/(1 + their number). It stops
// early, and returns 0, once that is plainly above alpha. Beyond the largest few
// replicates, ln p runs straight to where it meets the bound 1/E.
func (a *averager) simulatedLogP(ctx context.Context, spec *nullSpec, watch [2]bool, logE, alpha float64) (float64, error) {
	const additions, fewest, most, rough = 2e8, 1024, 5120, 256
	all := min(max(additions/(a.set.Additions()+1), fewest), most) / batch * batch
	if spec.rough {
		all = rough
	}
	r := sharedOf(a.set).nulls.get(spec.key)
	for count := 2 * batch; ; count = min(2*count, all) {
		drawn, err := r.first(ctx, a, spec, count)
		if err != nil {
			return 0, err
		}
		asLarge := 0.0
		for _, sides := range drawn {
			// The mean is at most the larger side, which spares most of the logarithms.
			if least := logE - 1e-6; max(sides[High], sides[Low]) >= least && logMeanOf(sides, watch) >= least {
				asLarge++
			}
		}
		if usual := alpha * float64(count); asLarge > usual+3*math.Sqrt(usual)+2 {
			return 0, nil
		}
		if count < all {
			continue
		}
		tailCount := min(mostInTail, count/32)
		if asLarge >= float64(tailCount) {
			return math.Log((asLarge + 1) / float64(count+1)), nil
		}
		values := make([]float64, count)
		for i, sides := range drawn {
			values[i] = logMeanOf(sides, watch)
		}
		from, logP := max(quickselect.Nth(values, count-tailCount), -certain), math.Log(float64(tailCount+1)/float64(count+1))
		return logP + min(0, -certain-logP)*max(0, logE-from)/(certain-from), nil
	}
}
