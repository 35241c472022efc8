// Package text turns a user's file, compressed or not and in any common
// encoding, into a stream of UTF-8 lines that can be read ahead.
package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/format"
)

const (
	headBytes = 512
	// zstdWindow is the most that the zstd command allows by default.
	zstdWindow = 128 << 20
)

// Options settle what a file leaves open. The zero value detects everything.
type Options struct {
	// Sheet picks a workbook's sheet, by name or by number from 1, or a file in a zip archive.
	Sheet string
	// Encoding is that of a text without a byte-order mark.
	Encoding string
	// Decimal is the decimal mark of the numbers that a workbook or a Parquet file stores as text.
	Decimal string
	// Secondary says that the options were given for another file, so they apply
	// only where this one needs them.
	Secondary bool
	// Maps says that the caller reads shapefiles and GeoPackages, from [File.Bundle].
	Maps bool
	// Binary names a binary format that the caller reads from [File.Bytes].
	Binary string
	// MaxBytes limits the input after decompression; 0 is the default limit.
	MaxBytes int64
}

type secondaryKey struct{}

// AsSecondary sets [Options.Secondary] for a file that is opened by way of a public
// package, whose options do not have it.
func AsSecondary(ctx context.Context) context.Context {
	return context.WithValue(ctx, secondaryKey{}, true)
}

type allSignalsKey struct{}

// WithAllSignals makes a stream of signals take a table as a whole reading would,
// and not as a series in time. The public options have no such setting.
func WithAllSignals(ctx context.Context) context.Context {
	return context.WithValue(ctx, allSignalsKey{}, true)
}

// WantsAllSignals reports whether ctx comes from [WithAllSignals].
func WantsAllSignals(ctx context.Context) bool { return ctx.Value(allSignalsKey{}) != nil }

// Origin is the kind of file that a text was made from.
type Origin int

// A workbook and a Parquet file become CSV, with a line for each row.
const (
	FromText Origin = iota
	FromWorkbook
	FromParquet // the first row is the header
	FromMap     // there is no text, but a [Bundle]
)

// File is a decompressed input.
type File struct {
	Name string
	// Bytes is for binary formats. Text formats use [File.Text].
	Bytes *bufio.Reader
	// Origin says whether the text was made from a table that is not text.
	Origin Origin
	// Decimal is the decimal mark of such a text, "point" or "comma".
	Decimal string
	// HasSheets says that it came from a workbook or a zip archive.
	HasSheets bool
	// Bundle is set in place of Bytes for a shapefile or a GeoPackage.
	Bundle *Bundle

	encoding encoding.Encoding // nil to detect it
	garbled  bool              // it was read as Windows-1252, and looks like another script
	style    option.Style
	notes    []string
}

// Open undoes compression, makes CSV of a workbook or a Parquet file, and refuses the
// binary formats that it can name. Reads fail once ctx is done or the limit is passed.
func Open(ctx context.Context, r io.Reader, name string, opts Options) (*File, error) {
	if opts.MaxBytes <= 0 {
		opts.MaxBytes = limits.InputBytes
	}
	opts.Secondary = opts.Secondary || ctx.Value(secondaryKey{}) != nil
	f := &File{Name: name, style: option.StyleOf(ctx)}
	if err := f.start(ctx, r, opts, false); err != nil {
		return nil, f.Errorf(0, "%w", err)
	}
	if f.Origin != FromText {
		return f, nil
	}
	return f, f.useEncoding(opts)
}

// start makes f.Bytes of the file itself, or of a member of it.
func (f *File) start(ctx context.Context, r io.Reader, opts Options, inZip bool) error {
	section := inPlace(r)
	plain, err := decompress(bufio.NewReaderSize(r, 32<<10))
	if err != nil {
		return err
	}
	f.Bytes = bufio.NewReader(&guard{ctx: ctx, r: plain, limit: opts.MaxBytes})
	head, err := f.Bytes.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if len(head) == 0 {
		return errors.New("the file is empty")
	}
	if opts.Maps {
		if f.Bundle = f.bundle(ctx, r, head, opts); f.Bundle != nil {
			f.Origin = FromMap
			return nil
		}
	}
	if foreign, ok := format.ByMagic(head); ok && (opts.Binary == "" || foreign.Name != opts.Binary) {
		return refusal(foreign)
	}
	return f.unpack(ctx, section, opts, inZip)
}

func refusal(foreign format.Format) error {
	return fmt.Errorf("this is %s, which piecewise does not read here; %s", foreign.Title, foreign.Remedy)
}

func decompress(r *bufio.Reader) (io.Reader, error) {
	head, err := r.Peek(10)
	switch {
	case errors.Is(err, io.EOF):
		return bytes.NewReader(head), nil
	case err != nil:
		return nil, err
	}
	switch compression(head) {
	case "gzip":
		return gzip.NewReader(r)
	case "bzip2":
		return bzip2.NewReader(r), nil
	case "zstd":
		// With a concurrency of 1 it starts no goroutine, and need not be closed.
		return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(zstdWindow))
	}
	return r, nil
}

// compression names that of a file with these first ten bytes, or returns "".
func compression(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return "gzip"
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.HasSuffix(head, []byte("1AY&SY")):
		return "bzip2"
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")), bytes.HasPrefix(head, []byte("P*M\x18")): // pzstd starts with a frame to skip
		return "zstd"
	}
	return ""
}

// Errorf returns an error that names the file, and the line unless it is 0.
// Here and in [File.Notef] the format may mark options, as package option says.
func (f *File) Errorf(line int, format string, args ...any) error {
	if f.garbled {
		format += "; the file is neither UTF-8 nor Western text, so first give {encoding}, such as gbk, shift_jis or cp1251"
	}
	if line == 0 {
		return f.style.Errorf("%s: %w", f.Name, option.Errorf(format, args...))
	}
	if f.Origin == FromMap {
		return f.style.Errorf("%s record %d: %w", f.Name, line, option.Errorf(format, args...))
	}
	if f.Origin != FromText {
		return f.style.Errorf("%s row %d: %w", f.Name, line, option.Errorf(format, args...))
	}
	return f.style.Errorf("%s line %d: %w", f.Name, line, option.Errorf(format, args...))
}

// Notef records a sentence for the user about how the file was read.
func (f *File) Notef(format string, args ...any) {
	f.notes = append(f.notes, f.Name+": "+option.Sprintf(format, args...).In(f.style)+".")
}

// Notes returns the sentences recorded so far.
func (f *File) Notes() []string { return f.notes }

// guard enforces the context and the size limit. Its first error is final.
type guard struct {
	ctx         context.Context
	r           io.Reader
	read, limit int64
	err         error
}

func (g *guard) Read(p []byte) (n int, err error) {
	if g.err == nil {
		g.err = g.ctx.Err()
	}
	if g.err != nil {
		return 0, g.err
	}
	n, g.err = g.r.Read(p)
	if g.read += int64(n); g.read > g.limit {
		n, g.err = 0, fmt.Errorf("%w: the limit is %d bytes after decompression", limits.ErrExceeded, g.limit)
	} else if errors.Is(g.err, io.ErrUnexpectedEOF) {
		g.err = errors.New("the file is cut short; copy or download it again")
	}
	return n, g.err
}
