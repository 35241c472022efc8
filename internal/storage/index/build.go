package index

import (
	"cmp"
	"context"
	"hash/crc32"
	"runtime"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/graph/csr"
	"github.com/piecewise-graph/piecewise/internal/graph/network"
	"github.com/piecewise-graph/piecewise/internal/graph/shape"
	"github.com/piecewise-graph/piecewise/internal/storage/boltfile"
	"github.com/piecewise-graph/piecewise/internal/tree/hierarchy"
	"github.com/piecewise-graph/piecewise/internal/tree/partition"
)

// BuildOptions are store.BuildOptions, checked and with their defaults.
type BuildOptions struct {
	Bandwidth int
	Method    partition.Method
	Progress  func(done float64)
}

// partitionShare is about the share of a build's time that the partition takes.
const partitionShare = 0.4

// collectedNodes is the size from which the partition's memory is collected at
// once. The solver needs as much again, and so gets the same.
const collectedNodes = 1 << 17

// Build writes the index of a graph to a new file.
func Build(ctx context.Context, path string, g *network.Network, options BuildOptions) error {
	if err := g.Map().Check(g.IDs().Len()); err != nil {
		return err
	}
	progress, n := meter{report: options.Progress}, g.Adjacency().Len()
	t, err := hierarchy.Build(ctx, g.Adjacency(), options.Method, func(nodes int) {
		progress.advance(partitionShare * float64(nodes) / float64(n))
	})
	if err != nil {
		return err
	}
	if n >= collectedNodes {
		runtime.GC()
	}
	ordered := g.Adjacency().Permute(t.Order())
	places := newDirectory(t, options.Bandwidth)
	contents := plainSections(g, t, ordered)
	header := newHeader(g, t, options, contents)
	header.Lengths[atomsSection], header.Lengths[sketchesSection] = places.atomBytes, places.sketchBytes

	var total int64
	for _, length := range header.Lengths {
		total += length
	}
	file, err := boltfile.Create(path, total+total/16, buckets...)
	if err != nil {
		return err
	}
	defer file.Discard()
	w := newSectionWriter(file, header)
	for s := range sections {
		err, contents[s] = cmp.Or(err, w.write(s, 0, contents[s])), nil
	}
	if err == nil {
		atoms := atomBuild{tree: t, graph: ordered, places: places, out: w, progress: &progress}
		err = atoms.run(ctx)
	}
	if err == nil {
		err = w.finish()
	}
	if err = cmp.Or(err, file.Close()); err == nil {
		progress.advance(1)
	}
	return err
}

// plainSections returns the sections that are written in one piece.
func plainSections(g *network.Network, t *hierarchy.Tree, ordered *csr.Graph) *[sections][]byte {
	return &[sections][]byte{
		idsSection:         g.IDs().Bytes(),
		orderSection:       int32Bytes(t.Order()),
		splitsSection:      t.Bytes(),
		offsetsSection:     int32Bytes(ordered.Offsets),
		targetsSection:     int32Bytes(ordered.Targets),
		weightsSection:     float64Bytes(ordered.Weights),
		coordinatesSection: float64Bytes(g.Coordinates().Values),
		labelsSection:      shape.AppendLabels(nil, g.Map().Labels),
		areasSection:       shape.AppendAreas(nil, &g.Map().Areas),
		linesSection:       shape.AppendLines(nil, &g.Map().Lines, g.Map().Ends),
	}
}

func newHeader(g *network.Network, t *hierarchy.Tree, options BuildOptions, contents *[sections][]byte) *Header {
	components := 0
	t.Walk(t.Root(), func(p hierarchy.Piece) bool { // a loose piece is split between its components
		if t.Connected(p) {
			components++
		}
		return !t.Connected(p)
	})
	h := &Header{
		Format:     Written,
		Nodes:      t.Len(),
		Edges:      g.Adjacency().Edges(),
		Components: components,
		Depth:      t.Depth(),
		Bandwidth:  options.Bandwidth,
		Partition:  string(options.Method),
		Dimensions: g.Coordinates().Dimensions,
		Geographic: g.Coordinates().Geographic,
		CRS:        g.Map().CRS,
		Salt:       uint32(options.Bandwidth),
	}
	for s, data := range contents {
		salt := &h.Salt
		if section(s) >= coreSections {
			salt = &h.MapSalt
		}
		h.Lengths[s], *salt = int64(len(data)), crc32.Update(*salt, crc32.IEEETable, data)
	}
	return h
}

// meter adds up progress from many goroutines and reports it from one at a time.
type meter struct {
	mu     sync.Mutex
	done   float64
	report func(done float64)
}

func (m *meter) advance(share float64) {
	if m.report == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done = min(m.done+share, 1)
	m.report(m.done)
}
