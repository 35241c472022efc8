package parquet

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"strings"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
)

// chunk is a place in one column of one row group.
type chunk struct {
	codec      format.CompressionCodec
	offset     int64 // of the next page
	dictionary values

	// The current page:
	left    int   // values, nulls included
	held    int64 // bytes
	levels  runs
	indexed bool // so indices point into the dictionary, and values is unused
	indices runs
	values  values
	next    int // in values
}

func (r *Reader) appendValue(dst []byte, c *column) ([]byte, error) {
	for c.left == 0 {
		if err := r.nextPage(c); err != nil {
			return nil, err
		}
	}
	c.left--
	if c.defined > 0 {
		if level, ok := c.levels.next(); !ok || level > c.defined {
			return nil, errDamaged
		} else if level < c.defined {
			return dst, nil
		}
	}
	from, i, ok := &c.values, uint32(c.next), true
	if c.next++; c.indexed {
		from = &c.dictionary
		i, ok = c.indices.next()
	}
	if !ok || int64(i) >= int64(from.len()) {
		return nil, errDamaged
	}
	start := len(dst)
	if dst = c.spell(dst, from.at(int(i))); r.DecimalComma && !c.isText {
		if spelled := string(dst[start:]); number.Is(spelled) {
			return cell.AppendQuoted(dst[:start], strings.Replace(spelled, ".", ",", 1)), nil
		}
	}
	return dst, nil
}

// hold counts memory against the limit, until the column's next page.
func (r *Reader) hold(c *column, size int64) error {
	if size < 0 {
		return errDamaged
	}
	if c.held, r.room = c.held+size, r.room-size; r.room < 0 {
		return r.tooLarge()
	}
	return nil
}

func (r *Reader) nextPage(c *column) error {
	r.room, c.held = r.room+c.held, 0
	header, err := r.pageHeader(c)
	if err != nil {
		return err
	}
	data, err := r.bytesAt(c.offset, int64(header.CompressedPageSize))
	if err != nil {
		return err
	}
	c.offset += int64(len(data))
	if header.CRC != 0 && uint32(header.CRC) != crc32.ChecksumIEEE(data) {
		return errDamaged
	}
	size := int(header.UncompressedPageSize)
	if err := r.hold(c, int64(size)); err != nil {
		return err
	}
	if header.Type == format.DataPageV2 {
		return r.startPageV2(c, header.DataPageHeaderV2.V, data, size)
	}
	if data, err = r.pages.decompress(c.codec, data, size); err != nil {
		return err
	}
	switch header.Type {
	case format.DictionaryPage:
		c.dictionary, err = r.decode(c, format.Plain, data, int(header.DictionaryPageHeader.V.NumValues))
		c.held = 0 // it stays for the whole row group
		return err
	case format.DataPage:
		page, levels := header.DataPageHeader.V, []byte(nil)
		if c.defined > 0 {
			if page.DefinitionLevelEncoding != format.RLE {
				return unsupported("the encoding", page.DefinitionLevelEncoding)
			}
			end := 4 + int(binary.LittleEndian.Uint32(data))
			levels, data = data[4:end], data[end:]
		}
		return r.startPage(c, page.Encoding, int(page.NumValues), levels, data)
	default:
		return errDamaged
	}
}

// pageHeader reads more and more bytes, since a header does not give its length.
func (r *Reader) pageHeader(c *column) (header format.PageHeader, err error) {
	var protocol thrift.CompactProtocol
	rest := r.file.Size() - c.offset
	for size := int64(256); size <= limits.LineBytes; size *= 8 {
		data, err := r.bytesAt(c.offset, min(size, rest))
		if err != nil {
			return header, err
		}
		if ahead := protocol.NewReaderFromBytes(data); skip(ahead, thrift.STRUCT, 0, new(0)) == nil {
			c.offset += int64(ahead.BytesRead())
			if thrift.NewDecoder(protocol.NewReaderFromBytes(data)).Decode(&header) != nil {
				break
			}
			return header, nil
		}
	}
	return header, errDamaged
}

// startPageV2 starts a page whose levels are not compressed with its values.
func (r *Reader) startPageV2(c *column, page format.DataPageHeaderV2, data []byte, size int) (err error) {
	end := int(page.RepetitionLevelsByteLength) + int(page.DefinitionLevelsByteLength)
	levels, data := data[page.RepetitionLevelsByteLength:end], data[end:]
	if len(data) > 0 && (page.IsCompressed.V || !page.IsCompressed.Valid) {
		if data, err = r.pages.decompress(c.codec, data, size-end); err != nil {
			return err
		}
	}
	return r.startPage(c, page.Encoding, int(page.NumValues), levels, data)
}

func (r *Reader) startPage(c *column, encoding format.Encoding, count int, levels, data []byte) (err error) {
	if count < 0 {
		return errDamaged
	}
	c.left, c.next, c.values, c.indices = count, 0, values{}, runs{}
	c.levels = runs{data: levels, width: bits.Len32(c.defined)}
	c.indexed = encoding == format.RLEDictionary || encoding == format.PlainDictionary //nolint:staticcheck // older writers use it
	switch {
	case len(data) == 0: // all are null
	case c.indexed:
		c.indices = runs{data: data[1:], width: int(data[0])}
	default:
		c.values, err = r.decode(c, encoding, data, count)
	}
	return err
}
