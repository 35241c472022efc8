package cell

import (
	"encoding/json"
	"math"
	"unicode/utf8"
)

// QuoteJSON makes a JSON string of the text that follows the quote at out[start], as
// encoding/json would write it. That package takes several times as long for the usual
// text, in which nothing needs an escape.
func QuoteJSON(out []byte, start int) []byte {
	const separatorLead = 0xe2 // of U+2028 and U+2029
	text, plain := out[start+1:], true
	for _, c := range text {
		plain = plain && c >= ' ' && c != '"' && c != '\\' && c != '<' && c != '>' && c != '&' && c != separatorLead
	}
	if plain && utf8.Valid(text) {
		return append(out, '"')
	}
	quoted, _ := json.Marshal(string(text)) // any string marshals
	return append(out[:start], quoted...)
}

// AppendJSONString appends text as encoding/json would write it.
func AppendJSONString(dst []byte, text string) []byte {
	return QuoteJSON(append(append(dst, '"'), text...), len(dst))
}

// AppendJSONNumber is [AppendNumber] with null for what is not finite.
func AppendJSONNumber(dst []byte, value float64) []byte {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return append(dst, "null"...)
	}
	return AppendNumber(dst, value)
}

// AppendJSONNumbers appends an array of [AppendJSONNumber].
func AppendJSONNumbers(dst []byte, values []float64) []byte {
	dst = append(dst, '[')
	for i, value := range values {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = AppendJSONNumber(dst, value)
	}
	return append(dst, ']')
}
