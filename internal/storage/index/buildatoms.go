package index

import (
	"cmp"
	"context"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/spectral"
	"github.com/piecewise-graph/piecewise/internal/parallel"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// atomBuild solves and writes the atoms and sketches of every stored piece.
type atomBuild struct {
	tree     *hierarchy.Tree
	graph    *csr.Graph // in tree order
	places   *directory
	out      *sectionWriter
	progress *meter

	nest *spectral.Nest
}

// atomJob is one large piece, or a small one with everything below it.
type atomJob struct {
	hierarchy.Piece
	parts           []*atomJob // of a large piece
	problem         *spectral.Piece
	reduced, solved chan struct{}
}

func (b *atomBuild) run(ctx context.Context) error {
	if b.out.header.Bandwidth == 1 {
		return nil
	}
	b.nest = spectral.NewNest(b.graph, b.out.header.Bandwidth)
	var jobs []*atomJob
	b.plan(b.tree.Root(), &jobs)
	// A job starts after its parts have, so it never waits for one that no worker has.
	slices.SortStableFunc(jobs, func(p, q *atomJob) int { return cmp.Compare(max(p.Size(), largeNodes), max(q.Size(), largeNodes)) })
	workers := make([]atomWorker, parallel.Workers(len(jobs)))
	work, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	_ = parallel.For(work, len(jobs), func(worker, job int) error {
		err := context.Canceled // even a panic releases those who wait
		defer func() {
			if err != nil {
				stop(err)
			}
		}()
		w := &workers[worker]
		w.atomBuild, w.written = b, 0
		if err = w.do(work, jobs[job]); err == nil {
			b.progress.advance(0.99 * (1 - partitionShare) * float64(w.written) / float64(b.places.atomBytes+1))
		}
		return err
	})
	return cmp.Or(ctx.Err(), context.Cause(work))
}

// largest calls visit for each of the largest pieces within p that have stored atoms.
func (b *atomBuild) largest(p hierarchy.Piece, visit func(hierarchy.Piece)) {
	b.tree.Walk(p, func(q hierarchy.Piece) bool {
		if q.Size() > SolvedNodes && b.tree.Connected(q) {
			visit(q)
			return false
		}
		return q.Size() > SolvedNodes
	})
}

// plan adds the jobs within p to a list, and returns the outermost of those in the nest.
func (b *atomBuild) plan(p hierarchy.Piece, jobs *[]*atomJob) (outer []*atomJob) {
	b.largest(p, func(q hierarchy.Piece) {
		job := &atomJob{Piece: q, problem: b.problem(q), reduced: make(chan struct{}), solved: make(chan struct{})}
		if q.Size() > largeNodes {
			left, right := b.tree.Children(q)
			job.parts = append(b.plan(left, jobs), b.plan(right, jobs)...)
		}
		if *jobs = append(*jobs, job); job.problem != nil {
			outer = append(outer, job)
		}
	})
	return outer
}

// problem returns p as a piece of the nest, or nil if it is too small for that.
func (b *atomBuild) problem(p hierarchy.Piece) *spectral.Piece {
	if p.Size() <= spectral.SmallNodes(b.out.header.Bandwidth) {
		return nil
	}
	return &spectral.Piece{Lo: p.Lo, Hi: p.Hi}
}
