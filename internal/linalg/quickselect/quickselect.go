// Package quickselect finds the k-th smallest of some numbers without sorting them.
//
// The algorithm is Hoare's quickselect: partition the range around a pivot, and
// go on in the part that holds k. It takes linear time on average (Wikipedia,
// "Quickselect").
//
// The order that a function leaves is part of its callers' results: it decides the
// rounding of a later sum, and which of two equally near points a k-d tree finds.
package quickselect

// Nth returns the k-th smallest value, counting from 0. It moves that value to
// index k, with none larger before it and none smaller after it. No value may be NaN.
// Each pivot is the median of three picks. Lomuto's partition needs no branch, and so
// takes a third of the time of Hoare's.
func Nth[T int64 | float64](values []T, k int) T {
	for pick := picker(len(values)); ; {
		a, b, c := values[pick.below(len(values))], values[pick.below(len(values))], values[pick.below(len(values))]
		pivot := max(min(a, b), min(max(a, b), c))
		below := partition(values, func(value T) bool { return value < pivot })
		if k < below {
			values = values[:below]
			continue
		}
		if below == 0 { // the pivot is the least, so it is set aside with its equals
			if below = partition(values, func(value T) bool { return value <= pivot }); k < below {
				return values[k]
			}
		}
		values, k = values[below:], k-below
	}
}

// partition moves the values that pass a test to the front, and returns their number.
func partition[T int64 | float64](values []T, passes func(T) bool) (count int) {
	for i, value := range values {
		values[i], values[count] = values[count], value
		step := 0
		if passes(value) {
			step = 1
		}
		count += step
	}
	return count
}

// ByKey arranges keys around index k as [Nth] does, and moves each item with its
// key. It uses Hoare's partition.
func ByKey[T any](keys []float64, items []T, k int) {
	pick := picker(len(keys))
	items = items[:len(keys)]
	for lo, hi := 0, len(keys)-1; lo < hi; {
		pivot, i, j := keys[lo+pick.below(hi-lo+1)], lo, hi
		for i <= j {
			for keys[i] < pivot {
				i++
			}
			for keys[j] > pivot {
				j--
			}
			if i <= j {
				keys[i], keys[j] = keys[j], keys[i]
				items[i], items[j] = items[j], items[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			lo = i
		}
		if k < i {
			hi = j
		}
	}
}

// picker is a fixed pseudo-random sequence, so input in a regular order is not slow and
// every run gives the same arrangement.
type picker uint64

func (p *picker) below(n int) int {
	*p = *p*6364136223846793005 + 1442695040888963407
	return int(*p>>33) % n
}
