package index

import (
	"cmp"
	"context"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/linalg/simd"
	"github.com/piecewise-graph/piecewise/internal/linalg/spectral"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
)

// atomWorker is one goroutine's scratch memory.
type atomWorker struct {
	*atomBuild
	written int
	solver  spectral.Solver
	packer  panelPacker

	// For pieces that the nest cannot solve.
	alone    spectral.Solver
	subgraph csr.Graph
}

func (w *atomWorker) do(ctx context.Context, job *atomJob) error {
	p := job.problem
	if job.Size() <= largeNodes {
		if err := w.solveBelow(ctx, job.Piece, p); err != nil {
			return err
		}
	}
	if p == nil {
		return w.solveAlone(ctx, job.Piece)
	}
	for _, part := range job.parts {
		if err := await(ctx, part.reduced); err != nil {
			return err
		}
		p.Parts = append(p.Parts, part.problem)
	}
	w.solver.Reduce(w.nest, p)
	w.solver.Seal()
	close(job.reduced)
	w.solver.Factor()
	for _, part := range job.parts {
		if err := await(ctx, part.solved); err != nil {
			return err
		}
	}
	if err := w.iterate(ctx, job.Piece, p); err != nil {
		return err
	}
	close(job.solved)
	return nil
}

func await(ctx context.Context, done <-chan struct{}) error {
	select {
	case <-done:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// solveBelow solves every stored piece below p, and lists the largest in its problem.
func (w *atomWorker) solveBelow(ctx context.Context, p hierarchy.Piece, problem *spectral.Piece) (err error) {
	solve := func(q hierarchy.Piece) {
		part := w.problem(q)
		if err = cmp.Or(err, ctx.Err()); err == nil {
			err = w.solveBelow(ctx, q, part)
		}
		switch {
		case err != nil:
		case part == nil:
			err = w.solveAlone(ctx, q)
		default:
			w.solver.Reduce(w.nest, part)
			w.solver.Factor()
			problem.Parts, err = append(problem.Parts, part), w.iterate(ctx, q, part)
		}
	}
	left, right := w.tree.Children(p)
	w.largest(left, solve)
	w.largest(right, solve)
	return err
}

func (w *atomWorker) iterate(ctx context.Context, p hierarchy.Piece, problem *spectral.Piece) error {
	if err := w.solver.Iterate(ctx); err != nil {
		return err
	}
	if !w.nest.Resolves(problem) {
		return w.solveAlone(ctx, p)
	}
	return w.write(p, func(panel int) []simd.Row { return w.nest.Modes(problem, panel) })
}

func (w *atomWorker) solveAlone(ctx context.Context, p hierarchy.Piece) error {
	modes := w.tree.Modes(p, w.out.header.Bandwidth)
	w.subgraph.SetRange(w.graph, p.Lo, p.Hi)
	if err := w.alone.Solve(ctx, &w.subgraph, modes); err != nil {
		return err
	}
	return w.write(p, w.alone.Modes)
}

// write stores the atoms and the sketches of a piece.
func (w *atomWorker) write(p hierarchy.Piece, panel func(int) []simd.Row) error {
	var cells []int32
	if p.Size() > SketchedNodes {
		cells = w.tree.Cells(nil, p, SketchCells)
	}
	modes := w.tree.Modes(p, w.out.header.Bandwidth)
	for first := 0; first < modes; first += simd.Lanes {
		mode := max(first, 1)
		w.packer.pack(panel(first/simd.Lanes), mode-first, min(modes-first, simd.Lanes), p.Lo, cells)
		atomAt, sketchAt := w.places.find(p, mode)
		if err := cmp.Or(w.out.write(atomsSection, atomAt, w.packer.atoms), w.out.write(sketchesSection, sketchAt, w.packer.sketches)); err != nil {
			return err
		}
		w.written += len(w.packer.atoms)
	}
	return nil
}
