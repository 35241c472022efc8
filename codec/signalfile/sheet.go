package signalfile

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/textio/match"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
)

// sheet gathers the values of a table of any form by node.
type sheet struct {
	*text.File
	opts    Options
	matcher match.Matcher
	size    int // the number of nodes
	rows    *table.Reader

	form form
	key  key
	// These columns are -1 where the table has none.
	idColumn, valueColumn, expectedColumn int
	columnNodes                           []int // of a transposed table; -1 where a column is no node
	isJSON, isArrays, isMap               bool
	rowCount                              int

	signals          []*signal
	byName           map[string]*group
	allocated        int // signals that hold memory
	wanted, unwanted int // names of a long or a transposed table
	parser           timestamp.Parser
	change           clockChange
	maySpool         bool
	spool            *spool // holds the values of a large wide table

	missing                 missingCodes
	suspects                suspects
	mayOmitZeros            bool // a node without a row has the count 0
	expected                *signal
	lastExpected            []float64
	notedChange, notedRates bool

	idsSeen                 int
	unknown, totals, absent text.Tally
	unknownLine             int
	unknownIDs              map[string]bool // the distinct ones, up to mostUnknown
	isAbsent                []bool          // by node, once one is
	streamed                []bool          // by node: it has a row in a snapshot that a stream has let go
	respelled               []respelledEntry
	held                    int          // the memory of respelled, counted in values
	matched                 map[int]bool // nodes that were found by another spelling
	firstMatched            [2]string    // the graph's spelling and the table's
}

// signal is a column of the result in the making.
type signal struct {
	name    string
	group   *group
	column  int       // in a wide table
	line    int       // of its first row in any other
	values  []float64 // nil until the first number
	spooled bool      // its values are in the spool, in place of those
	slot    int       // its place in a row of the spool
	counts  []int32   // of the values summed, once a mean needs them
	numeric bool      // any word in it is an error
	unnamed bool      // it may be only a trailing delimiter

	time                time.Time
	timed               bool
	again               bool // its time of day came before, as the clocks went back
	remark              bool // it stands among snapshots, and seems to be text
	skipped, isExpected bool

	numbers, words, booleans int
	fault                    error // about the first word or infinity
}

func (sig *signal) hasValues() bool { return sig.values != nil || sig.spooled }

// takesZeros reports whether absent nodes may get 0. A blank column beside the signals stays blank.
func (sig *signal) takesZeros() bool {
	return !sig.isExpected && (sig.numeric || sig.numbers+sig.booleans > 0)
}

// group is the signals whose values share rows.
type group struct {
	signals []*signal
	lines   []uint32 // where each node's row was; 0 if it has none
	wallClock
}

// entry is a node's values for a group.
type entry struct {
	line, node int
	values     []float64
}

// respelledEntry waits for the end of the table, since it counts only if no row
// spells its node's id exactly.
type respelledEntry struct {
	entry
	group *group
	id    string
}

func newSheet(file *text.File, nodes Nodes, opts Options) *sheet {
	if opts.MaxValues <= 0 {
		opts.MaxValues = limits.Values
	}
	return &sheet{
		File: file, opts: opts, matcher: match.Matcher{Nodes: nodes}, size: nodes.Len(),
		byName: map[string]*group{}, idColumn: -1, valueColumn: -1, expectedColumn: -1,
		missing: newMissingCodes(opts.Missing), mayOmitZeros: opts.Counts && opts.Absent == "" && !opts.Strict,
	}
}

func (s *sheet) checkName(name string) error {
	if len(name) > limits.IDBytes {
		return s.Errorf(0, "%w: the limit for a name, such as %s, is %d bytes", ErrTooLarge, text.Quote(name), limits.IDBytes)
	}
	return nil
}

func (s *sheet) mostSignals() int { return min(limits.Columns, max(s.opts.MaxValues/32, 1024)) }

// mostFilled is how many signals may hold values.
func (s *sheet) mostFilled() int { return s.opts.MaxValues / max(s.size, 1) }

func (s *sheet) tooManySignals() error {
	return s.Errorf(0, "%w: the limit is %d signals; pick some with {column}, or with {from} and {to}", ErrTooLarge, s.mostSignals())
}

func (s *sheet) newGroup(signals ...*signal) *group {
	g := &group{signals: slices.Clone(signals), lines: make([]uint32, s.size)}
	for _, sig := range signals {
		sig.group = g
	}
	return g
}

func (s *sheet) allocate(sig *signal) error {
	if s.allocated++; s.allocated > s.mostFilled() {
		return s.tooManyValues(s.allocated)
	}
	if sig.spooled = s.spool != nil; !sig.spooled {
		sig.values = slices.Repeat([]float64{math.NaN()}, s.size)
	}
	return nil
}

func (s *sheet) tooManyValues(signals int) error {
	return s.Errorf(0, "%w: %s on %s pass the limit of %d values; pick some with {column}, or with {from} and {to}",
		ErrTooLarge, text.Count(signals, "signal"), text.Count(s.size, "node"), s.opts.MaxValues)
}

// find returns the node that has the id, or counts the id as unknown and returns -1.
func (s *sheet) find(id string, line int) (node int, exact bool) {
	s.idsSeen++
	if node, ok := s.matcher.Exact(id); ok {
		return node, true
	}
	if node, ok := s.matcher.Loose(id); ok {
		return node, false
	}
	if table.IsTotal(id) || id == margin {
		s.idsSeen--
		s.totals.Add(id)
	} else {
		s.addUnknown(id, line)
	}
	return -1, false
}

func (s *sheet) addUnknown(id string, line int) {
	if s.unknown.Add(id); s.unknown.N == 1 {
		s.unknownLine, s.unknownIDs = line, map[string]bool{}
	}
	if len(s.unknownIDs) <= mostUnknown && !s.unknownIDs[id] {
		s.unknownIDs[strings.Clone(id[:min(len(id), limits.IDBytes)])] = true
	}
}
