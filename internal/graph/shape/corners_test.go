package shape

import (
	"math/rand/v2"
	"testing"
)

func TestACornerHasOneLabelInAnyOrderOfItsStreets(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		c := Corners{Names: []string{"Oak", "B & O Road", "", "Elm", "B & O Road"}}
		for _, street := range random.Perm(7) {
			c.Add(1, int32(street-1))
		}
		if c.Add(2, 0); c.Label(0) != "" || c.Label(1) != "B & O Road & Elm" || c.Label(2) != "Oak" || c.Label(3) != "" {
			t.Fatalf("the labels are %q, %q and %q", c.Label(0), c.Label(1), c.Label(2))
		}
	}
}
