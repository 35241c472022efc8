package jsonscan

import (
	"slices"

	"github.com/piecewise-graph/piecewise/internal/limits"
)

// Kind is the type of a value.
type Kind byte

// A Scalar is a string, a number, a boolean or null.
const (
	Scalar Kind = iota
	Array
	Object
)

// Value is a JSON value in memory.
type Value struct {
	Kind     Kind
	IsString bool
	Line     int
	Key      string  // its key, if it is a member of an object
	Text     string  // a string's text or a literal as written; "" for null
	Items    []Value // elements or members, in order
}

// Get returns the first member with the key, or a null.
func (v Value) Get(key string) Value {
	for _, item := range v.Items {
		if item.Key == key {
			return item
		}
	}
	return Value{Line: v.Line}
}

// Value reads the next value whole.
func (s *Scanner) Value() (v Value, err error) {
	first := s.Peek()
	v.Line = s.Line
	if s.Budget--; s.Budget < 0 {
		return v, s.cursor.Errorf(s.Line, "%w: too many JSON values to hold at once; use CSV", limits.ErrExceeded)
	}
	add := func(key string) error {
		item, err := s.Value()
		item.Key = key
		if len(v.Items) == cap(v.Items) && len(v.Items) >= 256 {
			// Growing by a quarter, as append does, leaves five times the array in garbage.
			v.Items = slices.Grow(v.Items, min(len(v.Items), max(s.Budget, 0)+1))
		}
		v.Items = append(v.Items, item)
		return err
	}
	switch first {
	case '{':
		v.Kind = Object
		err = s.Members(add)
	case '[':
		v.Kind = Array
		err = s.Elements(func() error { return add("") })
	case '"':
		v.IsString = true
		v.Text, err = s.quoted()
	default:
		if v.Text, err = s.literal(); v.Text == "null" {
			v.Text = ""
		}
	}
	return v, err
}
