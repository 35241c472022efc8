// Package memo keeps what queries derive from an index, for as long as it is in use.
package memo

import (
	"runtime"
	"sync"
	"weak"
)

// Map holds a value for each key until nothing else refers to the key. A value must
// not refer to its key. The zero Map is ready for use, and safe for concurrent use.
type Map[Key, Value any] struct {
	values sync.Map // from weak.Pointer[Key] to *Value
}

// Get returns the key's value, which it makes if there is none. If several callers
// make one at once, all get the same.
func (m *Map[Key, Value]) Get(key *Key, newValue func() *Value) *Value {
	pointer := weak.Make(key)
	value, known := m.values.Load(pointer)
	if !known {
		if value, known = m.values.LoadOrStore(pointer, newValue()); !known {
			runtime.AddCleanup(key, func(pointer weak.Pointer[Key]) { m.values.Delete(pointer) }, pointer)
		}
	}
	return value.(*Value)
}
