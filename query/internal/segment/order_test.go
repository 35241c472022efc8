package segment

import (
	"math"
	"testing"
)

func TestKeysSortAsTheirValues(t *testing.T) {
	values := []float64{math.Inf(-1), -1e300, -1, -5e-324, 0, 5e-324, 1, 1 + 0x1p-52, math.Inf(1)}
	for i, value := range values {
		if valueOf(keyOf(value)) != value || i > 0 && keyOf(values[i-1]) >= keyOf(value) {
			t.Errorf("%v has the key %x", value, keyOf(value))
		}
	}
}
