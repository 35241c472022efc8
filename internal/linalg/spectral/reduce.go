package spectral

import (
	"math"
)

// remainderRoom bounds a remainder's edges, as a multiple of its piece's.
const remainderRoom = 3

// Reduce does the part of p's elimination that larger pieces share. Each of p's
// parts must have been sealed, or else be among the latest that s has solved.
func (s *Solver) Reduce(n *Nest, p *Piece) {
	f := &s.factor
	s.nest, s.piece = n, p
	p.first, f.exact = len(f.steps.Nodes), true
	f.steps.truncate(p.first)
	s.gather(n, p)
	for _, part := range p.Parts {
		p.kept.apart, p.kept.later = append(p.kept.apart, part.kept.apart...), append(p.kept.later, part.kept.later...)
		f.exact = f.exact && part.exact
		if !part.sealed {
			p.first = min(p.first, part.first)
		}
		if cap(part.rest.edges) > cap(p.rest.edges) {
			p.rest = part.rest
		}
		part.rest = remainder{}
	}
	f.load(p.Hi - p.Lo)
	if offsets := n.graph.Offsets; p.Hi-p.Lo < len(offsets)-1 {
		inner := func(v int32) bool { // rows are ascending
			return int(n.graph.Indices[offsets[v]]) >= p.Lo && int(n.graph.Indices[offsets[v+1]-1]) < p.Hi
		}
		f.eliminate(inner, remainderRoom*int(offsets[p.Hi]-offsets[p.Lo]))
		f.save(&p.rest)
	}
	p.last, p.exact = len(f.steps.Nodes), f.exact
}

// gather joins the remainders of p's parts and its other nodes by the edges between them.
func (s *Solver) gather(n *Nest, p *Piece) {
	r := &s.factor.rest
	nodes, edges := p.Hi-p.Lo, 0
	for _, part := range p.Parts {
		nodes, edges = nodes-(part.Hi-part.Lo)+len(part.rest.nodes), edges+len(part.rest.edges)
	}
	r.nodes, r.edges = reserve(r.nodes, nodes), reserve(r.edges, edges+edges/4+2*nodes)
	// add takes v with its edges to the nodes below limit, all of which are still there.
	add := func(v int32, limit int) {
		n.place[v] = int32(len(r.nodes))
		r.nodes = append(r.nodes, v)
		for e := n.graph.Offsets[v]; e < n.graph.Offsets[v+1] && int(n.graph.Indices[e]) < limit; e++ {
			if u, weight := n.graph.Indices[e], float32(1); int(u) >= p.Lo {
				if n.graph.Values != nil {
					weight = float32(n.graph.Values[e])
				}
				r.edges = append(r.edges, edge{n.place[u], n.place[v], weight})
			}
		}
	}
	next := p.Lo
	for _, part := range p.Parts {
		for ; next < part.Lo; next++ {
			add(int32(next), next)
		}
		base := int32(len(r.nodes))
		for _, e := range part.rest.edges {
			r.edges = append(r.edges, edge{base + e.a, base + e.b, e.weight})
		}
		for _, v := range part.rest.nodes {
			add(v, part.Lo)
		}
		next = part.Hi
	}
	for ; next < p.Hi; next++ {
		add(int32(next), next)
	}
}

// Seal moves the shared steps of the piece just reduced out of s, so that any
// solver can reduce the piece around it. All that s has solved since it last
// sealed a piece must lie in this one.
func (s *Solver) Seal() {
	p := s.piece
	if own := s.factor.steps.clone(p.last); len(p.kept.apart) == 0 {
		p.kept.apart = append(p.kept.apart, own)
	} else {
		p.kept.later = append(p.kept.later, own)
	}
	p.first, p.last, p.sealed = 0, 0, true
	s.factor.steps.truncate(0)
}

// Factor completes the elimination of the piece just reduced.
func (s *Solver) Factor() { s.factor.eliminate(func(int32) bool { return true }, math.MaxInt) }
