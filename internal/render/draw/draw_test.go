package draw

import (
	"bytes"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/render/canvas"
	"github.com/piecewise-graph/piecewise/internal/render/layout"
)

func gridFigure(tb testing.TB, rows, columns int, panels ...Panel) Figure {
	g, err := generate.Grid(rows, columns)
	if err != nil {
		tb.Fatal(err)
	}
	figure, err := NewFigure(tb.Context(), g)
	if err != nil {
		tb.Fatal(err)
	}
	figure.Panels = panels
	return figure
}

func ramp(n int, from float64) (values []float64) {
	for i := range n {
		values = append(values, from+float64(i))
	}
	return values
}

func TestScale(t *testing.T) {
	for want, values := range map[Scale][]float64{
		{}:                       {math.NaN(), math.Inf(1)},
		{0, 99, 0, 99, false}:    ramp(100, 0),
		{-1, 98, -1, 98, false}:  ramp(100, -1),
		{-40, 59, -40, 59, true}: ramp(100, -40),
		{0, 122, 0, 1e9, false}:  append(ramp(100, 0), 1e9),
		{0, 5, 0, 5, false}:      append(make([]float64, 999), 5),
	} {
		if got := *NewScale(values); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestKeys(t *testing.T) {
	values := append(ramp(98, 0), math.NaN(), 12345678)
	f := gridFigure(t, 10, 10, Panel{Values: values}, Panel{}, Panel{Regions: []Region{{Nodes: []int{3}, Label: "<a>"}, {}}})
	var out strings.Builder
	if err := f.Write(&out, canvas.SVG); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"no value", Missing.String(), "max 12,350,000", "no regions", "&lt;a&gt;", "1 node<"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("the picture lacks %q", want)
		}
	}
}

func TestLoneNodeShowsItsColor(t *testing.T) {
	var out bytes.Buffer
	if err := gridFigure(t, 1, 1, Panel{Values: []float64{3}}).Write(&out, canvas.PNG); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&out)
	if err != nil {
		t.Fatal(err)
	}
	_, width, height := arrange(1, layout.Plane{})
	r, g, b, _ := picture.At(int(2*margin+width), int(2*(margin+captionHeight)+height)).RGBA()
	if got := canvas.Color(r>>8<<16 | g>>8<<8 | b>>8); got != Sequential().At(0.5) {
		t.Errorf("the node is %v", got)
	}
}

func TestThousandsOfRegions(t *testing.T) {
	f, regions := gridFigure(t, 50, 50), make([]Region, 2500)
	for r := range regions {
		regions[r].Nodes = []int{r * 997 % 2500}
	}
	colors, owner := ColorRegions(f.Graph, regions)
	v := newView(f.Graph, f.Plane, 600, 600)
	for a, b := range v.edges() {
		if colors[owner[a]] == colors[owner[b]] {
			t.Fatalf("neighbours %d and %d have one color", a, b)
		}
	}
	labels := placeLabels(&v, regions, owner, slices.Repeat([]badge{newBadge("00", 0)}, mostLabels))
	if len(labels) != mostLabels {
		t.Errorf("%d labels", len(labels))
	}
	for i, l := range labels {
		if slices.ContainsFunc(labels[:i], l.collides) || distance(l.center, l.target) < badgeHeight/2 {
			t.Errorf("label %d covers another, or its node", i)
		}
	}
}

func TestPanelsSuitAspect(t *testing.T) {
	for want, plane := range map[int]layout.Plane{1: {Width: 1, Height: 0.3}, 2: {Width: 0.3, Height: 1}} {
		if columns, _, _ := arrange(2, plane); columns != want {
			t.Errorf("%+v: %d columns", plane, columns)
		}
	}
	for height := 0.1; height < 1; height += 0.05 {
		if columns, _, _ := arrange(3, layout.Plane{Width: 1, Height: height, Map: new(layout.Map)}); columns == 2 {
			t.Errorf("three panels of the height %.2f leave a fourth empty", height)
		}
	}
}

func TestInvalid(t *testing.T) {
	for i, f := range []Figure{
		{}, gridFigure(t, 2, 2), gridFigure(t, 2, 2, Panel{Values: []float64{1}}),
		gridFigure(t, 2, 2, Panel{Regions: []Region{{Nodes: []int{4}}}}),
	} {
		if f.Write(io.Discard, canvas.PNG) == nil {
			t.Errorf("no error for figure %d", i)
		}
	}
}

func BenchmarkMillionNodes(b *testing.B) {
	f := gridFigure(b, 1000, 1000, Panel{Values: ramp(1e6, 0)}, Panel{Regions: []Region{{Nodes: []int{5}}}})
	for b.Loop() {
		if err := f.Write(io.Discard, canvas.PNG); err != nil {
			b.Fatal(err)
		}
	}
}
