// Package parquet reads a Parquet file as lines of CSV, and writes tables of numbers.
//
// Metadata and encodings come from the subpackages of parquet-go. The pages are
// walked here, because its root package brings in protobuf and net/http, and made
// an empty program 12 MB larger and 2.4 times as slow to start (v0.33.0).
package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
)

const (
	magic = "PAR1"
	// trailerBytes is the footer's length and the magic, which end the file.
	trailerBytes = 8
)

var errDamaged = errors.New("the Parquet file is damaged or cut short; copy or download it again")

// Reader holds one page of each column.
type Reader struct {
	// Skipped names the columns of lists and maps, which a table cannot hold.
	Skipped []string
	// DecimalComma writes true numbers with a comma, as the user says those stored as text are.
	DecimalComma bool

	file    *io.SectionReader
	columns []*column
	groups  []format.RowGroup // those to come
	left    int64             // rows in the current group
	row     int64             // rows returned; -1 before the header
	room    int64             // bytes that pages may still take up
	limit   int64
	pages   decompressor
}

// Open reads the footer. The pages in memory at one time may take up maxBytes.
func Open(file *io.SectionReader, maxBytes int64) (r *Reader, err error) {
	defer survive(&err)
	r = &Reader{file: file, row: -1, room: maxBytes, limit: maxBytes}
	trailer, err := r.bytesAt(file.Size()-trailerBytes, trailerBytes)
	if err != nil {
		return nil, err
	}
	if string(trailer[4:]) != magic {
		return nil, errDamaged
	}
	size := int64(binary.LittleEndian.Uint32(trailer))
	footer, err := r.bytesAt(file.Size()-trailerBytes-size, size)
	if err != nil {
		return nil, err
	}
	meta, err := decodeFooter(footer)
	if err != nil {
		return nil, err
	}
	rows := meta.NumRows
	for _, group := range meta.RowGroups {
		rows -= group.NumRows
	}
	if rows != 0 && meta.NumRows != 0 { // some writers leave the total out
		return nil, errDamaged
	}
	r.groups = meta.RowGroups
	if err := r.findColumns(meta.Schema); err != nil {
		return nil, err
	}
	for _, pair := range meta.KeyValueMetadata {
		if pair.Key == "pandas" {
			r.followPandas(pair.Value)
		}
	}
	return r, nil
}

// survive turns a decoder's panic on damaged bytes into an error.
func survive(err *error) {
	if recover() != nil {
		*err = errDamaged
	}
}

func (r *Reader) bytesAt(offset, size int64) ([]byte, error) {
	if offset < 0 || size < 0 || size > r.file.Size()-offset {
		return nil, errDamaged
	}
	if size > r.limit {
		return nil, r.tooLarge()
	}
	data := make([]byte, size)
	_, err := io.ReadFull(io.NewSectionReader(r.file, offset, size), data)
	return data, err
}

func (r *Reader) tooLarge() error {
	return fmt.Errorf("%w: the limit for the Parquet pages that are read together is %d bytes; write it in smaller row groups", limits.ErrExceeded, r.limit)
}

// AppendRow appends the header, then each row in turn, and then returns [io.EOF].
func (r *Reader) AppendRow(dst []byte) (line []byte, err error) {
	defer survive(&err)
	for r.row >= 0 && r.left == 0 {
		if err := r.nextGroup(); err != nil {
			return nil, err
		}
	}
	start := len(dst)
	for i, c := range r.columns {
		if i > 0 {
			dst = append(dst, ',')
		}
		switch {
		case r.row < 0:
			dst = cell.AppendQuoted(dst, c.name)
		case c.counter != nil:
			dst = c.counter.append(dst, r.row)
		default:
			if dst, err = r.appendValue(dst, c); err != nil {
				return nil, err
			}
		}
		if len(dst)-start > limits.LineBytes {
			return nil, fmt.Errorf("%w: the limit for a row is %d bytes", limits.ErrExceeded, limits.LineBytes)
		}
	}
	if len(dst) == start { // a lone missing value, which a blank line would lose
		dst = append(dst, `""`...)
	}
	r.row, r.left = r.row+1, max(r.left-1, 0)
	return append(dst, '\n'), nil
}

func (r *Reader) nextGroup() error {
	if slices.ContainsFunc(r.columns, func(c *column) bool { return c.left > 0 }) {
		return errDamaged
	}
	if len(r.groups) == 0 {
		return io.EOF
	}
	group := r.groups[0]
	r.groups, r.left, r.room = r.groups[1:], group.NumRows, r.limit
	for _, c := range r.columns {
		if c.counter != nil {
			continue
		}
		if c.leaf >= len(group.Columns) || group.NumRows < 0 {
			return errDamaged
		}
		meta := group.Columns[c.leaf].MetaData
		if meta.NumValues != group.NumRows || meta.Type != c.physical {
			return errDamaged
		}
		c.chunk = chunk{codec: meta.Codec, offset: meta.DataPageOffset}
		if at := meta.DictionaryPageOffset; at > 0 && at < c.offset {
			c.offset = at
		}
	}
	return nil
}

// decodeFooter first passes over the footer without keeping anything, so that no
// list is allocated at a length that the bytes do not bear out.
func decodeFooter(footer []byte) (*format.FileMetaData, error) {
	var protocol thrift.CompactProtocol
	meta := new(format.FileMetaData)
	structs := limits.FooterRecords
	if err := skip(protocol.NewReaderFromBytes(footer), thrift.STRUCT, 0, &structs); structs < 0 {
		return nil, fmt.Errorf("%w: the limit for a Parquet footer is %d records", limits.ErrExceeded, limits.FooterRecords)
	} else if err != nil || thrift.NewDecoder(protocol.NewReaderFromBytes(footer)).Decode(meta) != nil {
		return nil, errDamaged
	}
	return meta, nil
}
