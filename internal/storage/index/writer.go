package index

import (
	"sync"

	"github.com/piecewise-graph/piecewise/internal/storage/boltfile"
)

// sectionWriter gathers stretches of sections, from any goroutine and in any
// order, and writes each chunk once it is whole.
type sectionWriter struct {
	file   *boltfile.Writer
	header *Header
	sums   *checksums

	mu      sync.Mutex
	partial map[chunkKey]*partialChunk
	spare   [][]byte // the memory of chunks that have been written
}

type chunkKey struct {
	section section
	chunk   int
}

type partialChunk struct {
	data    []byte
	missing int
}

func newSectionWriter(file *boltfile.Writer, header *Header) *sectionWriter {
	return &sectionWriter{file: file, header: header, sums: newChecksums(header), partial: map[chunkKey]*partialChunk{}}
}

// write must be given every byte of every section exactly once.
func (w *sectionWriter) write(s section, offset int64, data []byte) error {
	for len(data) > 0 {
		chunk, at := int(offset/chunkBytes), int(offset%chunkBytes)
		n := min(len(data), chunkBytes-at)
		if whole := w.complete(chunkKey{s, chunk}, at, data[:n]); whole != nil {
			bucket, key := w.header.place(s, chunk)
			w.sums.note(s, chunk, whole)
			record := w.header.Format.Seal(w.header.label(s, key), whole)
			if len(whole) > n {
				w.recycle(whole)
			}
			if err := w.file.Put(bucket, key, record); err != nil {
				return err
			}
		}
		offset, data = offset+int64(n), data[n:]
	}
	return nil
}

// complete adds a part to its chunk, and returns the chunk if nothing is missing.
func (w *sectionWriter) complete(key chunkKey, at int, part []byte) []byte {
	length := w.header.chunkLen(key.section, key.chunk)
	if len(part) == length {
		return part
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	chunk := w.partial[key]
	if chunk == nil {
		if len(w.spare) == 0 {
			w.spare = append(w.spare, make([]byte, chunkBytes))
		}
		last := len(w.spare) - 1
		chunk, w.spare = &partialChunk{w.spare[last][:length], length}, w.spare[:last]
		w.partial[key] = chunk
	}
	if chunk.missing -= copy(chunk.data[at:], part); chunk.missing > 0 {
		return nil
	}
	delete(w.partial, key)
	return chunk.data
}

func (w *sectionWriter) recycle(chunk []byte) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.spare = append(w.spare, chunk)
}

// finish writes the header, which marks the index as complete.
func (w *sectionWriter) finish() error {
	w.header.Fingerprint = w.sums.fingerprint()
	record, err := w.header.marshal()
	if err != nil {
		return err
	}
	return w.file.Put(headerBucket, []byte(headerKey), record)
}
