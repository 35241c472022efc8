package segment

import (
	"math"

	"github.com/piecewise-graph/piecewise/internal/linalg/quickselect"
	"github.com/piecewise-graph/piecewise/internal/linalg/scratch"
)

// keyOf returns an integer that sorts as the value does. The compiler picks the
// lesser of two integers without a branch, which for costs could not be predicted.
func keyOf(value float64) int64 { return flipNegative(int64(math.Float64bits(value))) }

// valueOf is the inverse of keyOf.
func valueOf(key int64) float64 { return math.Float64frombits(uint64(flipNegative(key))) }

func flipNegative(bits int64) int64 { return bits ^ int64(uint64(bits>>63)>>1) }

// oneIf compiles to no branch.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// quantile estimates the key below which a given share of count keys lie. It
// takes a systematic sample that is large enough to have some dozens of keys on
// either side.
func (b *buffers) quantile(count int, key func(i int) int64, share float64) int64 {
	b.sample = scratch.Sized(b.sample, int(min(float64(count), max(512, 48/max(0, min(share, 1-share))))))
	for i := range b.sample {
		b.sample[i] = key(i * count / len(b.sample))
	}
	return quickselect.Nth(b.sample, min(int(share*float64(len(b.sample))), len(b.sample)-1))
}

// keepUpTo returns the keys that do not exceed a limit, in their order and memory.
func keepUpTo(keys []int64, limit int64) []int64 {
	kept := 0
	for _, key := range keys {
		keys[kept], kept = key, kept+oneIf(key <= limit)
	}
	return keys[:kept]
}
