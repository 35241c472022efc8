package block

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
)

const testRows = 300

var testLinks = func() []Links {
	g, _ := generate.Grid(3, 4)
	return FindLinks(generate.Adjacency(g), 0)
}()

// sources turn a slow random walk into values of each kind, with the most bits that one may take.
var sources = map[string]struct {
	value func(walk float64, r *rand.Rand) float64
	bits  float64
}{
	"constant":      {func(float64, *rand.Rand) float64 { return 7.25 }, 0.1},
	"missing":       {func(float64, *rand.Rand) float64 { return math.NaN() }, 0.1},
	"whole":         {func(w float64, _ *rand.Rand) float64 { return math.Round(w) + 500 }, 2.6},
	"thousands":     {func(w float64, _ *rand.Rand) float64 { return 1000*math.Round(w) + 7 }, 2.6},
	"decimals":      {func(w float64, _ *rand.Rand) float64 { return math.Round(w*100) / 100 }, 9.2},
	"tiny":          {func(w float64, _ *rand.Rand) float64 { return (math.Round(w) + 500) / 1e20 }, 2.6},
	"ninths":        {func(w float64, _ *rand.Rand) float64 { return math.Round(w) / 9 }, 3.2},
	"means":         {func(w float64, r *rand.Rand) float64 { return math.Round(1e8*meanNear(w, r)) / 1e8 }, 9},
	"float32 means": {func(w float64, r *rand.Rand) float64 { return float64(float32(meanNear(w, r))) }, 9},
	"float32":       {func(w float64, _ *rand.Rand) float64 { return float64(float32(w + 300)) }, 18},
	"float64":       {func(w float64, _ *rand.Rand) float64 { return w + 300 }, 47.5},
	"rounded":       {func(w float64, _ *rand.Rand) float64 { return new(NewGrid(0.15)).Round(w) }, 4.6},
	"any bits":      {func(_ float64, r *rand.Rand) float64 { return math.Float64frombits(r.Uint64() &^ (1 << 52)) }, 68},
	"mostly zeros":  {func(w float64, r *rand.Rand) float64 { return math.Abs(w) * float64(r.IntN(20)/19) }, 9},
	"exceptions": {func(w float64, r *rand.Rand) float64 {
		if odd := []float64{math.Pi, math.MaxFloat64, -5e-324, math.Copysign(0, -1), math.NaN(), math.NaN()}; r.IntN(30) == 0 {
			return odd[r.IntN(len(odd))]
		}
		return math.Round(w) + 500
	}, 4.5},
}

// meanNear returns the mean of seven to nine whole readings.
func meanNear(x float64, r *rand.Rand) float64 {
	readings := float64(7 + r.IntN(3))
	return math.Round(readings*x) / readings
}

func valuesOf(name string, cells int) []float64 {
	r, walk, values := rand.New(rand.NewPCG(1, 2)), 0.0, make([]float64, cells)
	for i := range values {
		walk += r.NormFloat64()
		values[i] = sources[name].value(walk, r)
	}
	return values
}

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(a, b float64) bool {
		return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
	})
}

func TestEveryKindOfValueComesBackAndIsSmall(t *testing.T) {
	var writer, reader Coder
	for name, source := range sources {
		for _, rows := range []int{1, 2, 17, testRows} {
			values := valuesOf(name, rows*len(testLinks))
			data := writer.Encode(values, testLinks, NewGrid(0.15))
			for _, nodes := range []int{1, 5, len(testLinks)} {
				got := make([]float64, rows*nodes)
				if err := reader.Decode(got, testLinks[:nodes], data); err != nil || !sameBits(got, values[:len(got)]) {
					t.Errorf("%s: %d rows of %d nodes do not come back: %v", name, rows, nodes, err)
				}
			}
			if bits := 8 * float64(len(data)) / float64(len(values)); rows == testRows && bits > source.bits {
				t.Errorf("%s: %.2f bits a value", name, bits)
			}
		}
	}
}

func TestANodeLikeItsNeighbourIsNearlyFree(t *testing.T) {
	var c Coder
	one := valuesOf("decimals", testRows)
	alone, all := len(c.Encode(one, testLinks[:1], Grid{})), len(c.Encode(slices.Repeat(one, len(testLinks)), testLinks, Grid{}))
	if all > 3*alone {
		t.Errorf("one node takes %d bytes, and twelve copies %d", alone, all)
	}
}

func TestSensorsFarApartPredictEachOther(t *testing.T) {
	const nodes, apart = 120, 10
	g, _ := generate.Path(nodes)
	links, one := FindLinks(generate.Adjacency(g), 0), valuesOf("decimals", testRows)
	values := slices.Repeat([]float64{math.NaN()}, nodes*testRows)
	for node := 3; node < nodes; node += apart {
		copy(values[node*testRows:], one)
	}
	var writer, reader Coder
	alone, data := len(writer.Encode(one, links[:1], Grid{})), writer.Encode(values, links, Grid{})
	if got := make([]float64, len(values)); reader.Decode(got, links, data) != nil || !sameBits(got, values) || len(data) > 3*alone {
		t.Errorf("one sensor takes %d bytes, and twelve copies %d, or they do not come back", alone, len(data))
	}
}

func TestRounding(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 50000 {
		tolerance := math.Pow(10, 50*r.Float64()-28)
		if r.IntN(2) == 0 {
			tolerance = float64(1+r.IntN(300)) / 200
		}
		value := tolerance * r.NormFloat64() * math.Pow(10, 18*r.Float64()-1)
		if r.IntN(3) == 0 {
			value = math.Round(value)
		}
		grid := NewGrid(tolerance)
		got := grid.Round(value)
		if math.Abs(got-value) > tolerance*(1+1e-9) || got*value < 0 || value == math.Round(value) && got != math.Round(got) || grid.Round(got) != got {
			t.Fatalf("%v became %v under a tolerance of %v", value, got, tolerance)
		}
	}
	for _, c := range []struct {
		value, tolerance float64
		want             string
	}{{281.45, 0.05, "281.4"}, {281.55, 0.05, "281.6"}, {-0.2, 0.5, "0"}, {2.64, 0.15, "2.6"}, {2.97, 0.15, "3"}, {17, 2.7, "15"}, {0.1, 0, "0.1"}, {math.NaN(), 1, "NaN"}} {
		if got := strconv.FormatFloat(new(NewGrid(c.tolerance)).Round(c.value), 'f', -1, 64); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func FuzzDecode(f *testing.F) {
	var c Coder
	for name := range sources {
		f.Add(c.Encode(valuesOf(name, 8*len(testLinks)), testLinks, NewGrid(0.15)), uint8(7))
	}
	f.Fuzz(func(t *testing.T, data []byte, rows uint8) {
		values := make([]float64, (int(rows)+1)*len(testLinks))
		again := slices.Clone(values)
		// What a Coder did before must not show.
		first, second := c.Decode(values, testLinks, data), new(Coder).Decode(again, testLinks, data)
		if (first == nil) != (second == nil) || first == nil && (!sameBits(values, again) || slices.ContainsFunc(values, func(v float64) bool { return math.IsInf(v, 0) })) {
			t.Errorf("decoded %v, %v and then %v, %v", values, first, again, second)
		}
	})
}

func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte("\x00\x00\x00\x00\x00\x00\xf0\x3f and some more values"), uint8(1))
	var c Coder
	f.Fuzz(func(t *testing.T, data []byte, nodes uint8) {
		var values []float64
		for ; len(data) >= 8; data = data[8:] {
			if value := math.Float64frombits(binary.LittleEndian.Uint64(data)); !math.IsInf(value, 0) {
				values = append(values, value)
			}
		}
		links := testLinks[:1+int(nodes)%len(testLinks)]
		if values = values[:len(values)-len(values)%len(links)]; len(values) == 0 {
			return
		}
		got := make([]float64, len(values))
		if err := c.Decode(got, links, c.Encode(values, links, Grid{})); err != nil || !sameBits(got, values) {
			t.Errorf("%v came back as %v: %v", values, got, err)
		}
	})
}
