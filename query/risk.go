package query

import "encoding/json"

// Risk is a relative risk: an observed count over the expected one. The zero value means
// that there is none, as for measurements. In JSON it is a number, or null.
//
// It is a struct because 0 is a risk too, and because findings that held a pointer
// could not be compared with ==.
type Risk struct {
	Ratio float64
	// Valid says that there is a Ratio.
	Valid bool
}

// MarshalJSON implements [json.Marshaler].
func (r Risk) MarshalJSON() ([]byte, error) {
	if !r.Valid {
		return []byte("null"), nil
	}
	return json.Marshal(r.Ratio)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (r *Risk) UnmarshalJSON(data []byte) error {
	var ratio *float64
	if err := json.Unmarshal(data, &ratio); err != nil || ratio == nil {
		return err
	}
	*r = Risk{*ratio, true}
	return nil
}
