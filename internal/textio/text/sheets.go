package text

import (
	"archive/zip"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/workbook"
)

// isAbout matches the names of sheets and files that describe the data beside them.
var isAbout = Pattern(`(?i)^[\W_\d]*(read[\W_]?me|lies[\W_]?mich|lisez[\W_]?moi|licen[cs]e|copying|copyright|citation|changelog|notice|` +
	`(notes?|about|info|information|meta[\W_]?data|cover|contents|legend|sources?|description|codebook|(data[\W_]?)?dictionary)(\.\w+)?$)`)

func (f *File) openWorkbook(ctx context.Context, archive *zip.Reader, opts Options) error {
	book, err := workbook.Open(ctx, archive, opts.MaxBytes)
	if err != nil {
		return err
	}
	book.DecimalComma = opts.Decimal == "comma"
	sheet, err := f.chooseSheet(book, opts)
	if err != nil {
		return err
	}
	cells, err := book.Read(sheet)
	if err != nil {
		return err
	}
	if len(cells.Errors) > 0 {
		f.Notef("read %s with an error, such as #N/A, as empty: %s", Count(len(cells.Errors), "cell"), List(cells.Errors))
	}
	if len(cells.Unsaved) > 0 {
		f.Notef("read %s without a saved value as empty: %s; to compute them, save the workbook in a spreadsheet", Count(len(cells.Unsaved), "formula"), List(cells.Unsaved))
	}
	if cells.JoinedHeader > 0 {
		f.Notef("read rows %d and %d as one header", cells.JoinedHeader, cells.JoinedHeader+1)
	}
	f.useRows(ctx, FromWorkbook, cells.AppendRow, opts)
	return nil
}

func sheetNames(sheets []workbook.Sheet) (names []string) {
	for _, sheet := range sheets {
		names = append(names, sheet.Name)
	}
	return names
}

// findName returns the place of a name, which may differ in case, or -1.
func findName(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(strings.TrimSpace(other), name) })
}

// chooseSheet takes the sheet that was asked for, or else the one that holds a table.
func (f *File) chooseSheet(book *workbook.Book, opts Options) (none workbook.Sheet, err error) {
	visible := slices.DeleteFunc(slices.Clone(book.Sheets), func(s workbook.Sheet) bool { return s.Hidden })
	if opts.Sheet != "" {
		if i := findName(sheetNames(book.Sheets), opts.Sheet); i >= 0 {
			return book.Sheets[i], nil
		}
		if n, err := strconv.Atoi(opts.Sheet); err == nil && n >= 1 && n <= len(visible) {
			return visible[n-1], nil
		}
		return none, option.Errorf("there is no sheet %s; the sheets are %s", Quote(opts.Sheet), List(sheetNames(book.Sheets)))
	}
	var filled, tables, data []workbook.Sheet
	for _, sheet := range visible {
		isFilled, isTable, err := book.Glance(sheet)
		if err != nil {
			return none, err
		}
		if isFilled {
			filled = append(filled, sheet)
		}
		if isTable {
			tables = append(tables, sheet)
		}
		if isTable && !isAbout(sheet.Name) {
			data = append(data, sheet)
		}
	}
	for _, sheets := range [][]workbook.Sheet{data, tables, filled} {
		if len(sheets) > 1 {
			return none, option.Errorf("%d sheets could hold the table: %s; %s", len(sheets), List(sheetNames(sheets)), opts.howToPick())
		}
		if len(sheets) == 1 {
			if len(filled) > 1 || len(visible) < len(book.Sheets) {
				f.Notef("read the sheet %s of %s; %s", Quote(sheets[0].Name), List(sheetNames(book.Sheets)), opts.howToPick())
			}
			return sheets[0], nil
		}
	}
	if len(visible) < len(book.Sheets) {
		return none, option.Errorf("the visible sheets of %s are empty; %s", List(sheetNames(book.Sheets)), opts.howToPick())
	}
	return none, errors.New("the workbook is empty")
}

func (o Options) howToPick() option.Message {
	if o.Secondary {
		return option.Sprintf("pick one as FILE#NAME")
	}
	return option.Sprintf("{sheet} picks one")
}
