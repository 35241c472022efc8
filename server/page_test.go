package server

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/graph"
	"github.com/piecewise-graph/piecewise/internal/render/draw"
)

const markup = "<img src=x onerror=alert(1)>"

// markupGrid is the tests' grid with markup in every id, and a table for it with
// markup in a column's name and in an unknown id.
func markupGrid() (g *graph.Graph, table string) {
	var b graph.Builder
	table = "node,quiet,<b>event</b>\n<i>stranger</i>,1,1\n"
	quiet, event := day(1, 0), day(2, 30)
	for node := range side * side {
		must(b.AddNode(fmt.Sprint(markup, node)))
		must(0, b.SetPosition(node, float64(node%side), float64(node/side)))
		if node%side > 0 {
			must(0, b.Connect(node, node-1, 1))
		}
		if node >= side {
			must(0, b.Connect(node, node-side, 1))
		}
		table += fmt.Sprintf("%s,%v,%v\n", b.ID(node), quiet[node], event[node])
	}
	return must(b.Build()), table
}

func saved(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	must(0, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// painted is an expression for whether the map has a pixel of the color.
func painted(color uint32) string { return paintedOn("#map", color) }

func paintedOn(canvas string, color uint32) string {
	return fmt.Sprintf(`((map) => {
		const pixels = new DataView(map.getContext("2d").getImageData(0, 0, map.width, map.height).data.buffer);
		for (let at = 0; at < pixels.byteLength; at += 4) if (pixels.getUint32(at) >>> 8 === %d) return true;
		return false;
	})($(%q))`, color, canvas)
}

func TestPageHasAStrictPolicy(t *testing.T) {
	policy := send(listen(t, New(gridIndex(t), Options{})), "GET /", "").header.Get("Content-Security-Policy")
	if !strings.HasPrefix(policy, "default-src 'none';") || strings.Contains(policy, "unsafe") || strings.ContainsAny(policy, "*:") {
		t.Errorf("the policy is %q", policy)
	}
}

func testQueriesOnThePage(t *testing.T, b *browser) {
	g, table := markupGrid()
	ix := open(t, buildFile(t, g, 4))
	h := New(ix, Options{Token: testToken, Baselines: usualDays(t, ix)})
	s := listen(t, http.StripPrefix("/city", h))

	b.call("Page.navigate", `{"url":%q}`, s.URL+"/city")
	logIn(b)
	b.drop(saved(t, "<u>days.csv", table))
	b.expect(`$$("#column option").map((option) => option.text)`, "quiet,<b>event</b>")
	b.expect(`$("#notes").textContent.includes("<i>stranger</i>")`, "true")
	b.choose("#column", "<b>event</b>")
	runEachQuery(b)
	panAndZoom(b)
	b.expect(`$$("b, i, u, img:not(h1 img)").length`, "0")

	b.drop(saved(t, "twice.csv", table+markup+"5,1,1\n"))
	b.expect(`$("#error").textContent.startsWith("twice.csv") && $("#result").hidden`, "true")
	b.choose("[name=duplicates]", "mean")
	b.expect(`$("#error").hidden && !$("#result").hidden`, "true")

	// After a swap, the page must not draw new answers on the old graph.
	var pair graph.Builder
	must(0, pair.AddEdge(markup+"0", markup+"1", 1))
	h.Swap(open(t, buildFile(t, must(pair.Build()), 2)), nil)
	b.eval(`$("[value=top]").click()`)
	b.expect(`$("#facts").textContent`, "2 nodes · 1 edge · no coordinates")

	if len(b.fetched) == 0 {
		t.Error("no request was seen")
	}
	for _, url := range b.fetched {
		if !strings.HasPrefix(url, s.URL+"/city") {
			t.Errorf("the page fetched %s", url)
		}
	}
}

func logIn(b *browser) {
	b.expect(`$("#login").hidden`, "false")
	b.eval(`($("#token").value = "wrong", $("#login button").click())`)
	b.expect(`$("#error").textContent`, "That is not the service's token.")
	b.eval(`($("#token").value = "` + testToken + `", $("#login button").click())`)
	b.expect(`$("#facts").textContent`, "144 nodes · 264 edges")
}

func runEachQuery(b *browser) {
	const sizes = `$$("tbody tr").map((row) => row.cells[1].textContent)`
	b.choose("#baseline", "usual")
	b.expect(`$("#legend-name").textContent + ": " + `+sizes, "<b>event</b>: 16")
	b.expect(`$("tbody td:last-child").textContent.startsWith("`+markup+`0, ")`, "true")
	b.expect(painted(uint32(draw.Sequential().At(1))), "true")

	b.eval(`$("[value=top]").click()`)
	b.choose("#top [name=k]", "3")
	b.expect(`$$("tbody tr").length`, "3")

	b.eval(`$("[value=denoise]").click()`)
	b.expect(`$("#legend-name").textContent`, "<b>event</b>, denoised")

	b.eval(`$("[value=encode]").click()`)
	b.choose("#encode [name=k]", "7")
	b.expect(`$("#legend-name").textContent`, "<b>event</b>, from 7 atoms")

	b.eval(`$("[value=segment]").click()`)
	b.choose("#segment [name=k]", "2")
	b.expect(sizes, "128,16")
	second := painted(uint32(draw.RegionColors()[1]))
	b.expect(second, "true")
	b.eval(`$("#layers [value=signal]").click()`)
	b.expect(second, "false")
	b.eval(`$("#layers [value=answer]").click()`)
}

// panAndZoom follows node 0, in the grid's lower left corner, by the tip that names it.
func panAndZoom(b *browser) {
	var x, y, step int
	place := b.eval(`((box, half = Math.min(box.width, box.height) / 2 - 40) =>
		[box.x + box.width / 2 - half, box.y + box.height / 2 + half, 2 * half / 11].map(Math.round).join(" "))($("#map").getBoundingClientRect())`)
	must(fmt.Sscan(place, &x, &y, &step))
	expectAt := func(x, y, node int) {
		b.t.Helper()
		b.mouse("mouseMoved", x, y, "")
		b.expect(`$("#tip").textContent.split("\n")[0]`, fmt.Sprint(markup, node))
	}
	expectAt(x, y, 0)
	expectAt(x+2*step, y, 2)

	const button = `,"button":"left","clickCount":1`
	b.mouse("mousePressed", x, y, button)
	b.mouse("mouseMoved", x+2*step, y-step, button)
	b.mouse("mouseReleased", x+2*step, y-step, button)
	x, y = x+2*step, y-step
	expectAt(x, y, 0)

	b.mouse("mouseWheel", x, y, `,"deltaX":0,"deltaY":-347`) // twice as close
	b.expect(`$("#tip").hidden`, "true")
	expectAt(x+2*step, y, 1)

	b.eval(`$$("tbody tr")[1].click()`)
	b.expect(`$("tr.selected").cells[0].textContent`, "2")
}
