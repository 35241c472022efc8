package server

import (
	"fmt"
	"testing"

	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/graph/network"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/store"
)

// onMap returns where a point is on a map that shows a whole graph of the given size, with y running up.
func onMap(b *browser, x, y, width, height float64) (left, top int) {
	must(fmt.Sscan(b.eval(fmt.Sprintf(`((box, zoom = Math.min((box.width - 80) / %[3]v, (box.height - 80) / %[4]v)) =>
		[box.x + box.width / 2 + (%[1]v - %[3]v / 2) * zoom, box.y + box.height / 2 - (%[2]v - %[4]v / 2) * zoom].map(Math.round).join(" "))($("#map").getBoundingClientRect())`,
		x, y, width, height)), &left, &top))
	return left, top
}

// inked is an expression for whether anything is drawn within two pixels of a point.
func inked(x, y int) string {
	return fmt.Sprintf(`$("#map").getContext("2d").getImageData(%d - $("#map").getBoundingClientRect().x - 2, %d - 2, 5, 5).data.some((byte) => byte < 250)`, x, y)
}

func testShapes(t *testing.T, b *browser) {
	districts := fixture.Districts(3, 2)
	first := fixture.Index(t, districts, store.BuildOptions{})
	h := New(first, Options{})
	b.call("Page.navigate", `{"url":%q}`, listen(t, h).URL)
	b.expect(`$("#facts").textContent`, "6 nodes · 7 edges")

	// The map is 3.7 km by 2, with the island. The first area has a hole in its middle.
	tipAt := func(x, y float64, want string) {
		t.Helper()
		left, top := onMap(b, x, y, 3.7, 2)
		b.mouse("mouseMoved", left, top, "")
		b.expect(`[$("#tip").textContent, `+inked(left, top)+`]`, fmt.Sprint(want, ",", want != ""))
	}
	tipAt(0.2, 0.2, "Place 0 (n0)")
	tipAt(0.5, 0.6, "")
	tipAt(3.5, 1.4, "Place 5 (n5)")

	// Other labels leave the fingerprint as it is, and must still reach an open page.
	relabelled := *(*network.Network)(districts).Map()
	relabelled.Labels = []string{markup, "b", "c", "d", "e", "f"}
	second := fixture.Index(t, (*graph.Graph)((*network.Network)(districts).WithMap(relabelled)), store.BuildOptions{})
	if first.Info().Fingerprint != second.Info().Fingerprint {
		t.Fatal("the labels have changed the fingerprint")
	}
	b.eval(`$("#facts").textContent = "old"`)
	h.Swap(second, nil)
	b.expect(`$("#facts").textContent`, "6 nodes · 7 edges")
	tipAt(0.2, 0.2, markup+" (n0)")

	// One street, which bends north by a quarter of its length in degrees.
	h.Swap(fixture.Index(t, fixture.Streets(2, 1), store.BuildOptions{}), nil)
	b.expect(`$("#facts").textContent`, "2 nodes · 1 edge")
	const bend = 0.25 / 0.7576 // the cosine of its latitude
	b.expect(`[`+inked(onMap(b, 0.25, bend/2, 1, bend))+`, `+inked(onMap(b, 0.5, 0, 1, bend))+`]`, "true,false")
}

func testOutlineSpansALongEdge(t *testing.T, b *browser) {
	var chain graph.Builder
	table := "node,x\n"
	for node := range 60 {
		must(chain.AddNode(fmt.Sprint(node)))
		must(0, chain.SetPosition(node, float64(node+141*(node/30)), 0)) // the gap is in the middle
		if node > 0 {
			must(0, chain.Connect(node-1, node, 1))
		}
		raised := 0
		if node >= 26 && node < 34 {
			raised = 50
		}
		table += fmt.Sprintf("%d,%d\n", node, raised+node*node%5)
	}
	b.call("Page.navigate", `{"url":%q}`, listen(t, New(open(t, buildFile(t, must(chain.Build()), 2)), Options{})).URL)
	b.expect(`$("#facts").textContent`, "60 nodes · 59 edges")
	x, y := mapCenter(b)
	b.expect(inked(x, y-5), "false")
	b.drop(saved(t, "chain.csv", table))
	b.expect(`$$("tbody tr").map((row) => row.cells[1].textContent)`, "8")
	b.expect(inked(x, y-5), "true")
}
