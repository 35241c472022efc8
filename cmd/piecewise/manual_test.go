package main

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
)

// testManual follows each page in a copy of the demo's folder, and compares what it finds with what was planted.
func testManual(t *testing.T, demoFolder string, city *demoCity) {
	for page, check := range map[string]func(*testing.T, string){
		"tutorial.md": func(t *testing.T, folder string) {
			findPlanted(t, readIncidents(t, folder, "jams.geojson"), city.traffic.Incidents[0], strconv.Itoa, 0.9)
		},
		"recipe-disease.md": func(t *testing.T, folder string) {
			findPlanted(t, readIncidents(t, folder, "outbreak.geojson"), city.cases.Incidents[0], districtCode, 0.7)
		},
		"recipe-water.md": func(t *testing.T, folder string) {
			// The leak is one junction, so this allows a region of 60 that holds it: a quarter of the network.
			findPlanted(t, readIncidents(t, folder, "leak.geojson"), city.water.Pressures.Incidents[0], junctionID, 2.0/61)
		},
		"recipe-sensors.md": nil,
		"recipe-go.md":      nil,
		"anomalies.md":      nil,
		"baselines.md":      nil,
	} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			r := &manualReader{t: t, folder: t.TempDir()}
			r.check(os.CopyFS(r.folder, os.DirFS(demoFolder)))
			r.follow(string(fixture.Must(os.ReadFile("../../docs/" + page))))
			if check != nil {
				check(t, r.folder)
			}
		})
	}
}

// manualReader does what a page says.
type manualReader struct {
	t       *testing.T
	folder  string
	address string // of the service that the page has started
}

func (r *manualReader) check(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// follow goes through the fenced blocks. It saves "go" as main.go and runs "sh". A "text" block is
// part of what the last commands printed, and "csv NAME" part of that file.
func (r *manualReader) follow(page string) {
	printed, commands := "", 0
	for _, block := range regexp.MustCompile("(?ms)^```(\\w+) ?(\\S*)\r?\n(.*?)^```").FindAllStringSubmatch(page, -1) {
		switch kind, name, body := block[1], block[2], block[3]; kind {
		case "go":
			r.check(os.WriteFile(filepath.Join(r.folder, "main.go"), []byte(body), 0o600))
		case "sh":
			printed = ""
			for line := range strings.Lines(body) {
				line, _, _ = strings.Cut(line, " #")
				printed += r.run(strings.Fields(strings.ReplaceAll(line, "'", "")))
				commands++
			}
		case "text":
			r.shows(printed, body)
		case "csv":
			r.shows(string(fixture.Must(os.ReadFile(filepath.Join(r.folder, name)))), body)
		default:
			r.t.Fatalf("cannot follow a block of %s", kind)
		}
	}
	if commands == 0 {
		r.t.Error("the page has no commands")
	}
}

// shows looks for each line of an excerpt, in which "..." stands for anything and spaces may vary.
func (r *manualReader) shows(whole, excerpt string) {
	for line := range strings.Lines(excerpt) {
		pattern := regexp.QuoteMeta(strings.Join(strings.Fields(line), " "))
		pattern = strings.NewReplacer(`\.\.\.`, ".*", " ", " +").Replace(pattern)
		if !regexp.MustCompile(pattern).MatchString(whole) {
			r.t.Errorf("the page shows\n%sbut there is\n%.3000s", line, whole)
		}
	}
}

func (r *manualReader) run(words []string) string {
	switch line := strings.Join(words, " "); {
	case words[0] == "curl":
		return r.curl(words[1:])
	case line == "go run main.go":
		// The reader's folder is in the clone, so the program is built in this module.
		program := filepath.Join(r.folder, "service.exe")
		r.output(exec.Command("go", "build", "-ldflags=-s -w", "-o", program, filepath.Join(r.folder, "main.go")))
		return r.start(program)
	case strings.HasPrefix(line, "piecewise serve "):
		return r.start(words...)
	case words[0] != "piecewise":
		r.t.Fatalf("cannot run %q", line)
	}
	command := exec.Command(words[0], words[1:]...)
	command.Dir = r.folder
	return r.output(command)
}

func (r *manualReader) output(command *exec.Cmd) string {
	out, err := command.CombinedOutput()
	if err != nil {
		r.t.Fatalf("%v: %v\n%s", command.Args, err, out)
	}
	return string(out)
}

// start runs a service on a free port until the test ends.
func (r *manualReader) start(words ...string) string {
	command := exec.CommandContext(r.t.Context(), words[0], append(words[1:], "--listen", "127.0.0.1:0")...)
	var log bytes.Buffer
	command.Dir, command.Stderr = r.folder, &log
	out := fixture.Must(command.StdoutPipe())
	r.check(command.Start())
	r.t.Cleanup(func() { _ = command.Wait() }) // the context has killed it
	line, err := bufio.NewReader(out).ReadString('\n')
	if err != nil {
		r.t.Fatalf("%v: %v\n%s", words, command.Wait(), &log)
	}
	r.address = regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(line)
	return line
}

// curl stands in for "curl [--data-binary @FILE] localhost:8080/PATH", since not every machine has it.
func (r *manualReader) curl(args []string) string {
	method, body := http.MethodGet, []byte(nil)
	if len(args) == 3 && args[0] == "--data-binary" && args[1][0] == '@' {
		method, body, args = http.MethodPost, fixture.Must(os.ReadFile(filepath.Join(r.folder, args[1][1:]))), args[2:]
	}
	path, ok := strings.CutPrefix(args[0], "localhost:8080/")
	if !ok || len(args) > 1 || r.address == "" {
		r.t.Fatalf("cannot run curl %v", args)
	}
	for {
		response, err := http.DefaultClient.Do(fixture.Must(http.NewRequest(method, "http://"+r.address+"/"+path, bytes.NewReader(body))))
		r.check(err)
		answer := fixture.Must(io.ReadAll(response.Body))
		r.check(response.Body.Close())
		if response.StatusCode != http.StatusOK {
			r.t.Fatalf("%s: %s: %s", path, response.Status, answer)
		}
		// On a slow machine the monitor may need longer than one request waits for it.
		if behind := response.Header.Get("Piecewise-Behind"); behind == "" || behind == "0" {
			return string(answer)
		}
	}
}
