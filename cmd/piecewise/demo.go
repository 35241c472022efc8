package main

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// demoMark starts the README that shows a folder's files to be the demo's own.
const demoMark = "Made by 'piecewise demo', which overwrites these files when it runs again.\n"

// demoStep names files by a leading slash, which stands for the demo's folder.
type demoStep struct{ remark, command string }

// demoSteps end with the stream, so that its incidents are what stays on the screen.
var demoSteps = []demoStep{
	{"Index the streets once.", "build /streets.geojson --source from --target to --label name -o /city.pwx --force"},
	{"Compress two days of trips to 60 atoms each.", "encode /city.pwx /trips.csv -k 60 -o /trips.pwc"},
	{"Restore them.", "decode /city.pwx /trips.pwc -o /restored.csv"},
	{"Remove the noise.", "denoise /city.pwx /trips.csv --column friday -o /clean.csv"},
	{"Learn what is usual from the four weeks before.", "baseline /city.pwx /history.csv -o /usual.pwb"},
	{"Where was Saturday's crowd, and is it real?", "localize /city.pwx /trips.csv --baseline /usual.pwb --plot /event.png --geojson /event.geojson"},
	{"Store three weeks of hourly speeds.", "append /city.pwx /city.pwa /speeds.csv"},
	{"What happened, where, and since when?", "watch /city.pwx /city.pwa --plot /incidents.png --geojson /incidents.geojson"},
}

// demoPage is left to the user, since it runs until it is stopped.
const demoPage = "serve /city.pwx --archive /city.pwa"

func demoCommand() *cli.Command {
	return &cli.Command{
		Name:      "demo",
		Usage:     "make up a city with three weeks of traffic, and find its incidents",
		ArgsUsage: "[DIR]",
		Description: "The files stay in DIR, by default piecewise-demo, to play with. Among them are\n" +
			"districts with cases of a disease, and a water network with a leak.\n\n" +
			"Example:\n  piecewise demo",
		Action: demo,
	}
}

func demo(c *cli.Context) error {
	folder := "piecewise-demo"
	if c.Args().Present() {
		args, err := arguments(c, "DIR")
		if err != nil {
			return err
		}
		folder = args[0]
	}
	city, err := newDemoCity()
	if err != nil {
		return err
	}
	if err := city.write(c, folder); err != nil {
		return err
	}
	fmt.Fprintf(c.App.Writer, "A made-up city, with the trips that start at each corner and the speed of its traffic.\n"+
		"On one Saturday an event draws a crowd to %d corners. Later come two jams.\n", len(city.town.EventNodes))
	for _, step := range demoSteps {
		args, shown := demoArguments(step.command, folder)
		fmt.Fprintf(c.App.Writer, "\n# %s\n$ piecewise %s\n", step.remark, shown)
		if buffered, ok := c.App.Writer.(*bufio.Writer); ok {
			if err := buffered.Flush(); err != nil { // so that a step shows while it runs
				return err
			}
		}
		// Notes belong with their step, so here they share its stream.
		if err := dispatch(c.Context, newApp(args, c.App.Reader, c.App.Writer, c.App.Writer), args); err != nil {
			return err
		}
	}
	fmt.Fprintln(c.App.Writer, "\nThese jams were planted, and any other incident is chance:")
	for _, jam := range city.traffic.Incidents {
		fmt.Fprintf(c.App.Writer, "  from %s, at %d corners\n", jam.Start.Format(demoTime), len(jam.Nodes))
	}
	_, shown := demoArguments(demoPage, folder)
	fmt.Fprintf(c.App.Writer, "\nOpen %s to see them. To play the three weeks on a map, run this and open the address that it prints:\n  %s %s\n",
		filepath.Join(folder, "incidents.png"), programAsTyped(os.Args[0]), shown)
	return nil
}

// programAsTyped allows for "go run", which leaves no piecewise to call. It runs its programs
// from a temporary folder or from the build cache, and both are named go-build.
func programAsTyped(path string) string {
	if strings.Contains(path, "go-build") && isRegular("cmd/piecewise/demo.go") {
		return "go run ./cmd/piecewise"
	}
	return "piecewise"
}

func demoArguments(command, folder string) (args []string, shown string) {
	var words []string
	for arg := range strings.FieldsSeq(command) {
		if strings.HasPrefix(arg, "/") {
			if arg = filepath.Join(folder, arg); strings.HasPrefix(arg, "-") {
				arg = "./" + arg
			}
		}
		args, words = append(args, arg), append(words, shellWord(arg))
	}
	return args, strings.Join(words, " ")
}

func shellWord(word string) string {
	if regexp.MustCompile(`^[\w./:\\-]+$`).MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// claimDemoFolder makes sure that the demo overwrites nothing but its own files, which are those
// that its README names. So a file that an earlier release's demo did not write is the user's.
func claimDemoFolder(c *cli.Context, folder string, inputs []demoFile) error {
	path := filepath.Join(folder, "README-demo.txt")
	earlier, err := os.ReadFile(path)
	if err == nil && !bytes.HasPrefix(earlier, []byte(demoMark)) {
		return fmt.Errorf("the demo would overwrite %s; name another folder", path)
	}
	var names []string
	readme := demoMark + "\n"
	for _, input := range inputs {
		names = append(names, input.name)
		readme += fmt.Sprintf("%-18s %s\n", input.name, input.about)
	}
	readme += "\n"
	for _, step := range demoSteps {
		for arg := range strings.FieldsSeq(step.command) {
			if name, ok := strings.CutPrefix(arg, "/"); ok {
				names = append(names, name)
			}
		}
		_, shown := demoArguments(step.command, ".")
		readme += "piecewise " + shown + "\n"
	}
	_, page := demoArguments(demoPage, ".")
	readme += "piecewise " + page + "\n"
	own := strings.Fields(string(earlier))
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(folder, name)); err == nil && !slices.Contains(own, name) {
			return fmt.Errorf("the demo would overwrite %s; name another folder", filepath.Join(folder, name))
		}
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	return writeBytes(c, path, []byte(readme))
}
