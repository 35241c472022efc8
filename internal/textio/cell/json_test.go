package cell

import (
	"encoding/json"
	"math"
	"testing"
)

func TestJSONStringsAreThoseOfTheStandardLibrary(t *testing.T) {
	texts := []string{"", "Hauptstraße 7", "東京", "a\u2028b", "5 €", "\ufffd"}
	for c := range 256 {
		texts = append(texts, string([]byte{'a', byte(c), 'b'}))
	}
	for _, text := range texts {
		want, _ := json.Marshal(text)
		if got := AppendJSONString([]byte("["), text); string(got) != "["+string(want) {
			t.Errorf("%q gives %s, want [%s", text, got, want)
		}
	}
}

func TestJSONHasNullForWhatIsNotFinite(t *testing.T) {
	if got := AppendJSONNumbers(nil, []float64{1.5, math.NaN(), math.Inf(-1), 0}); string(got) != "[1.5,null,null,0]" {
		t.Errorf("got %s", got)
	}
}
