// Package partition splits a graph in two, and each half again, down to single
// nodes. The result depends on the graph and the method alone.
package partition

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/parallel"
)

// Method is a way of splitting a connected piece.
type Method string

const (
	// Balanced takes low cuts and keeps the depth logarithmic.
	Balanced Method = "balanced"
	// Paper is Algorithm 2 of Chen, Singh and Kovačević.
	Paper Method = "paper"
)

// ParseMethod returns the method with the name; no name means Balanced.
func ParseMethod(name string) (Method, error) {
	switch method := Method(name); method {
	case "", Balanced:
		return Balanced, nil
	case Paper:
		return method, nil
	}
	return "", fmt.Errorf("there is no partition %q; choose balanced or paper", name)
}

// ErrTooDeep reports that the Paper method passed PaperLimit.
var ErrTooDeep = errors.New("the tree is too deep")

// PaperLimit is the largest mean depth of a node that the Paper method accepts.
func PaperLimit(nodes int) int { return max(int(8*math.Log2(float64(nodes))), 1_000_000/nodes) }

// Result is a binary tree whose pieces are ranges of Order. Left and Loose
// describe the pieces of two nodes or more, in preorder.
type Result struct {
	Order []int32 // the node at each position
	Left  []int32 // the size of the first child
	Loose []bool  // the piece is not connected
}

// taskSize is the size up to which one worker finishes a piece by itself.
const taskSize = 4096

// task is a piece that waits to be split.
type task struct {
	lo, size  int32
	split     int32 // its place in Result.Left
	firstEdge int32
	depth     int
	connected bool
}

// buffer holds the subgraphs of the pieces at even, or at odd, depths. A piece
// owns its stretch of each array, and passes it on to its grandchildren.
type buffer struct {
	nodes, offsets, targets []int32 // a piece's offsets start at 2*lo, as it needs one more
	weights                 []float32
}

type job struct {
	method     Method
	depthLimit int
	buffers    [2]buffer
	ones       []int32
	result     Result
	volume     atomic.Int64 // the sizes of the pieces split so far
	finished   func(nodes int)
}

// Split partitions g, which has at least one node. It calls finished, from any
// goroutine, with the number of nodes that have just reached their leaves.
func Split(ctx context.Context, g *csr.Graph, method Method, finished func(nodes int)) (Result, error) {
	var components int
	counting := parallel.Go(func() { _, components = g.Components() })
	j := newJob(g, method, finished)
	counting.Wait()
	work, stop := context.WithCancelCause(ctx)
	defer stop(nil)

	// Waiting pieces are disjoint and above taskSize, so the queue never fills.
	var pending atomic.Int64
	queue := make(chan task, g.Len()/taskSize+2)
	submit := func(t task) { pending.Add(1); queue <- t }
	submit(task{size: int32(g.Len()), connected: components == 1})
	_ = parallel.For(work, runtime.GOMAXPROCS(0), func(_, _ int) error {
		defer stop(nil) // whoever leaves, even by a panic, releases the others
		w := worker{job: j}
		for {
			select {
			case <-work.Done():
				return nil
			case t := <-queue:
				if err := w.run(work, t, submit); err != nil {
					stop(err)
				} else if pending.Add(-1) == 0 {
					return nil
				}
			}
		}
	})
	if pending.Load() > 0 {
		return Result{}, context.Cause(work)
	}
	return j.result, context.Cause(ctx)
}

func newJob(g *csr.Graph, method Method, finished func(int)) *job {
	n := g.Len()
	j := &job{
		method:     method,
		depthLimit: int(2*math.Log2(float64(n))) + 4,
		ones:       slices.Repeat([]int32{1}, n),
		result:     Result{make([]int32, n), make([]int32, n-1), make([]bool, n-1)},
		finished:   finished,
	}
	for i := range j.buffers {
		j.buffers[i] = buffer{make([]int32, n), make([]int32, 2*n), make([]int32, len(g.Targets)), make([]float32, len(g.Targets))}
	}
	root := &j.buffers[0]
	copy(root.offsets, g.Offsets)
	copy(root.targets, g.Targets)
	for v := range root.nodes {
		root.nodes[v] = int32(v)
	}
	heaviest := 1.0
	if len(g.Weights) > 0 {
		heaviest = slices.Max(g.Weights)
	}
	for e := range root.weights {
		root.weights[e] = float32(max(g.Weight(int32(e))/heaviest, 1e-25))
	}
	return j
}

// subgraph returns the graph of a waiting piece.
func (j *job) subgraph(t task) subgraph {
	b := &j.buffers[t.depth%2]
	return subgraph{
		offsets: b.offsets[2*t.lo:][:t.size+1],
		targets: b.targets[t.firstEdge:],
		weights: b.weights[t.firstEdge:],
		sizes:   j.ones[:t.size],
	}
}

// capacity is the largest connected piece that is sure to need no more than
// the given number of levels: 1, 2, 3, 4, 6, 8, 12 and so on. Halving takes two
// levels at worst, one to cut and one to sort out the components, and so a
// loose piece has the capacity of one level less.
func capacity(levels int) int32 {
	if levels <= 0 {
		return 1
	}
	return int32(min(int64(3+levels%2)<<(levels/2)>>1, math.MaxInt32))
}
