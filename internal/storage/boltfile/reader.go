// Package boltfile writes buckets with bbolt, and reads them back without. It
// also vets a file that bbolt itself is to read.
//
// bbolt trusts its pages: on a damaged or cut-off file its lookups can raise
// SIGBUS or overflow the stack, which no caller can recover from. An index never
// changes, so reading it takes only a descent of the B+tree. Reader does that
// with plain reads and checks every length. It maps nothing, locks nothing, and
// takes any page size.
package boltfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/piecewise-graph/piecewise/internal/storage/damage"
)

// depthLimit is more levels than a B+tree in any file can have. It ends a loop of pages.
const depthLimit = 64

var order = binary.LittleEndian

// Reader is safe for concurrent use, Close included.
type Reader struct {
	file           *os.File
	size, pageSize int64
	root           int64 // the offset of the page that leads to the buckets

	mu        sync.RWMutex
	buckets   map[string]int64 // the offsets of their root pages
	kept      map[int64]page
	keptBytes int
}

// Extent is where a value lies in the file.
type Extent struct{ Offset, Length int64 }

func damaged(format string, at int64) error {
	return fmt.Errorf("%w: "+format, damage.ErrCorrupt, at)
}

// Open reads the two meta pages.
func Open(path string) (*Reader, error) {
	// Looking first keeps a named pipe from blocking the open for ever.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, damage.ForeignError("this is not a regular file, so not an index")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	adviseRandom(file)
	r := &Reader{file: file, buckets: map[string]int64{}, kept: map[int64]page{}}
	if err := r.findRoot(); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return r, nil
}

// Close makes reads under way, and later ones, fail.
func (r *Reader) Close() error { return r.file.Close() }

// Size returns the file's length when it was opened.
func (r *Reader) Size() int64 { return r.size }

func (r *Reader) findRoot() error {
	newest, err := r.newestMeta()
	if err != nil {
		return err
	}
	if newest == nil {
		return damage.ForeignError("this is not an index; 'piecewise build' makes one from a graph")
	}
	if order.Uint64(newest[pagesAt:]) > uint64(r.size/r.pageSize) {
		return damaged("it is cut off after %d bytes", r.size)
	}
	r.root = r.pageOffset(newest[rootAt:])
	return nil
}

// Read fills dst from an offset.
func (r *Reader) Read(dst []byte, offset int64) error {
	_, err := r.file.ReadAt(dst, offset)
	if errors.Is(err, io.EOF) {
		return damaged("it ends before byte %d", offset+int64(len(dst)))
	}
	return err
}

// Prefetch says that a stretch of the file will be read soon.
func (r *Reader) Prefetch(offset, length int64) { adviseNeeded(r.file, offset, length) }

// Find locates the value of a key in a bucket. Every key asked for was written, so
// a missing one is damage. The value lies within the file, and the caller must
// check it: only it knows the length and the checksum.
func (r *Reader) Find(bucket string, key []byte) (Extent, error) {
	root, err := r.bucket(bucket)
	if err != nil {
		return Extent{}, err
	}
	return r.descend(root, key, false)
}

// bucket returns the offset of a bucket's root page.
func (r *Reader) bucket(name string) (int64, error) {
	r.mu.RLock()
	root, known := r.buckets[name]
	r.mu.RUnlock()
	if known {
		return root, nil
	}
	value, err := r.descend(r.root, []byte(name), true)
	if err != nil {
		return 0, err
	}
	header := make([]byte, bucketHeader)
	if err := r.Read(header, value.Offset); err != nil {
		return 0, err
	}
	if root = r.pageOffset(header); root == 0 { // a small bucket's page follows its header
		root = value.Offset + bucketHeader
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.buckets[name] = root
	return root, nil
}

// descend finds a key below a page. It names either a bucket or a plain value.
func (r *Reader) descend(offset int64, key []byte, bucket bool) (Extent, error) {
	for range depthLimit {
		p, err := r.page(offset)
		if err != nil {
			return Extent{}, err
		}
		e, found, err := r.search(p, key)
		if err != nil {
			return Extent{}, err
		}
		if !found || p.leaf && e.bucket != bucket {
			break
		}
		if p.leaf {
			return e.value, nil
		}
		offset = e.below
	}
	return Extent{}, damaged("a record is missing from the page at byte %d", offset)
}
