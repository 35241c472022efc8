package main

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/piecewise-graph/piecewise/internal/graph/generate"
	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
	"github.com/piecewise-graph/piecewise/store"
)

func TestCommandsAndFlagsAreKept(t *testing.T) {
	var entries []string
	for _, command := range commands("") {
		entries = append(entries, command.Name)
		if !strings.Contains(command.Description, "piecewise "+command.Name) {
			t.Errorf("the help of %s has no example", command.Name)
		}
		for _, flag := range command.Flags {
			for _, name := range flag.Names() {
				entry := command.Name + " " + dashed(name)
				if flag.(cli.DocGenerationFlag).TakesValue() {
					entry += " VALUE"
				}
				entries = append(entries, entry)
				for choice := range strings.FieldsSeq(choicesOf(flag)) {
					entries = append(entries, command.Name+" "+dashed(name)+" "+choice)
				}
			}
		}
	}
	fixture.CheckPromises(t, "../../testdata/commands.txt", entries)
}

func TestExitCodes(t *testing.T) {
	index := fixture.File(t, fixture.Scattered(5, 4, 1), store.BuildOptions{})
	for _, c := range []struct {
		line, message string
		code          int
	}{
		{"--help", "", 0},
		{"--version", "", 0},
		{"help top", "", 0},
		{"top INDEX --help", "", 0},
		{"info --json -- INDEX", "", 0},
		{"", "name a command", 2},
		{"encod", `Did you mean "encode"`, 2},
		{"lokalise", `Did you mean "localize"`, 2},
		{"xyzzy", "no command \"xyzzy\"\n", 2},
		{"summary", "no command \"summary\"\n", 2},
		{"help nothing", `no command "nothing"`, 2},
		{"--loud", "no flag --loud", 2},
		{"info", "INDEX is missing", 2},
		{"info INDEX more", `"more" is one argument too many`, 2},
		{"info INDEX --jsn", "no flag --jsn", 2},
		{"build edges.csv", "-o INDEX", 2},
		{"top INDEX x.csv -k", "needs an argument", 2},
		{"top INDEX x.csv -k 0", "for -k: give a whole number from 1 to 10000", 2},
		{"top INDEX x.csv --dictionary haar", "choose from constant, smooth", 2},
		{"top INDEX x.csv --plot x.gif", "--plot", 2},
		{"encode INDEX x.csv --error NaN", "for --error", 2},
		{"decode INDEX x.pwc --node 1 --piece 2", "not both", 2},
		{"info absent.pwx", "absent.pwx", 1},
		{"top INDEX absent.csv", "absent.csv", 1},
		{"top INDEX x.csv --geojson x.json", "--coords", 1},
		{"decode INDEX INDEX", "this is not an archive", 1},
	} {
		args := strings.Fields(c.line)
		for i := range args {
			args[i] = strings.ReplaceAll(args[i], "INDEX", index)
		}
		var stdout, stderr bytes.Buffer
		code := run(t.Context(), args, strings.NewReader(""), &stdout, &stderr)
		if code != c.code || !strings.Contains(stderr.String(), c.message) || (code == 0) != (stdout.Len() > 0) {
			t.Errorf("%q: exit %d, printed %q and %q", c.line, code, &stdout, &stderr)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestAFailedWriteToStandardOutputFails(t *testing.T) {
	index := fixture.File(t, fixture.Must(generate.Path(3000)), store.BuildOptions{})
	for _, args := range [][]string{{"info", index}, {"pieces", index, "--json"}, {"demo", filepath.Join(t.TempDir(), "demo")}} {
		var stderr bytes.Buffer
		if code := run(t.Context(), args, nil, fullDisk{}, &stderr); code != 1 || !strings.Contains(stderr.String(), "standard output: no space left") {
			t.Errorf("%s: exit %d, %q", args[0], code, &stderr)
		}
	}
}

func TestProgressBar(t *testing.T) {
	var screen bytes.Buffer
	if newProgressBar(&screen, "building").terminal != io.Discard {
		t.Error("the bar draws on what is no terminal")
	}
	bar := progressBar{terminal: &screen, label: "building"}
	bar.show(0.5)
	bar.show(0.501)
	if want := "\rbuilding [###############               ]  50%"; screen.String() != want {
		t.Errorf("got %q", &screen)
	}
}
