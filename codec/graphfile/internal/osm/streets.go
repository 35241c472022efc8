// Package osm makes a graph of the streets in OpenStreetMap data, and decodes
// the PBF format.
//
// The streets are the ways tagged highway, cut where the data lacks a node. The
// graph's nodes are their ends and every vertex that they use more than once.
package osm

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/graph/nodeid"
	"github.com/piecewise-graph/piecewise/internal/limits"
)

// Location is a longitude and a latitude in units of 1e-7 degrees, as OpenStreetMap stores them.
type Location [2]int32

// Nowhere is the location of a node that is deleted or was left out.
var Nowhere = Location{math.MinInt32, math.MinInt32}

// At rounds degrees to a location. Off the globe it is [Nowhere], which is how
// osmium marks a way's missing node.
func At(lon, lat float64) Location {
	if !(math.Abs(lon) <= 180 && math.Abs(lat) <= 90) {
		return Nowhere
	}
	return Location{int32(math.Round(lon * 1e7)), int32(math.Round(lat * 1e7))}
}

// Degrees returns the longitude and the latitude.
func (l Location) Degrees() [2]float64 { return [2]float64{float64(l[0]) / 1e7, float64(l[1]) / 1e7} }

// Way is a way of any kind. Its slices are valid only during the call that passes it.
type Way struct {
	ID int64
	// Street says that it is tagged highway and is not deleted. Otherwise only ID need be set.
	Street bool
	Name   string
	Nodes  []int64
	// Locations is empty, or has the location of each node.
	Locations []Location
}

// Handler takes the objects of a file, in its order. An error ends the reading.
type Handler interface {
	Node(id int64, at Location) error
	Way(way *Way) error
}

// ErrHistory is the error for data with several versions of an object.
var ErrHistory = errors.New("this holds several versions of the map, as a history file does; keep one with osmium time-filter")

// DefaultLogBytes holds about five million nodes. A file with fewer is read only once.
// It is a variable so that a test can have a small file read twice.
var DefaultLogBytes int64 = 32 << 20

// Streets is the [Handler] of the first pass. It keeps the streets, which name
// their nodes, and a log of all nodes for as long as that is small.
type Streets struct {
	// LogBytes is the size past which the log is given up, and the file must be
	// read again. It is 0 for a file that cannot be.
	LogBytes int64

	ways    []street
	refs    []int64    // the nodes of the ways, end to end
	inline  []Location // beside refs, as far as ways have carried locations
	names   nodeid.Table
	log     nodeLog
	dropped bool // the log
	nodes   int64

	lastWay    int64
	lastStreet bool
	anyWay     bool
}

type street struct {
	id         int64
	first, end int32 // in refs
	name       int32 // in names, or -1
}

// Node implements [Handler].
func (s *Streets) Node(id int64, at Location) error {
	if s.nodes > 0 && id == s.log.id && at != s.log.at {
		return fmt.Errorf("node %d is repeated: %w", id, ErrHistory)
	}
	s.nodes++
	if s.dropped {
		s.log.id, s.log.at = id, at
		return nil
	}
	switch s.log.add(id, at); {
	case s.LogBytes > 0 && s.log.size() > s.LogBytes:
		s.log.blocks, s.dropped = nil, true
	case s.log.size() > limits.PipedNodeBytes:
		return fmt.Errorf("%w: the limit for the nodes of a piped map is %d bytes; give the file itself, which is read twice instead",
			limits.ErrExceeded, limits.PipedNodeBytes)
	}
	return nil
}

// Way implements [Handler].
func (s *Streets) Way(way *Way) error {
	if s.anyWay && way.ID == s.lastWay && way.Street != s.lastStreet {
		return fmt.Errorf("way %d is repeated: %w", way.ID, ErrHistory)
	}
	if s.anyWay, s.lastWay, s.lastStreet = true, way.ID, way.Street; !way.Street {
		return nil
	}
	if len(s.refs)+len(way.Nodes) > limits.Vertices || len(s.ways) >= limits.Edges {
		return fmt.Errorf("%w: the limit is %d vertices of streets; cut out a part with osmium extract", limits.ErrExceeded, limits.Vertices)
	}
	name := -1
	if way.Name != "" {
		var known bool
		if name, known = s.names.Lookup(way.Name); !known {
			name = s.names.Add(way.Name)
		}
	}
	if len(way.Locations) > 0 {
		for len(s.inline) < len(s.refs) {
			s.inline = append(s.inline, Nowhere)
		}
		s.inline = append(s.inline, way.Locations...)
	}
	s.ways = append(s.ways, street{way.ID, int32(len(s.refs)), int32(len(s.refs) + len(way.Nodes)), int32(name)})
	s.refs = append(s.refs, way.Nodes...)
	return nil
}

// Len returns the number of streets so far.
func (s *Streets) Len() int { return len(s.ways) }

// dropRepeats keeps one copy of a way that overlapping extracts both held, since
// each of its vertices would count as used twice. It leaves the ways in order of id.
func (s *Streets) dropRepeats() (err error) {
	slices.SortStableFunc(s.ways, func(a, b street) int { return cmp.Compare(a.id, b.id) })
	s.ways = slices.CompactFunc(s.ways, func(a, b street) bool {
		if a.id == b.id && !slices.Equal(s.refs[a.first:a.end], s.refs[b.first:b.end]) {
			err = fmt.Errorf("way %d is repeated: %w", a.id, ErrHistory)
		}
		return a.id == b.id
	})
	return err
}
