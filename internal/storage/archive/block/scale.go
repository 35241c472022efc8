package block

import (
	"math"

	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
	"github.com/piecewise-graph/piecewise/internal/storage/entropy"
)

// scale turns a block's numbers into its values. A number n, or the n-th entry
// of the table if there is one, gives base + stride·n. That is the number of a
// decimal, or else the leading bits of a float64, whose plain bits follow.
type scale struct {
	binary       bool
	decimals     decimals
	zeros, plain int64 // of a float64's bits, the last are zeros, and those before them plain
	base, stride int64
	table        []int64    // ascending
	fractions    []fraction // nil, or one for each entry of the table
}

// mostEntries bounds the table that a damaged block can claim.
const mostEntries = 1 << 16

// code reports whether what it has read makes sense.
func (s *scale) code(through stream) bool {
	m, entries := entropy.Expecting(1, 1), int64(len(s.table))
	through.bool(new(entropy.Flag), &s.binary)
	if s.binary {
		through.int(&m, &s.zeros)
		through.int(&m, &s.plain)
		s.decimals = decimals{step: 1}
	} else {
		through.int(&m, &s.decimals.digits)
		through.int(&m, &s.decimals.step)
		s.zeros, s.plain = 0, 0
	}
	through.int(&m, &s.base)
	through.int(&m, &s.stride)
	through.int(&m, &entries)
	if uint64(s.decimals.digits) > mostDigits || s.decimals.step < 1 || s.stride < 1 || uint64(s.zeros) > 63 || uint64(s.plain) > uint64(63-s.zeros) || uint64(entries) > mostEntries {
		return false
	}
	s.decimals, s.table = newDecimals(s.decimals.digits, s.decimals.step), scratch.Sized(s.table, int(entries))
	if entries > 0 {
		s.codeTable(through, &m)
	}
	return true
}

// codeTable codes each entry as a fraction, or else by its gap to the one before.
func (s *scale) codeTable(through stream, gaps *entropy.Model) {
	denominators, numerators := entropy.Expecting(4, 1), entropy.Expecting(1, 1)
	hasFractions := s.fractions != nil
	through.bool(new(entropy.Flag), &hasFractions)
	var last int64
	for i := range s.table {
		var f fraction
		if through.encoder != nil && hasFractions {
			f = s.fractions[i]
		}
		if hasFractions {
			through.int(&denominators, &f.denominator)
		}
		if f.denominator > 0 {
			guess := s.numeratorAfter(last, f.denominator)
			miss := f.numerator - guess
			through.int(&numerators, &miss)
			last = s.entryOf(fraction{guess + miss, f.denominator})
		} else {
			gap := s.table[i] - last
			through.int(gaps, &gap)
			last += gap
		}
		s.table[i] = last
	}
}

// value returns what a number stands for, once it has been looked up in any table.
func (s *scale) value(n int64, plain uint64) float64 {
	if n = s.base + s.stride*n; !s.binary {
		return s.decimals.point(n)
	}
	bits := uint64(ordered(n, s.zeros+s.plain))<<s.plain | plain&(1<<s.plain-1)
	return math.Float64frombits(bits << s.zeros)
}

// ordered turns the leading bits of a float64, with their sign extended, into a
// number that grows with the value, and that number back into the bits.
func ordered(leading, dropped int64) int64 { return leading ^ leading>>63&(math.MaxInt64>>dropped) }

// toValues reports whether every number stands for a finite value.
func (c *Coder) toValues(values []float64) bool {
	s := &c.scale
	for cell, kind := range c.kinds {
		var value float64
		switch n := c.numbers[cell]; kind {
		case missing:
			values[cell] = math.NaN()
			continue
		case exception:
			value = math.Float64frombits(c.bits[cell])
		default:
			if len(s.table) > 0 {
				if uint64(n) >= uint64(len(s.table)) {
					return false
				}
				n = s.table[n]
			}
			if !s.binary { // the usual case, without a call
				values[cell] = s.decimals.point(s.base + s.stride*n)
				continue
			}
			value = s.value(n, c.bits[cell])
		}
		if values[cell] = value; !(math.Abs(value) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
