package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
)

// TestDemo runs the demo once, for its own incidents and for the pages of the manual that use its files.
func TestDemo(t *testing.T) {
	folder, city := t.TempDir(), fixture.Must(newDemoCity())
	runDemoAgain(t, folder)
	named := strings.Fields(string(fixture.Must(os.ReadFile(filepath.Join(folder, "README-demo.txt")))))
	for _, file := range fixture.Must(os.ReadDir(folder)) {
		if name := file.Name(); name != "README-demo.txt" && !slices.Contains(named, name) {
			t.Errorf("the README does not name %s, so a second run would refuse to overwrite it", name)
		}
	}
	found := readIncidents(t, folder, "incidents.geojson")
	for _, jam := range city.traffic.Incidents {
		incident := findPlanted(t, found, jam, strconv.Itoa, 0.9)
		if last := city.traffic.Times[len(city.traffic.Times)-1]; jam.End.Equal(last) != (incident.End == "") ||
			!strings.HasPrefix(jam.End.Format(demoTime+":05"), incident.End) {
			t.Errorf("the jam that lasts until %v ends at %q", jam.End, incident.End)
		}
	}
	// Chance gives 0.6 more on average.
	if len(found) > len(city.traffic.Incidents)+2 {
		t.Errorf("found %d incidents", len(found))
	}
	testManual(t, folder, city)
}

// runDemoAgain runs it in the folder of an earlier run, whose archive is damaged.
func runDemoAgain(t *testing.T, folder string) {
	for name, content := range map[string]string{
		"README-demo.txt": "Made by 'piecewise demo', which overwrites these files when it runs again.\n\n" +
			"piecewise build streets.csv --coords corners.csv -o city.pwx --force\npiecewise append city.pwx city.pwa speeds.csv\n",
		"city.pwa":    "damaged\n",
		"streets.csv": "source,target\n",
	} {
		fixture.Must(0, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	var out bytes.Buffer
	if run(t.Context(), []string{"demo", folder}, nil, &out, &out) != 0 || strings.Contains(out.String(), "merged") {
		t.Fatal(&out)
	}
	for _, pattern := range []string{
		`crowd to 139 corners`, `^\$ piecewise build \S+streets\.geojson'? `, `^saturday +1 +high +1[34]\d `, `^Nothing found in the other 1 of 2 signals`,
		`^Added 504 snapshots`, `2025-03-23 17:00 +still open +low .* around \w+ (Street|Avenue) `, `^  piecewise serve \S+city\.pwx'? --archive \S+city\.pwa'?$`,
	} {
		if !regexp.MustCompile("(?m)" + pattern).Match(out.Bytes()) {
			t.Errorf("no %s in\n%s", pattern, &out)
		}
	}
	// It writes every file that a release's demo did.
	for name := range strings.FieldsSeq("streets.csv corners.csv trips.csv history.csv city.pwx trips.pwc restored.csv clean.csv usual.pwb event.png incidents.png") {
		if _, err := os.Stat(filepath.Join(folder, name)); err != nil {
			t.Error(err)
		}
	}
	event := regexp.MustCompile(`"type":"Feature","properties":\{"signal":"saturday","region":1,"size":1[34]\d,.*"coordinates":\[+-29\.`)
	if got := fixture.Must(os.ReadFile(filepath.Join(folder, "event.geojson"))); !event.Match(got) {
		t.Errorf("event.geojson is %.500s", got)
	}
}

type mappedIncident struct {
	Start, End, Scope string
	Nodes             []string
}

func readIncidents(t *testing.T, folder, name string) (found []mappedIncident) {
	t.Helper()
	var collection struct {
		Features []struct{ Properties mappedIncident }
	}
	if err := json.Unmarshal(fixture.Must(os.ReadFile(filepath.Join(folder, name))), &collection); err != nil {
		t.Fatal(err)
	}
	for _, feature := range collection.Features {
		found = append(found, feature.Properties)
	}
	return found
}

// findPlanted returns the region that has the planted onset, and nodes that match with at least some F1.
func findPlanted(t *testing.T, found []mappedIncident, planted generate.Planted, id func(int) string, f1 float64) mappedIncident {
	t.Helper()
	for _, incident := range found {
		shared := 0
		for _, node := range planted.Nodes {
			if slices.Contains(incident.Nodes, id(node)) {
				shared++
			}
		}
		if incident.Scope == "region" && strings.HasPrefix(planted.Start.Format(demoTime+":05"), incident.Start) &&
			2*float64(shared) >= f1*float64(len(planted.Nodes)+len(incident.Nodes)) {
			return incident
		}
	}
	t.Fatalf("planted %v, but found %v", planted, found)
	return mappedIncident{}
}
