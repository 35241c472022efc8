package number

import (
	"math"
	"math/bits"
)

// Reach is how many bytes [Prefix] and [LeadingDigits] need from their start on,
// wherever the number ends. They look at eight at a time.
const Reach = 32

var wholePowersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// Prefix parses the number that starts s, as [Plain] would: a minus sign, up to 7
// digits, and perhaps the mark and more digits, up to 15 in all. It returns how long
// that is, or 0 for any other start, and whether it has the mark.
//
// The digits are counted and converted without a branch on their number (SWAR),
// since lengths that vary from row to row are what a loop over bytes pays for.
func Prefix(s string, mark byte) (value float64, length int, marked bool) {
	_ = s[Reach-1]
	sign := (uint64(s[0]^'-') - 1) >> 63
	length = int(sign)
	word := load(s[length:])
	digits := countDigits(word)
	if digits == 0 || digits == 8 {
		return 0, 0, false
	}
	mantissa := convert(word, digits)
	if length += digits; s[length] != mark {
		return withSign(float64(int64(mantissa)), sign), length, false
	}
	first, second := load(s[length+1:]), load(s[length+9:])
	some, more := countDigits(first), countDigits(second)
	more &= -(some >> 3) // the second word counts only if the first is full
	if digits+some+more >= len(powersOfTen) {
		return 0, 0, false
	}
	mantissa = (mantissa*wholePowersOfTen[some]+convert(first, some))*wholePowersOfTen[more] + convert(second, more)
	return withSign(float64(int64(mantissa))/powersOfTen[some+more], sign), length + 1 + some + more, true
}

// LeadingDigits counts the digits that start s, up to 8, and returns their number.
func LeadingDigits(s string) (value int32, length int) {
	word := load(s)
	length = countDigits(word)
	return int32(convert(word, length)), length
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

// countDigits finds the first byte above 9: adding 0x76 sets its high bit, if it
// was not set before.
func countDigits(word uint64) int {
	return bits.TrailingZeros64((word|(word+0x7676767676767676))&0x8080808080808080) >> 3
}

// convert returns the number that the first so many digits spell. It joins them
// into pairs, fours and eights.
func convert(word uint64, digits int) uint64 {
	word <<= uint(64 - 8*digits)
	word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
	word = (word*100 + word>>16) & 0x0000ffff0000ffff
	return (word*10000 + word>>32) & 0xffffffff
}
