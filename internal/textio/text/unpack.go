package text

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/textio/parquet"
	"github.com/piecewise-graph/piecewise/internal/textio/workbook"
)

// unpack replaces the bytes of a workbook or a Parquet file with CSV, and those of
// a zip archive with the file inside. The section is the file, if it can be read in place.
func (f *File) unpack(ctx context.Context, section *io.SectionReader, opts Options, inZip bool) (err error) {
	isZip, isParquet := isContainer(f.head())
	if opts.Sheet != "" && !isZip && !opts.Secondary {
		f.Notef("it has no sheets, so {sheet} does not apply to it")
	}
	if !isZip && !isParquet {
		return nil
	}
	if section == nil {
		if section, err = hold(f.Bytes); err != nil {
			return err
		}
	}
	if isParquet {
		return f.openParquet(ctx, section, opts)
	}
	f.HasSheets = true
	archive, err := zip.NewReader(section, section.Size())
	switch {
	case err != nil && !errors.Is(err, zip.ErrInsecurePath): // nothing is written to those paths
		return errors.New("the workbook or zip archive is damaged or cut short; copy or download it again")
	case workbook.Is(archive):
		return f.openWorkbook(ctx, archive, opts)
	case inZip:
		return errors.New("this is a zip archive inside another; unpack it first")
	}
	return f.openMember(ctx, archive, opts)
}

func (f *File) head() []byte {
	head, _ := f.Bytes.Peek(f.Bytes.Buffered())
	return head
}

// isContainer looks past Parquet's four letters, with which a text may start too.
func isContainer(head []byte) (isZip, isParquet bool) {
	isZip = bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
	return isZip, len(head) > 4 && string(head[:4]) == "PAR1" && head[4] > '\r' && head[4] < ' '
}

// Section returns the rest of r if that can be read at any offset, as a file on disk can, or nil.
func Section(r io.Reader) *io.SectionReader {
	file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, err := file.Seek(0, io.SeekEnd)
	if _, back := file.Seek(start, io.SeekStart); err != nil || back != nil {
		return nil
	}
	return io.NewSectionReader(file, start, end-start)
}

// inPlace returns the [Section] of an uncompressed container, or nil.
func inPlace(r io.Reader) *io.SectionReader {
	section := Section(r)
	if section == nil {
		return nil
	}
	head := make([]byte, 8)
	n, _ := section.ReadAt(head, 0) // an error comes again on reading
	if isZip, isParquet := isContainer(head[:n]); !isZip && !isParquet {
		return nil
	}
	return section
}

// hold reads a stream into memory, since a container's table of contents is at its end.
func hold(r io.Reader) (*io.SectionReader, error) {
	data, err := io.ReadAll(io.LimitReader(r, limits.HeldBytes+1))
	if int64(len(data)) > limits.HeldBytes {
		err = fmt.Errorf("%w: the limit for a workbook, zip, GeoPackage or Parquet file that is piped or compressed again is %d bytes; give the file itself",
			limits.ErrExceeded, limits.HeldBytes)
	}
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), err
}

func (f *File) openParquet(ctx context.Context, section *io.SectionReader, opts Options) error {
	rows, err := parquet.Open(section, min(opts.MaxBytes, limits.HeldBytes))
	if err != nil {
		return err
	}
	if len(rows.Skipped) > 0 {
		f.Notef("skipped %s of lists or maps: %s", Count(len(rows.Skipped), "column"), List(rows.Skipped))
	}
	rows.DecimalComma = opts.Decimal == "comma"
	f.useRows(ctx, FromParquet, rows.AppendRow, opts)
	return nil
}

func (f *File) useRows(ctx context.Context, origin Origin, appendRow func([]byte) ([]byte, error), opts Options) {
	f.Origin, f.Decimal = origin, cmp.Or(opts.Decimal, "point")
	f.Bytes = bufio.NewReader(&guard{ctx: ctx, r: &rowStream{appendRow: appendRow}, limit: opts.MaxBytes})
}

// rowStream is the text of rows that are made on demand.
type rowStream struct {
	appendRow  func([]byte) ([]byte, error)
	line, rest []byte
}

func (s *rowStream) Read(p []byte) (n int, err error) {
	if len(s.rest) == 0 {
		if s.line, err = s.appendRow(s.line[:0]); err != nil {
			return 0, err
		}
		s.rest = s.line
	}
	n = copy(p, s.rest)
	s.rest = s.rest[n:]
	return n, nil
}
