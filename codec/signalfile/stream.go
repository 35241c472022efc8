package signalfile

import (
	"context"
	"io"
	"time"

	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// Snapshot is one signal of a [Stream].
type Snapshot struct {
	Name string
	// Time is the zero time if the name is none. See [Table.Times].
	Time time.Time
	// Values are in node order, and NaN where missing. They are the caller's to keep.
	Values []float64
	// Expected holds the values of [Options.Expected]. Snapshots may share it.
	Expected []float64
}

// Stream yields the signals that [Read] returns with [Options.Snapshots], one at a
// time and in the same order.
//
// A table with a row for each time, and a long one that is grouped by time, take
// the memory of one snapshot if they run forward in time. A first pass finds out:
// over all of an [io.Seeker], and over the first 32 MiB of any other reader, in
// which a later time that repeats or runs backwards is an error. A large table with
// a column for each signal is transposed in a temporary file, of 8 bytes a value,
// unless [Options.Duplicates] is set. Any other table is held whole.
type Stream struct {
	rest    *Table     // of a table that was read whole
	spooled *sheet     // has the values of rest, if they are in a spool
	rows    *snapshots // of any other table
	noted   int
	err     error
}

// NewStream starts to read signals. Its arguments are those of [Read]. With
// [Options.Follow] it returns once the first row has arrived.
func NewStream(ctx context.Context, r io.Reader, name string, nodes Nodes, opts Options) (*Stream, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	opts.Snapshots = opts.Snapshots || !text.WantsAllSignals(ctx)
	from := source{r: r, name: name, nodes: nodes, opts: opts}
	if seeker, ok := r.(io.Seeker); ok {
		if start, err := seeker.Seek(0, io.SeekCurrent); err == nil {
			from.seeker, from.start = seeker, start
		}
	}
	if opts.Follow {
		return from.follow(ctx)
	}
	return from.stream(ctx)
}

// source is what a stream is read from.
type source struct {
	r      io.Reader
	name   string
	nodes  Nodes
	opts   Options
	seeker io.Seeker // nil if r cannot be read again
	start  int64
}

func (from source) rewind() error {
	_, err := from.seeker.Seek(from.start, io.SeekStart)
	return err
}

func (from source) stream(ctx context.Context) (*Stream, error) {
	s, err := open(ctx, from.r, from.name, from.nodes, from.opts)
	if err != nil {
		return nil, err
	}
	if !s.canStream() || !s.key.dated || s.isJSON || s.isMap || s.Origin == text.FromWorkbook {
		return wholeStream(s)
	}
	var found survey
	if from.seeker == nil {
		const reach = 32 << 20
		ahead := *s
		ahead.rows = s.rows.Fork(reach)
		found = ahead.survey()
	} else {
		found = s.survey()
		if err := from.rewind(); err != nil {
			return nil, err
		}
		if s, err = open(ctx, from.r, from.name, from.nodes, from.opts); err != nil {
			return nil, err
		}
	}
	if !found.inOrder || !found.complete && found.note.String() != "" {
		return wholeStream(s)
	}
	return &Stream{rows: newSnapshots(s, found)}, nil
}

// canStream reports whether a snapshot is complete once its own rows have been read.
func (s *sheet) canStream() bool {
	needsOthers := s.opts.Expected != "" && (s.expectedColumn < 0 || s.opts.Duplicates != "" && !s.opts.Follow)
	return (s.form == long || s.form == transposed) && len(s.opts.Columns) == 0 && !needsOthers
}

func wholeStream(s *sheet) (*Stream, error) {
	s.maySpool = true
	table, err := s.readWhole()
	if err != nil {
		return nil, err
	}
	if s.spool == nil {
		return &Stream{rest: table}, nil
	}
	return &Stream{rest: table, spooled: s}, nil
}

// Next returns the next signal, or [io.EOF] after the last. An error is final.
func (s *Stream) Next() (Snapshot, error) {
	if s.rows != nil {
		return s.rows.next()
	}
	t := s.rest
	if len(t.Names) == 0 {
		return Snapshot{}, io.EOF
	}
	next := Snapshot{Name: t.Names[0], Values: t.Values[0]}
	if s.spooled != nil && s.err == nil {
		next.Values, s.err = s.spooled.unspool()
	}
	if s.err != nil {
		return Snapshot{}, s.err
	}
	if t.Times != nil {
		next.Time, t.Times = t.Times[0], t.Times[1:]
	}
	if t.Expected != nil {
		next.Expected, t.Expected = t.Expected[0], t.Expected[1:]
	}
	t.Values[0] = nil
	t.Names, t.Values = t.Names[1:], t.Values[1:]
	return next, nil
}

// Notes returns the notes that have come up since the last call. Some come only
// with the end of the file.
func (s *Stream) Notes() (notes []string) {
	if s.rows != nil {
		notes = s.rows.Notes()
	} else {
		notes = s.rest.Notes
	}
	notes, s.noted = notes[s.noted:len(notes):len(notes)], len(notes)
	return notes
}
