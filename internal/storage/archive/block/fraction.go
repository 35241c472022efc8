package block

import "math"

// fraction spells an entry of a table in few bits. A mean of some readings, such as
// 564/9, is written with many digits, as 62.66666667.
type fraction struct {
	numerator, denominator int64 // the denominator is 0 for an entry that is no fraction
}

// largestDenominator is the encoder's choice, and no part of the format.
const largestDenominator = 1 << 12

// whole converts a whole number, or gives 0 for one so large that machines would differ.
func whole(x float64) int64 {
	if !(math.Abs(x) < largestCount) {
		return 0
	}
	return int64(x)
}

// entryOf returns the entry that a fraction gives when it is rounded to the scale's digits or bits.
func (s *scale) entryOf(f fraction) int64 {
	value := float64(f.numerator) / float64(f.denominator)
	var n int64
	if dropped := s.zeros + s.plain; s.binary {
		n = ordered(int64(math.Float64bits(value)+1<<dropped>>1)>>dropped, dropped)
	} else {
		n = s.decimals.below(whole(math.RoundToEven(value * tens[s.decimals.digits])))
	}
	return (n - s.base) / s.stride
}

// numeratorAfter returns that of the first fraction above an entry. The margin allows
// for the entry's rounding, and the conversion keeps a compiler from fusing it with the product.
func (s *scale) numeratorAfter(entry, denominator int64) int64 {
	return whole(math.Floor(float64(s.value(entry, 0)*float64(denominator))+0x1p-10)) + 1
}

// fractionOf tries the convergents of an entry's continued fraction, up to a denominator.
func (s *scale) fractionOf(entry, largest int64) fraction {
	rest := s.value(entry, 0)
	for f, before := (fraction{1, 0}), (fraction{0, 1}); math.Abs(rest) < 1<<36; {
		term := math.Floor(rest)
		f, before = fraction{int64(term)*f.numerator + before.numerator, int64(term)*f.denominator + before.denominator}, f
		if f.denominator > largest {
			break
		}
		if s.entryOf(f) == entry {
			return f
		}
		rest = 1 / (rest - term)
	}
	return fraction{}
}

// findFractions looks for those that are shorter than the gaps between the table's
// entries, and keeps them if a quarter of the entries have one.
func (s *scale) findFractions() {
	fractions, found := make([]fraction, len(s.table)), 0
	for i := 1; i < len(s.table); i++ {
		gap := uint64(s.table[i] - s.table[i-1])
		if fractions[i] = s.fractionOf(s.table[i], int64(min(gap/4, largestDenominator))); fractions[i].denominator > 0 {
			found++
		}
	}
	if 4*found > len(s.table) {
		s.fractions = fractions
	}
}
