package block

import (
	"maps"
	"math"
	"math/bits"
	"slices"
)

// The encoder's choices. They are no part of the format.
const (
	samplesForDigits = 128
	bitsPerDigit     = 3.32
	exceptionBits    = 72
	predictedBits    = 36 // of a float64: its sign, its exponent and 24 more
	smallestTableGap = 4
)

// toNumbers chooses the block's scale, and puts the values on it.
func (c *Coder) toNumbers(values []float64, grid Grid) {
	c.scale = scale{stride: 1, table: c.scale.table[:0]}
	s := &c.scale
	var decimal bool
	if s.decimals, decimal = c.chooseDecimals(values, grid); !decimal {
		c.toBinary(values)
		return
	}
	for cell, value := range values {
		var found bool
		switch c.numbers[cell], found = s.decimals.find(value); {
		case found:
			c.kinds[cell] = number
		case math.IsNaN(value):
			c.kinds[cell] = missing
		default:
			c.kinds[cell], c.bits[cell] = exception, math.Float64bits(value)
		}
	}
	c.divideByStride()
	c.tryTable()
}

// chooseDecimals finds the cheapest number of digits for a sample of the values
// that differ from the one before, since repeats cost little on any scale.
func (c *Coder) chooseDecimals(values []float64, grid Grid) (best decimals, ok bool) {
	changes, last := c.changes[:0], 0.0
	for _, value := range values {
		if value != last && !math.IsNaN(value) && value != 0 {
			changes, last = append(changes, value), value
		}
	}
	c.changes = changes
	stride := len(changes)/samplesForDigits + 1
	failures := func(d decimals) (failed, tried float64) {
		for i := 0; i < len(changes); i += stride {
			if _, found := d.find(changes[i]); !found {
				failed++
			}
			tried++
		}
		return failed, max(tried, 1)
	}
	least := math.Inf(1)
	try := func(d decimals) (exact bool) {
		failed, tried := failures(d)
		cost := bitsPerDigit*float64(d.digits) - math.Log2(float64(d.step)) + exceptionBits*failed/tried
		if cost < least && failed <= tried/4 {
			best, least, ok = d, cost, true
		}
		return failed == 0
	}
	for digits := range int64(len(tens)) {
		if try(newDecimals(digits, 1)) {
			break
		}
	}
	if grid.perUnit != 0 {
		try(grid.decimals)
	}
	return best, ok
}

// toBinary serves values that are no short decimals. Those that were once a
// float32 end in zeros. The last bits of the others are noise, and go plain.
func (c *Coder) toBinary(values []float64) {
	s, used := &c.scale, uint64(1<<63)
	for cell, value := range values {
		if c.kinds[cell] = missing; !math.IsNaN(value) {
			c.kinds[cell] = number
			used |= math.Float64bits(value)
		}
	}
	s.binary, s.zeros = true, int64(bits.TrailingZeros64(used))
	split := func() {
		for cell, value := range values {
			all := int64(math.Float64bits(value)) >> s.zeros
			c.numbers[cell], c.bits[cell] = ordered(all>>s.plain, s.zeros+s.plain), uint64(all)&(1<<s.plain-1)
		}
	}
	if split(); !c.tryTable() && s.zeros < 64-predictedBits {
		s.plain = 64 - predictedBits - s.zeros
		split()
	}
}

// divideByStride takes out the greatest common divisor of the numbers' differences.
func (c *Coder) divideByStride() {
	first := slices.Index(c.kinds, number)
	if first < 0 {
		return
	}
	base, stride := c.numbers[first], int64(0)
	for cell := first; cell < len(c.kinds) && stride != 1; cell++ {
		if c.kinds[cell] == number {
			for rest := max(c.numbers[cell]-base, base-c.numbers[cell]); rest != 0; {
				stride, rest = rest, stride%rest
			}
		}
	}
	c.scale.base, c.scale.stride = base, max(stride, 1)
	for cell := range c.numbers {
		if c.numbers[cell] -= base; stride > 1 {
			c.numbers[cell] /= stride
		}
	}
}

// tryTable replaces the numbers by their ranks if they are few and far apart,
// as are means of a few readings that were written with many digits.
func (c *Coder) tryTable() bool {
	const glance = 1024 // cells after which a table must look likely
	var near, far int
	for cell := 1; cell < len(c.kinds); cell += 7 {
		if gap := c.numbers[cell] - c.numbers[cell-1]; gap != 0 && c.kinds[cell]|c.kinds[cell-1] == number {
			if far++; max(gap, -gap) < smallestTableGap {
				near++
			}
		}
	}
	if near > far/32 {
		return false
	}
	ranks, seen := map[int64]int64{}, 0
	for cell, n := range c.numbers {
		if c.kinds[cell] != number {
			continue
		}
		ranks[n] = 0
		if seen++; len(ranks) > min(len(c.kinds)/2, mostEntries) || seen == glance && len(ranks) > glance*7/8 {
			return false
		}
	}
	table, wide := slices.Sorted(maps.Keys(ranks)), 0
	for i, n := range table {
		if ranks[n] = int64(i); i > 0 && uint64(n-table[i-1]) >= smallestTableGap {
			wide++
		}
	}
	if wide <= len(table)*3/4 {
		return false
	}
	for cell, n := range c.numbers {
		c.numbers[cell] = ranks[n]
	}
	c.scale.table = table
	c.scale.findFractions()
	return true
}
