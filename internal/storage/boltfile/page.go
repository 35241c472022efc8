package boltfile

import "bytes"

// bbolt's file format, version 2, as little-endian machines write it.
const (
	pageHeader   = 16
	elementSize  = 16
	branchFlag   = 1
	leafFlag     = 2
	bucketFlag   = 1 // of a leaf's element
	bucketHeader = 16
)

const (
	// leafPeek holds the elements and the first key of a leaf of large values.
	leafPeek = 128
	// The keys of a leaf of up to fewValues are read once, up to keyPeek bytes of each.
	fewValues, keyPeek = 4, 32
	// branchPeek is the most that is kept of one branch page, and keptLimit of all pages.
	branchPeek = 64 << 10
	keptLimit  = 16 << 20
)

// page is a branch or a leaf, with its first bytes. The rest is read on demand.
type page struct {
	offset int64
	count  int
	leaf   bool
	start  []byte
	keys   [][]byte // the starts of those of a leaf of few values
}

// element is where a key lies, with its value or else the page below.
type element struct {
	keyAt, keyLen int64 // within the page
	value         Extent
	bucket        bool
	below         int64
}

// page reads the start of a page, and keeps it: every lookup meets the branches,
// and the values of a leaf tend to be asked for in turn.
func (r *Reader) page(offset int64) (page, error) {
	r.mu.RLock()
	p, known := r.kept[offset]
	r.mu.RUnlock()
	if known {
		return p, nil
	}
	p = page{offset: offset, start: make([]byte, max(pageHeader, min(leafPeek, r.size-offset)))}
	if err := r.Read(p.start, offset); err != nil {
		return p, err
	}
	flags := order.Uint16(p.start[8:])
	if flags != leafFlag && flags != branchFlag {
		return p, damaged("the page at byte %d has a bad header", offset)
	}
	if p.count, p.leaf = int(order.Uint16(p.start[10:])), flags == leafFlag; !p.leaf {
		p.start = make([]byte, max(0, min(r.pageSize, branchPeek, r.size-offset)))
		if err := r.Read(p.start, offset); err != nil {
			return p, err
		}
	} else if p.count <= fewValues {
		p.keys = r.keysOf(p)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.keptBytes += len(p.start) + leafPeek + len(p.keys)*2*keyPeek; r.keptBytes > keptLimit {
		clear(r.kept)
		r.keptBytes = 0
	}
	r.kept[offset] = p
	return p, nil
}

// keysOf returns the starts of a page's keys, or nil if one cannot be read. The
// search that needs that one will say why.
func (r *Reader) keysOf(p page) [][]byte {
	keys := make([][]byte, p.count)
	for i := range keys {
		e, err := r.element(p, i)
		if err == nil {
			keys[i], err = r.bytes(p, e.keyAt, min(e.keyLen, keyPeek))
		}
		if err != nil {
			return nil
		}
	}
	return keys
}

// bytes returns a few bytes of a page.
func (r *Reader) bytes(p page, at, n int64) ([]byte, error) {
	if at+n <= int64(len(p.start)) {
		return p.start[at : at+n], nil
	}
	data := make([]byte, n)
	return data, r.Read(data, p.offset+at)
}

func (r *Reader) element(p page, i int) (e element, err error) {
	at := int64(pageHeader + i*elementSize)
	entry, err := r.bytes(p, at, elementSize)
	if err != nil {
		return e, err
	}
	if p.leaf {
		e.bucket, entry = order.Uint32(entry)&bucketFlag != 0, entry[4:]
	}
	e.keyAt, e.keyLen = at+int64(order.Uint32(entry)), int64(order.Uint32(entry[4:]))
	if !p.leaf {
		e.below = r.pageOffset(entry[8:])
		return e, nil
	}
	e.value = Extent{p.offset + e.keyAt + e.keyLen, int64(order.Uint32(entry[8:]))}
	if e.value.Offset+e.value.Length > r.size {
		return e, damaged("the page at byte %d has a bad length", p.offset)
	}
	return e, nil
}

// search returns by bisection the element that has a key, or in a branch the
// last one that is not after it.
func (r *Reader) search(p page, key []byte) (last element, found bool, err error) {
	for lo, hi := 0, p.count; lo < hi; {
		mid := (lo + hi) / 2
		e, err := r.element(p, mid)
		if err != nil {
			return e, false, err
		}
		// One byte more than the key has settles the order, however long the other claims to be.
		var other []byte
		if length := min(e.keyLen, int64(len(key))+1); p.keys != nil && length <= keyPeek {
			other = p.keys[mid][:length]
		} else if other, err = r.bytes(p, e.keyAt, length); err != nil {
			return e, false, err
		}
		switch bytes.Compare(other, key) {
		case 0:
			return e, true, nil
		case -1:
			last, found, lo = e, !p.leaf, mid+1
		default:
			hi = mid
		}
	}
	return last, found, nil
}

// pageOffset returns where a page starts, or the end of the file if it has no such page.
func (r *Reader) pageOffset(id []byte) int64 {
	if order.Uint64(id) >= uint64(r.size/r.pageSize) {
		return r.size
	}
	return int64(order.Uint64(id)) * r.pageSize
}
