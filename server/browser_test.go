package server

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"
)

// TestPageInChromium starts one Chromium, which is slow, and gives each subtest a tab.
func TestPageInChromium(t *testing.T) {
	t.Parallel()
	pipes := startChromium(t)
	for _, c := range []struct {
		name string
		test func(*testing.T, *browser)
	}{
		{"queries", testQueriesOnThePage}, {"a live stream", testLivePage}, {"a dropped file with times", testDroppedTimes},
		{"shapes", testShapes}, {"an outline spans a long edge", testOutlineSpansALongEdge},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := openTab(t, pipes)
			if c.test(t, b); len(b.problems) > 0 {
				t.Errorf("the problems %q", b.problems)
			}
		})
	}
}

// devTools is the pipes of --remote-debugging-pipe.
type devTools struct {
	commands *os.File
	replies  *bufio.Reader
	lastID   int
}

// browser drives one tab of headless Chromium by the DevTools protocol.
type browser struct {
	*devTools
	t       *testing.T
	session string

	problems []string // uncaught errors, and what the security policy blocked
	fetched  []string
}

func findChromium(t *testing.T) string {
	for _, name := range []string{os.Getenv("PIECEWISE_BROWSER"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && runtime.GOOS != "windows" {
			return path
		}
	}
	const message = "the page's test needs Chromium, on a Unix: put chromium on PATH, or its path in PIECEWISE_BROWSER"
	if os.Getenv("PIECEWISE_REQUIRE_BROWSER") == "1" {
		t.Fatal(message)
	}
	t.Skip(message)
	return ""
}

func startChromium(t *testing.T) *devTools {
	chromium := exec.Command(findChromium(t), "--headless", "--remote-debugging-pipe", "--window-size=1200,800",
		"--disable-gpu", "--disable-dev-shm-usage", "--disable-quic", "--no-first-run", "--no-proxy-server",
		"--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
	profile := must(os.MkdirTemp("", "piecewise-browser")) // its helpers may write on for a moment, which TempDir would not forgive
	t.Cleanup(func() { _ = os.RemoveAll(profile) })
	if chromium.Args = append(chromium.Args, "--user-data-dir="+profile); os.Geteuid() == 0 {
		chromium.Args = append(chromium.Args, "--no-sandbox") // it will not start as root otherwise
	}
	theirInput, commands, inputErr := os.Pipe()
	replies, theirOutput, outputErr := os.Pipe()
	chromium.ExtraFiles = []*os.File{theirInput, theirOutput}
	if err := cmp.Or(inputErr, outputErr, chromium.Start(), replies.SetDeadline(time.Now().Add(9*time.Minute))); err != nil {
		t.Fatal(err)
	}
	theirInput.Close()
	theirOutput.Close()
	t.Cleanup(func() {
		commands.Close() // which tells it to quit
		defer time.AfterFunc(10*time.Second, func() { _ = chromium.Process.Kill() }).Stop()
		_ = chromium.Wait()
		replies.Close()
	})
	return &devTools{commands: commands, replies: bufio.NewReader(replies)}
}

// quickPolls shortens the page's timers of a second or more, so that no test waits for its next poll.
const quickPolls = `((set) => (setTimeout = (action, ms) => set(action, ms >= 1000 ? ms / 10 : ms)))(setTimeout)`

func openTab(t *testing.T, pipes *devTools) *browser {
	b := &browser{devTools: pipes, t: t}
	target := b.call("Target.createTarget", `{"url":"about:blank"}`).TargetID
	t.Cleanup(func() {
		b.session = ""
		b.call("Target.closeTarget", `{"targetId":%q}`, target)
	})
	b.session = b.call("Target.attachToTarget", `{"targetId":%q,"flatten":true}`, target).SessionID
	for _, domain := range []string{"Runtime", "Log", "Network", "Page"} {
		b.call(domain+".enable", `{}`)
	}
	b.call("Page.addScriptToEvaluateOnNewDocument", `{"source":%q}`, quickPolls)
	return b
}

// outcome has the fields that the tests read of any command's result.
type outcome struct {
	TargetID, SessionID string
	Result              struct{ Value string }
	ExceptionDetails    json.RawMessage
}

// call sends a command, whose parameters are a format for JSON, and waits for its result.
func (b *browser) call(method, format string, values ...any) outcome {
	b.t.Helper()
	b.lastID++
	must(fmt.Fprintf(b.commands, `{"id":%d,"sessionId":%q,"method":%q,"params":%s}`+"\x00", b.lastID, b.session, method, fmt.Sprintf(format, values...)))
	for {
		data, err := b.replies.ReadBytes(0)
		if err != nil {
			b.t.Fatalf("Chromium did not answer %s: %v", method, err)
		}
		var message struct {
			ID        int
			SessionID string
			Method    string
			Result    outcome
			Error     json.RawMessage
			Params    struct {
				Entry   struct{ Source, Level string }
				Request struct{ URL string }
			}
		}
		must(0, json.Unmarshal(data[:len(data)-1], &message))
		switch entry := message.Params.Entry; {
		case message.Error != nil:
			b.t.Fatalf("%s: %s", method, message.Error)
		case message.ID == b.lastID:
			return message.Result
		case message.SessionID != b.session: // an event of a tab that has been closed
		case message.Method == "Network.requestWillBeSent":
			b.fetched = append(b.fetched, message.Params.Request.URL)
		case message.Method == "Runtime.exceptionThrown", entry.Level == "error" && entry.Source != "network":
			b.problems = append(b.problems, string(data))
		}
	}
}

// eval returns an expression's value as text, or the error that it throws. In
// it, $ and $$ select elements.
func (b *browser) eval(expression string) string {
	b.t.Helper()
	script := `(($, $$) => String(` + expression + `))((s) => document.querySelector(s), (s) => [...document.querySelectorAll(s)])`
	got := b.call("Runtime.evaluate", `{"expression":%s}`, must(json.Marshal(script)))
	return cmp.Or(string(got.ExceptionDetails), got.Result.Value)
}

// expect waits until the page is at rest and the expression has the value.
func (b *browser) expect(expression, want string) {
	b.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		got := b.eval(`document.body.matches(".busy") || $("#facts").textContent && $("#map").ariaBusy !== "false" || $("#time[aria-busy=true]:not([hidden])") ? "busy" : ` + expression)
		if got == want {
			return
		}
		if time.Now().After(deadline) {
			b.t.Fatalf("%s\n got %q\nwant %q\nthe page says %q; problems: %q", expression, got, want, b.eval(`$("#error").textContent`), b.problems)
		}
	}
}

func (b *browser) mouse(kind string, x, y int, more string) {
	b.t.Helper()
	b.call("Input.dispatchMouseEvent", `{"type":%q,"x":%d,"y":%d%s}`, kind, x, y, more)
}

// choose sets a field, as typing or picking would.
func (b *browser) choose(selector, value string) {
	b.t.Helper()
	b.eval(fmt.Sprintf(`($(%q).value = %q, $(%[1]q).dispatchEvent(new Event("change", {bubbles: true})))`, selector, value))
}

// drop drags a file from the desktop onto the map.
func (b *browser) drop(path string) {
	b.t.Helper()
	for _, step := range []string{"dragEnter", "dragOver", "drop"} {
		b.call("Input.dispatchDragEvent", `{"type":%q,"x":800,"y":300,"data":{"items":[],"files":[%q],"dragOperationsMask":1}}`, step, path)
	}
}

func (b *browser) click(x, y int) {
	b.t.Helper()
	for _, kind := range []string{"mousePressed", "mouseReleased"} {
		b.mouse(kind, x, y, `,"button":"left","clickCount":1`)
	}
}

// press sends a key to the element that has the focus.
func (b *browser) press(key string) {
	b.t.Helper()
	for _, kind := range []string{"keyDown", "keyUp"} {
		b.call("Input.dispatchKeyEvent", `{"type":%q,"key":%q}`, kind, key)
	}
}
