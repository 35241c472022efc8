package memo

import (
	"runtime"
	"testing"
	"time"
	"weak"
)

func TestAValueLastsAsLongAsItsKey(t *testing.T) {
	var m Map[[8]int, [8]int]
	newValue := func() *[8]int { return new([8]int) }
	key, other := newValue(), newValue()
	value := weak.Make(m.Get(key, newValue))
	runtime.GC()
	if m.Get(key, newValue) != value.Value() || m.Get(other, newValue) == value.Value() {
		t.Fatal("want the same value for the same key only")
	}
	for deadline := time.Now().Add(time.Minute); value.Value() != nil; runtime.GC() {
		if time.Now().After(deadline) {
			t.Fatal("the value outlives its key")
		}
	}
}
