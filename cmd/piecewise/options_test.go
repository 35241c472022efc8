package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/option"
)

// Code that several front ends share must mark an option, not spell its flag.
func TestSharedMessagesMarkOptionsThatExist(t *testing.T) {
	flags, spelled := map[string]bool{}, regexp.MustCompile(`(^|[ (])--[a-z]`)
	for _, command := range commands("") {
		for _, flag := range command.Flags {
			flags[flag.Names()[0]] = true
		}
	}
	marks := 0
	check := func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") || filepath.Base(filepath.Dir(path)) == "option" {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			literal, ok := node.(*ast.BasicLit)
			if !ok || literal.Kind != token.STRING {
				continue
			}
			text, _ := strconv.Unquote(literal.Value)
			if spelled.MatchString(text) {
				t.Errorf("%s spells a flag: %s", path, text)
			}
			for _, name := range option.Marked(text) {
				if marks++; !flags[name] {
					t.Errorf("%s marks %q, which no command has", path, name)
				}
			}
		}
		return nil
	}
	for _, folder := range []string{"codec", "graph", "internal", "query", "store", "tree"} {
		if err := filepath.WalkDir(filepath.Join("..", "..", folder), check); err != nil {
			t.Fatal(err)
		}
	}
	if marks < 100 {
		t.Errorf("found only %d marks", marks)
	}
}
