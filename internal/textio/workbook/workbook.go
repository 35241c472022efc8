// Package workbook reads a sheet of an .xlsx workbook as lines of CSV, one for each row.
//
// It uses archive/zip and encoding/xml. Excelize v2.11.1 allocates 1.3 MB at start-up,
// which made an empty program 2.8 times as slow to start, and its streamed rows give
// neither a cell's type nor an error for a sheet that is cut short.
package workbook

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/limits"
)

var errDamaged = errors.New("the workbook is damaged or cut short; copy it again, or export it as CSV")

// Sheet is a tab of cells.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// Book is an open workbook.
type Book struct {
	Sheets []Sheet
	// DecimalComma writes true numbers with a comma, as the user says those stored as text are.
	DecimalComma bool

	ctx      context.Context
	parts    map[string]*zip.File // by name in lower case
	maxBytes int64
	unpacked int64 // bytes of XML so far
	held     int64 // bytes of memory
	from1904 bool
	strings  []string
	styles   []style
}

// Is reports whether a zip archive is a workbook.
func Is(archive *zip.Reader) bool {
	return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return isMain(partName(f.Name)) })
}

func partName(name string) string {
	return strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(name, `\`, "/")), "/")
}

func isMain(part string) bool {
	is, _ := path.Match("xl/workbook*.xml", part)
	return is
}

// Open reads the list of sheets and what they share. All the XML that is read may
// come to maxBytes.
func Open(ctx context.Context, archive *zip.Reader, maxBytes int64) (*Book, error) {
	b := &Book{ctx: ctx, parts: map[string]*zip.File{}, maxBytes: maxBytes}
	var main string
	for _, f := range archive.File {
		name := partName(f.Name)
		if b.parts[name] = f; isMain(name) {
			main = name
		}
	}
	sheets, shared := map[string]string{}, map[string]string{} // parts by id, and by kind
	err := b.walk("xl/_rels/"+path.Base(main)+".rels", func(e element) error {
		target := e.attribute("Target")
		if !strings.HasPrefix(target, "/") {
			target = path.Join("xl", target)
		}
		if kind := path.Base(e.attribute("Type")); kind == "worksheet" {
			sheets[e.attribute("Id")] = partName(target)
		} else {
			shared[kind] = partName(target)
		}
		return b.hold(len(target))
	})
	if err != nil {
		return nil, err
	}
	err = b.walk(main, func(e element) error {
		switch part := sheets[e.attribute("id")]; {
		case e.name == "workbookPr" && e.attribute("date1904") != "":
			b.from1904 = isTrue(e.attribute("date1904"))
		case e.name == "sheet" && part != "": // and not a chart
			b.Sheets = append(b.Sheets, Sheet{e.attribute("name"), strings.HasSuffix(e.attribute("state"), "idden"), part})
			return b.hold(len(e.attribute("name")))
		}
		return nil
	})
	if part := shared["styles"]; err == nil && b.parts[part] != nil {
		err = b.readStyles(part)
	}
	if part := shared["sharedStrings"]; err == nil && b.parts[part] != nil {
		err = b.readStrings(part)
	}
	return b, err
}

func isTrue(attribute string) bool { return attribute == "1" || attribute == "true" }

// hold counts one more thing in memory, with a text of this size.
func (b *Book) hold(size int) error {
	const overhead = 32
	if b.held += int64(size) + overhead; b.held > limits.HeldBytes {
		return fmt.Errorf("%w: the limit for a workbook's cells is %d bytes of memory; export the sheet as CSV", limits.ErrExceeded, limits.HeldBytes)
	}
	return nil
}

func (b *Book) readStrings(part string) error {
	return b.walk(part, func(e element) error {
		if e.name != "si" {
			return nil
		}
		text, _, err := e.content()
		if b.strings = append(b.strings, tidy(text)); err != nil {
			return err
		}
		return b.hold(len(text))
	})
}
