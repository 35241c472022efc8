package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/testing/fixture"
)

// TestManualLinks follows each link between the pages, and looks for each page in the README.
func TestManualLinks(t *testing.T) {
	const readme = "../../README.md"
	pages := fixture.Must(filepath.Glob("../../docs/*.md"))
	for _, page := range pages {
		if !strings.Contains(prose(readme), "(docs/"+filepath.Base(page)+")") {
			t.Errorf("the README does not list %s", filepath.Base(page))
		}
	}
	links := regexp.MustCompile(`\]\(([^)#:\s]*)(?:#([^)\s]+))?\)`) // a colon would make it another site's
	for _, page := range append(pages, readme) {
		for _, link := range links.FindAllStringSubmatch(prose(page), -1) {
			target, anchor := page, link[2]
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !slices.Contains(anchors(target), anchor) {
				t.Errorf("%s: the link %s leads nowhere", filepath.Base(page), link[0][1:])
			}
		}
	}
}

// prose returns a page without its fenced blocks.
func prose(page string) string {
	return regexp.MustCompile("(?ms)^```.*?^```").ReplaceAllString(string(fixture.Must(os.ReadFile(page))), "")
}

// anchors returns a page's headings as links spell them.
func anchors(page string) (names []string) {
	punctuation := regexp.MustCompile(`[^\pL\pN_ -]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(prose(page), -1) {
		names = append(names, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}
