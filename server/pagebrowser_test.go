package server

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
)

const (
	clock        = `$("#clock").textContent.slice(4)`
	historyTitle = `$("#history").hidden ? "none" : $("#history-title").textContent`
	// The colors that page/colors.js has for high incidents, and for the line of a history.
	highColor, inkColor = 0xc2352b, 0x1d2230
)

// clockAt is how the page writes the time of a row of the feed.
func clockAt(row int) string { return hour(row).Format("2006-01-02 15:04") }

// timelineAt returns where a row's snapshot is on a timeline of 250, at a height above its bottom.
func timelineAt(b *browser, row, height int) (x, y int) {
	must(fmt.Sscan(b.eval(fmt.Sprintf(`((box) => [box.x + 52 + (%d + 0.5) / 250 * (box.width - 66), box.bottom - %d].map(Math.round).join(" "))($("#timeline").getBoundingClientRect())`,
		row, height)), &x, &y))
	return x, y
}

func mapCenter(b *browser) (x, y int) {
	must(fmt.Sscan(b.eval(`((box) => [box.x + box.width / 2, box.y + box.height / 2].map(Math.round).join(" "))($("#map").getBoundingClientRect())`), &x, &y))
	return x, y
}

func testLivePage(t *testing.T, b *browser) {
	const readToken = "a-token-that-only-reads"
	b.call("Emulation.setTimezoneOverride", `{"timezoneId":"Asia/Kolkata"}`)
	s := newSite(t, ArchiveOptions{})
	s.limits = Options{Token: testToken, ReadToken: readToken}
	address := listen(t, s.start().Handler).URL + "/"
	visit := func(url string) {
		b.call("Page.navigate", `{"url":"about:blank"}`)
		b.call("Page.navigate", `{"url":%q}`, url)
		b.expect(`$("#login").hidden`, "false")
		b.eval(`($("#token").value = "` + readToken + `", $("#login button").click())`)
	}
	visit(address)
	b.expect(`$("#health-headline").textContent`, "No snapshots yet")
	s.post(feedRows(0, 250, nil))
	b.expect(`$("#health-headline").textContent + ", " + `+clock, "No open incidents, "+clockAt(249))

	scrubAndPlay(b)
	openTheIncident(b)
	openANode(b)

	// The address gives another visitor the same view.
	b.expect(`/time=.*show=signal.*node=12.*from=/.test(location.hash)`, "true")
	shared, when := b.eval(`location.href`), b.eval(clock)
	if strings.Contains(shared, readToken) {
		t.Errorf("the address is %s", shared)
	}
	visit(shared)
	b.expect(clock+` + " " + $("#legend-name").textContent + " " + (`+historyTitle+`)`, when+" "+when+" 12")

	// A query is about the snapshot in view, and its regions have histories too.
	b.eval(`$("[value=top]").click()`)
	b.expect(`$$("tbody tr").length > 0`, "true")
	b.eval(`$("tbody tr").click()`)
	b.expect(`/^Piece \d+: /.test(`+historyTitle+`) && `+paintedOn("#history-chart", inkColor), "true")

	// An address with a query that fails can be corrected.
	b.eval(`location.hash = "#query=top&k=9999&time=` + at(192) + `"`)
	b.expect(`$("#top .offered [name]")?.name`, "k")
	b.choose("#top [name=k]", "2")
	b.expect(`[$("#error").hidden, $$("tbody tr").length]`, "true,2")

	b.eval(`($("[value=watch]").click(), $("#live").click())`)
	s.post(feedRows(250, 295, nil))
	b.expect(`[document.title, $$("#incident-list .open").length, `+clock+`]`, "(1) piecewise,1,"+clockAt(294))
}

func scrubAndPlay(b *browser) {
	const button = `,"button":"left","clickCount":1`
	x, y := timelineAt(b, 20, 100)
	b.mouse("mousePressed", x, y, button)
	b.expect(clock, clockAt(20))
	x, y = timelineAt(b, 150, 100)
	b.mouse("mouseMoved", x, y, button)
	b.mouse("mouseReleased", x, y, button)
	b.expect(clock+` + " " + $("#live").ariaPressed`, clockAt(150)+" false")
	b.press("ArrowRight")
	b.expect(clock, clockAt(151))
	b.press("Home")
	b.expect(clock, clockAt(0))

	x, y = timelineAt(b, 240, 100)
	b.call("Input.dispatchTouchEvent", `{"type":"touchStart","touchPoints":[{"x":%d,"y":%d}]}`, x, y)
	b.call("Input.dispatchTouchEvent", `{"type":"touchEnd","touchPoints":[]}`)
	b.expect(clock, clockAt(240))
	b.press(" ")
	b.expect(`[`+clock+`, $("#play").ariaPressed, $("#live").ariaPressed]`, clockAt(249)+",false,true")
}

// openTheIncident clicks its bar on the timeline, which is that of rows 190 to 199.
func openTheIncident(b *browser) {
	b.expect(painted(highColor), "false")
	b.click(timelineAt(b, 195, 56))
	b.expect(`$("#incident-list .selected.present span").textContent.slice(0, 16)`, clockAt(190))
	b.expect(`$("#history-detail").textContent.startsWith("mean of 4 sensors: ")`, "true")
	b.expect(`[`+painted(highColor)+`, `+paintedOn("#history-chart", highColor)+`]`, "true,true")
	b.press("Escape")
	b.expect(historyTitle, "none")
}

// openANode clicks the one in the middle of the grid.
func openANode(b *browser) {
	b.choose("#go-to", hour(192).Format("2006-01-02T15:04"))
	b.eval(`($("#zoom-fit").click(), $("#layers [value=signal]").click())`)
	b.expect(clock, clockAt(192))
	b.click(mapCenter(b))
	b.expect(historyTitle, "12")
	b.expect(paintedOn("#history-chart", inkColor), "true")
	var value, expected, low, high float64
	detail := b.eval(`$("#history-detail").textContent`)
	must(fmt.Sscanf(detail, "%g, expected %g (%g to %g)", &value, &expected, &low, &high))
	if math.Abs(value-feedValues(192)[12]) > 0.051 || math.Abs(expected-usual(192, 12)) > 3 || low >= expected || high <= expected {
		b.t.Errorf("the page says %q of the value %v", detail, feedValues(192)[12])
	}
}

func testDroppedTimes(t *testing.T, b *browser) {
	b.call("Emulation.setTimezoneOverride", `{"timezoneId":"America/Denver"}`)
	ix := open(t, buildFile(t, must(generate.Grid(feedSide, feedSide)), 2))
	h := New(ix, Options{})
	b.call("Page.navigate", `{"url":%q}`, listen(t, h).URL)
	b.expect(`[$("#facts").textContent, $("#time").hidden, $("#health").hidden]`, "25 nodes · 40 edges,true,true")

	b.drop(saved(t, "feed.csv", strings.ReplaceAll(feedRows(0, 250, nil), ":00:00,", ":00:00+05:30,")))
	b.expect(`[$("#time").hidden, $("#column").checkVisibility(), $("#live").hidden]`, "false,false,true")
	b.expect(`$("#incident-list .present span").textContent.slice(0, 23)`, clockAt(190)+" +05:30")
	b.click(timelineAt(b, 100, 100))
	b.expect(clock, clockAt(100)+" +05:30")

	// A reload forgets the file, and the page sends it again.
	b.eval(`$("#incident-list li").dataset.old = true`)
	h.Swap(ix, nil)
	b.expect(`[$("#incident-list li").dataset.old, `+clock+`]`, ","+clockAt(100)+" +05:30")
	b.eval(`($("[value=segment]").click())`)
	b.expect(`!$("#result").matches("[hidden], .stale") && $("#error").hidden`, "true")

	// An error offers the field that it names.
	b.drop(saved(t, "two.csv", "time,node,speed,flow\n2024-03-01,1,5,1\n2024-03-01,2,6,2\n2024-03-02,1,7,3\n2024-03-02,2,7,4\n"))
	b.expect(`$$(".offered [name]").filter((field) => field.checkVisibility()).map((field) => field.name)`, "time,value")
	b.choose("[name=value]", "flow")
	b.expect(`[`+clock+`, $("#error").hidden]`, "2024-03-02,true")

	// The cases follow the population, so only a model without it finds a region.
	table := "node,cases,population\n"
	for node := range feedSide * feedSide {
		size := 1 + 9*min(1, node/20)
		table += fmt.Sprintf("%d,%d,%d\n", node, 20*size+node%3, 1000*size)
	}
	b.drop(saved(t, "cases.csv", table))
	b.eval(`$("[value=localize]").click()`)
	const found = `[$("#expected").value, $("#localize [name=model]").value, $("#summary").textContent, $("#time").hidden]`
	b.expect(found, "population,poisson,Nothing beyond what chance explains,true")
	b.choose("#population", "")
	b.choose("#localize [name=model]", "poisson")
	b.expect(found, ",poisson,1 region,true")
}
