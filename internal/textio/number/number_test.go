package number

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func FuzzPlain(f *testing.F) {
	for _, seed := range []string{"0.1", "-0", "+.5", "5.", "1e-7", "1e999", "0.123456789012345", "9007199254740993", "1e", "0x1p2", "1_0", "."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		got, ok := Plain(s)
		if want, err := strconv.ParseFloat(s, 64); ok && (math.Float64bits(got) != math.Float64bits(want) || err != nil && !math.IsInf(want, 0)) {
			t.Errorf("%q is %v, want %v, %v", s, got, want, err)
		}
	})
}

func TestParse(t *testing.T) {
	for s, want := range map[string]float64{"1,234.5": 1234.5, "-1'000": -1000, "12,34,567": 1234567, "1 000": 1000} {
		if got, ok := Parse(s, '.'); !ok || got != want {
			t.Errorf("%q is %v, %v", s, got, ok)
		}
	}
	for _, s := range []string{"1,23", "0,123", "1,2345", "31.01.2024", "--1", "1 2", "0x10", "1_000"} {
		if got, ok := Parse(s, '.'); ok {
			t.Errorf("%q is %v, want no number", s, got)
		}
	}
}

func TestPrefixAgreesWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		whole, decimals := 1+random.IntN(8), random.IntN(16)
		digits := fmt.Sprintf("%012d%012d", random.Int64N(1e12), random.Int64N(1e12))
		s := "-"[:random.IntN(2)] + digits[:whole] + "." + digits[whole:whole+decimals]
		want, _ := strconv.ParseFloat(s, 64)
		got, length, _ := Prefix(s+","+digits+digits, '.')
		if fits := whole <= 7 && whole+decimals <= 15; fits && (length != len(s) || math.Float64bits(got) != math.Float64bits(want)) || !fits && length != 0 {
			t.Fatalf("%s is %v in %d bytes", s, got, length)
		}
	}
}

func FuzzPrefix(f *testing.F) {
	for _, seed := range []string{"0", "-0,", "1234567.12345678\n", "0.123456789012345", "12345678", "5.x", "-.5", "1.5\xff", "9:"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		s += strings.Repeat("\n", Reach)
		got, length, marked := Prefix(s, '.')
		if length == 0 {
			return
		}
		want, ok := Plain(s[:length])
		if !ok || math.Float64bits(got) != math.Float64bits(want) || marked != strings.Contains(s[:length], ".") || Digits(s[length:length+1]) {
			t.Errorf("%q starts with %v in %d bytes, want %v", s, got, length, want)
		}
	})
}
