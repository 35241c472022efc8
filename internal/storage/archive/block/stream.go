package block

import "github.com/piecewise-graph/piecewise/internal/storage/entropy"

// stream has an encoder or a decoder. Its methods write the value that they are
// pointed to, or read into it.
type stream struct {
	encoder *entropy.Encoder
	decoder *entropy.Decoder
}

func (s stream) int(m *entropy.Model, v *int64) {
	if s.decoder != nil {
		*v = s.decoder.Int(m)
	} else {
		s.encoder.Int(m, *v)
	}
}

func (s stream) bool(f *entropy.Flag, v *bool) {
	if s.decoder != nil {
		*v = s.decoder.Bool(f)
	} else {
		s.encoder.Bool(f, *v)
	}
}

func (s stream) overrun() bool { return s.decoder != nil && s.decoder.Overrun() }

// bitsOrLast codes a flag if v equals last, and else also its n bits.
func (s stream) bitsOrLast(f *entropy.Flag, v, last *uint64, n int) {
	same := *v == *last
	switch s.bool(f, &same); {
	case same:
		*v = *last
	case s.decoder != nil:
		*v = s.decoder.Bits(n)
	default:
		s.encoder.Bits(*v, n)
	}
	*last = *v
}
