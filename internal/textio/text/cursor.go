package text

import (
	"cmp"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/limits"
)

// Cursor is a place in a text. The strings that it returns share large blocks
// of memory: clone those that are kept for long.
type Cursor struct {
	*File
	// Line is the number of the line last returned, from 1.
	Line int

	decoder *decoder
	chunk   *chunk
	offset  int    // in chunk
	ending  string // of the line last returned
	passed  int64  // bytes before chunk
	horizon int64  // where a fork stops; 0 for nowhere
	err     error
}

// Fork returns a cursor that reads ahead without moving c. What it reads stays
// in memory until c has passed it, so its lines end after about reach bytes.
func (c *Cursor) Fork(reach int) *Cursor {
	fork := *c
	fork.horizon = c.Offset() + int64(reach)
	return &fork
}

// Err returns the failure that ended the text, if any.
func (c *Cursor) Err() error { return c.err }

// Rest returns the next stretch of text without consuming it, or "" at the end.
func (c *Cursor) Rest() string {
	for c.offset == len(c.chunk.text) {
		if c.chunk.next == nil && c.horizon > 0 && c.decoder.live {
			return "" // a fork never waits
		}
		if c.chunk.next == nil {
			c.chunk.next = c.decoder.read()
		}
		if c.chunk.next == nil {
			if c.err == nil && !errors.Is(c.decoder.err, io.EOF) {
				c.err = c.Errorf(0, "%w", c.decoder.err)
			}
			return ""
		}
		c.passed += int64(c.offset)
		c.chunk, c.offset = c.chunk.next, 0
	}
	return c.chunk.text[c.offset:]
}

// Skip consumes n bytes of [Cursor.Rest]. It does not count lines.
func (c *Cursor) Skip(n int) { c.offset += n }

// Offset returns how many bytes of the text have been consumed.
func (c *Cursor) Offset() int64 { return c.passed + int64(c.offset) }

// Buffered returns the text that is at hand for a caller that finds line ends
// itself. It is "" whenever [Cursor.Next] has more to check.
func (c *Cursor) Buffered() string {
	if c.horizon > 0 || c.err != nil {
		return ""
	}
	return c.chunk.text[c.offset:]
}

// EndsWithin reports whether fewer than n bytes are left. Of a text that is still
// being written, it counts only what has arrived.
func (c *Cursor) EndsWithin(n int) bool {
	left := len(c.chunk.text) - c.offset
	if left >= n {
		return false
	}
	ahead := *c
	ahead.offset, ahead.horizon = len(c.chunk.text), math.MaxInt64
	return left+len(ahead.Rest()) < n
}

// Read implements [io.Reader]. It does not count lines.
func (c *Cursor) Read(p []byte) (int, error) {
	rest := c.Rest()
	if rest == "" {
		return 0, cmp.Or(c.decoder.err, io.EOF)
	}
	n := copy(p, rest)
	c.Skip(n)
	return n, nil
}

// Next returns the next line without its LF, CRLF or CR.
func (c *Cursor) Next() (line string, ok bool) {
	rest := c.Rest()
	if rest == "" || c.err != nil || c.horizon > 0 && c.Offset() > c.horizon {
		return "", false
	}
	c.Line++
	if line = c.cut(rest); c.ending != "" {
		return line, true
	}
	return c.joinChunks(line)
}

// Ending returns the characters that ended the last line.
func (c *Cursor) Ending() string { return c.ending }

// cut consumes rest up to and including its first line end.
func (c *Cursor) cut(rest string) string {
	end := 0
	if c.chunk.hasCR {
		for end < len(rest) && rest[end] != '\r' && rest[end] != '\n' {
			end++
		}
	} else if end = strings.IndexByte(rest, '\n'); end < 0 {
		end = len(rest)
	}
	next := min(end+1, len(rest))
	if next < len(rest) && rest[end] == '\r' && rest[next] == '\n' {
		next++
	}
	c.ending = rest[end:next]
	c.offset += next
	return rest[:end]
}

func (c *Cursor) joinChunks(start string) (line string, ok bool) {
	parts, size := []string{start}, len(start)
	for c.ending == "" && c.Rest() != "" {
		part := c.cut(c.Rest())
		if size += len(part); size > limits.LineBytes {
			c.err = c.Errorf(c.Line, "%w: the limit for a line is %d bytes", limits.ErrExceeded, limits.LineBytes)
			break
		}
		parts = append(parts, part)
	}
	if c.err != nil {
		return "", false
	}
	return strings.Join(parts, ""), true
}

// Head returns up to n bytes from here on, without leading space and without
// consuming them.
func (c *Cursor) Head(n int) string {
	head := make([]byte, n)
	n, _ = io.ReadFull(c.Fork(n), head) // c meets any error in its turn
	return strings.TrimSpace(string(head[:n]))
}

// Fields appends the words of a line, as parted by spaces and tabs, to dst. It
// stops one past the limit on columns.
func Fields(dst []string, line string) []string {
	for i := 0; i < len(line) && len(dst) <= limits.Columns; i++ {
		start := i
		for i < len(line) && line[i] > ' ' {
			i++
		}
		if i > start {
			dst = append(dst, line[start:i])
		}
	}
	return dst
}
