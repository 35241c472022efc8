package server

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"slices"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/server/internal/live"
)

const mostRuns = 8

// runs keeps the files that were last dropped on the page, with what a monitor made of
// them. They count against the gate's budget, and take at most half of it.
type runs struct {
	mu   sync.Mutex
	kept []keptRun // the one that was used last comes last
}

type keptRun struct {
	id    string
	bytes int64
	*live.Run
}

func (r *runs) keep(g *gate, run *live.Run) (id string, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	next := keptRun{rand.Text(), run.Bytes(), run}
	total := next.bytes
	for _, k := range r.kept {
		total += k.bytes
	}
	for len(r.kept) >= mostRuns || len(r.kept) > 0 && total > g.budget/2 {
		total -= r.kept[0].bytes
		g.buffered.Add(-r.kept[0].bytes)
		r.kept = slices.Delete(r.kept, 0, 1)
	}
	if err := g.reserve(next.bytes); err != nil {
		return "", err
	}
	r.kept = append(r.kept, next)
	return next.id, nil
}

func (r *runs) find(id string) (live.Stream, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	i := slices.IndexFunc(r.kept, func(k keptRun) bool { return k.id == id })
	if i < 0 {
		return nil, refuse(http.StatusGone, "the service no longer has that file; send it again")
	}
	found := r.kept[i]
	r.kept = append(slices.Delete(r.kept, i, i+1), found)
	return found.Run, nil
}

func (r *runs) discard(g *gate) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, k := range r.kept {
		g.buffered.Add(-k.bytes)
	}
	r.kept = nil
}

// planKeptRun is /v1/watch for the page. It keeps the run in memory, and answers with its
// status and id.
func planKeptRun(c *call) (*queries.Query, func() error) {
	return planRun(c, true, func(run *live.Run, notes []string, out *answer) error {
		status, err := c.pageStatus(run)
		if err != nil {
			return err
		}
		if status.Run, err = c.runs.keep(c.gate, run); err != nil {
			return err
		}
		status.Notes, out.contentType = notes, jsonType
		return json.NewEncoder(out).Encode(status)
	})
}
