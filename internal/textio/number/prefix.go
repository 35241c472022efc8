package number

import (
	"math"
	"math/bits"
)

// Reach is how many bytes [Prefix] and [LeadingDigits] need from their start on,
// wherever the number ends. They look at eight at a time.
const Reach = 32

const lowBits = 0x0101010101010101 // of each byte

// Prefix parses the number that starts s, as [Plain] would: a minus sign, up to 7
// digits, and perhaps the mark and more digits, up to 15 in all. It returns how long
// that is, or 0 for any other start, and whether it has the mark.
//
// The digits are counted and converted without a branch on their number (SWAR),
// since lengths that vary from row to row are what a loop over bytes pays for.
func Prefix(s string, mark byte) (value float64, length int, marked bool) {
	_ = s[Reach-1]
	sign := (uint64(s[0]^'-') - 1) >> 63
	s = s[sign:]
	word := load(s)
	stops := nonDigits(word)
	if stops == 0 || stops&1 != 0 {
		return 0, 0, false
	}
	whole, inWhole := bits.TrailingZeros64(stops)>>3&7, beforeFirst(stops)
	if s[whole] != mark {
		return withSign(float64(int64(convert(word<<(-8*whole&63)))), sign), int(sign) + whole, false
	}
	// Without the mark and with zeros after them, the digits are a whole number of 15.
	first, second := word&inWhole|load(s[1:])&^inWhole, load(s[9:])
	inFirst := beforeFirst(nonDigits(first))
	inSecond := beforeFirst(nonDigits(second)) & -(inFirst >> 63) // none unless the first eight are all digits
	if inSecond>>63 != 0 {
		return 0, 0, false
	}
	// A product counts the bytes of both masks. The instruction for trailing zeros would
	// wait for whatever its register held before, and so the next cell for the division.
	length = int(sign + 1 + (inFirst&lowBits+inSecond&lowBits)*lowBits>>56)
	mantissa := convert(first&inFirst)*1e7 + convert(second&inSecond<<8)
	return withSign(float64(int64(mantissa))/powersOfTen[15-whole], sign), length, true
}

// LeadingDigits counts the digits that start s, and returns their number. The count
// is 0 if there are more than 7.
func LeadingDigits(s string) (value int32, length int) {
	word := load(s)
	length = bits.TrailingZeros64(nonDigits(word)) >> 3 & 7
	return int32(convert(word << (-8 * length & 63))), length
}

func withSign(value float64, sign uint64) float64 {
	return math.Float64frombits(math.Float64bits(value) | sign<<63)
}

// load returns eight bytes, the first lowest, with the digits as 0 to 9.
func load(s string) uint64 {
	_ = s[7]
	return (uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56) ^ 0x3030303030303030
}

// nonDigits sets the lowest bit of the first byte above 9, and of some after it.
// Adding 0x76 sets such a byte's highest bit, if it was not set before.
func nonDigits(word uint64) uint64 {
	return (word | (word + 0x7676767676767676)) >> 7 & lowBits
}

// beforeFirst returns a mask of the bits below the lowest one, and of all if there is none.
func beforeFirst(stops uint64) uint64 { return (stops - 1) &^ stops }

// convert returns the number that eight digits spell. Each product joins them in
// twos: into pairs, fours and eights.
func convert(word uint64) uint64 {
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}
