package text

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

// zipped takes names and contents in turn.
func zipped(pairs ...string) string {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for i := 0; i < len(pairs); i += 2 {
		w, _ := archive.Create(pairs[i])
		_, _ = io.WriteString(w, pairs[i+1])
	}
	_ = archive.Close()
	return file.String()
}

// book takes the attributes and the content of each sheet in turn. The styles are
// 1, a date; 2, a date and time; 3, 000; 4, 0.0 "days"; 5, h:mm; and 6, [h]:mm.
func book(properties string, sheets ...string) string {
	var list, links string
	parts := []string{
		"xl/sharedStrings.xml", `<sst><si><r><t>To</t></r><r><t>kyo</t></r><rPh><t>no</t></rPh></si><si><t>a,_x000D_` + "\n" + `b </t></si></sst>`,
		"xl/styles.xml", `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\.m\.yy\ h:mm;@"/><numFmt numFmtId="165" formatCode="000"/>
<numFmt numFmtId="166" formatCode="0.0 &quot;days&quot;"/><numFmt numFmtId="167" formatCode="[h]:mm"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
<cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="20"/><xf numFmtId="167"/></cellXfs></styleSheet>`,
	}
	for i := 0; i < len(sheets); i += 2 {
		list += fmt.Sprintf(`<sheet %s r:id="r%d"/>`, sheets[i], i)
		links += fmt.Sprintf(`<Relationship Id="r%d" Type="x/worksheet" Target="/xl/s%[1]d.xml"/>`, i)
		parts = append(parts, fmt.Sprintf("xl/s%d.xml", i), "<worksheet>"+sheets[i+1]+"</worksheet>")
	}
	return zipped(append(parts, "xl/workbook.xml", "<workbook>"+properties+list+"</workbook>", "xl/_rels/workbook.xml.rels", "<R>"+links+
		`<Relationship Type="x/styles" Target="styles.xml"/><Relationship Type="x/sharedStrings" Target="sharedStrings.xml"/></R>`)...)
}

// grid makes a sheet of rows whose cells are parted by |, and merges the ranges.
func grid(rows string, merged ...string) (sheet string) {
	for row := range strings.SplitSeq(rows, "\n") {
		sheet += `<row><c t="str"><v>` + strings.ReplaceAll(row, "|", `</v></c><c t="str"><v>`) + "</v></c></row>"
	}
	for _, area := range merged {
		sheet += `<mergeCell ref="` + area + `"/>`
	}
	return sheet
}

func oneSheet(content string) string { return book("", `name="S"`, content) }

func styled(style int, value string) string {
	return fmt.Sprintf(`<c s="%d"><v>%s</v></c>`, style, value)
}

var (
	small     = grid("a|b\n1|2")
	twoSheets = book("", `name="x"`, grid("c|d\n3|4"), `name="Y"`, small)

	openCases = []struct {
		name, file      string
		opts            Options
		want, note, err string
	}{
		{name: "numbers", file: oneSheet("<row>" + styled(0, "0.10000000000000001") + styled(4, "1.23456789") + styled(3, "7") + styled(3, "7.5") + styled(6, "1.5") + "</row>"),
			want: "0.1,1.23456789,007,7.5,1.5\n"},
		{name: "times", file: oneSheet("<row>" + styled(1, "45292") + styled(2, "45292") + styled(1, "45292.04166662") + styled(5, "0.5") + styled(5, "1") + "</row>"),
			want: "2024-01-01,2024-01-01T00:00:00,2024-01-01T01:00:00,12:00:00,24:00:00\n"},
		{name: "1904", file: book(`<workbookPr date1904="1"/>`, `name="S"`, "<row>"+styled(1, "43830")+"</row>"), want: "2024-01-01\n"},
		{name: "texts", file: oneSheet(`<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is><t>#1</t></is></c><c t="b"><v>1</v></c></row>`),
			want: `Tokyo,"a, b","#1",true` + "\n"},
		{name: "formulas", file: oneSheet(`<row><c><f>1+1</f><v>2</v></c><c t="e"><v>#N/A</v></c><c><f>3</f><v/></c><c><v>4</v></c></row>`),
			want: "2,,,4\n", note: `as empty: "B1". f: read 1 formula without a saved value as empty: "C1"`},
		{name: "not at A1", file: oneSheet(grid("Title\n\n||a|b|c\n||1||\nSource", "A1:E1")), want: "Title,,\n\na,b,c\n1,,\nSource,,\n"},
		{name: "merged ids", file: oneSheet(grid("id|t\na|1\n|2", "A2:A3")), want: "id,t\na,1\na,2\n"},
		{name: "merged header", file: oneSheet(grid("id|x||y\n|m|f|m|f\na|1|2|3|4", "A1:A2", "B1:C1", "D1:E1")), want: "\nid,x m,x f,y m,y f\na,1,2,3,4\n", note: "rows 1 and 2"},
		{name: "pandas's levels", file: oneSheet(grid("|v\nyear|2023|2024\nid\na|1|2", "B1:C1")), want: "\nid,2023,2024\n\na,1,2\n"},
		{name: "a gap in a lone column", file: oneSheet(grid("v\n1\n\n3")), want: "v\n1\n\"\"\n3\n"},
		{name: "commas in text", file: oneSheet(grid("1.234,5|1.234") + "<row>" + styled(0, "1.234") + styled(0, "7") + "</row>"), opts: Options{Decimal: "comma"},
			want: "\"1.234,5\",1.234\n\"1,234\",7\n"},
		{name: "one table", file: book("", `name="Notes"`, grid("k|v\nk|v"), `name="old" state="hidden"`, grid("k|v\nk|v"), `name="t"`, grid("Title"), `name="d"`, small),
			want: "a,b\n1,2\n", note: `the sheet "d"`},
		{name: "two tables", file: twoSheets, err: `"x", "Y"; field Sheet picks one`},
		{name: "by name", file: twoSheets, opts: Options{Sheet: "y"}, want: "a,b\n1,2\n"},
		{name: "by number", file: twoSheets, opts: Options{Sheet: "1"}, want: "c,d\n3,4\n"},
		{name: "no such sheet", file: twoSheets, opts: Options{Sheet: "z"}, err: `no sheet "z"`},
		{name: "sheet cut short", file: oneSheet(small + "<row><c>"), err: "damaged"},
		{name: "absurd row", file: oneSheet(`<row r="2000000000"/>`), err: "damaged"},
		{name: "absurd column", file: oneSheet(`<row><c r="ZZZZZZZZZZZZZZZZ1"/></row>`), err: "damaged"},
		{name: "workbook bomb", file: oneSheet(strings.Repeat("<x/>", 50_000)), opts: Options{MaxBytes: 20_000}, err: "too large"},

		{name: "zip", file: zipped("d/", "", "d/t.csv", "a,b\n", "__MACOSX/d/._t.csv", "x", "d/.DS_Store", "x", "README.txt", "x", "terms.pdf", "x"), want: "a,b\n"},
		{name: "zipped workbook", file: zipped("b.xlsx", twoSheets), opts: Options{Sheet: "x"}, want: "c,d\n3,4\n"},
		{name: "zip of two", file: zipped("a.csv", "1", "b.csv", "2"), err: `2 files: "a.csv", "b.csv"`},
		{name: "one of two", file: zipped("d/a.csv", "1", "d/b.csv", "2"), opts: Options{Sheet: "b.csv"}, want: "2"},
		{name: "zip of zip", file: zipped("a.zip", zipped("a.csv", "1")), err: "f/a.zip: this is a zip archive inside another"},
		{name: "zip bomb", file: zipped("a.csv", strings.Repeat("1\n", 50_000)), opts: Options{MaxBytes: 20_000}, err: "too large"},
		{name: "zipped shapefile", file: zipped("a.shp", "1", "a.dbf", "2"), err: "a shapefile"},
		{name: "OpenDocument", file: zipped("content.xml", "1", "META-INF/manifest.xml", "2"), err: "OpenDocument"},
		{name: "zstd", file: string(zstd.EncodeTo(nil, []byte("a,b\n"))), want: "a,b\n"},
		{name: "zstd cut short", file: string(zstd.EncodeTo(nil, []byte("a,b\nc,d\ne,f\n")))[:14], err: "cut short"},
		{name: "text that starts as Parquet does", file: "PAR1\tPAR2\n", want: "PAR1\tPAR2\n"},

		{name: "Shift-JIS", file: "\x93\x8c\x8b\x9e", opts: Options{Encoding: "Shift_JIS"}, want: "東京"},
		{name: "Windows-1250", file: "\xa3\xf3d\x9f", opts: Options{Encoding: "windows-1250"}, want: "Łódź"},
		{name: "KOI8-R", file: "\xf1", opts: Options{Encoding: "koi8-r"}, want: "Я"},
		{name: "Mac Roman", file: "Z\x9frich", opts: Options{Encoding: "mac_roman"}, want: "Zürich"},
		{name: "a mark wins", file: "\ufeffü", opts: Options{Encoding: "gbk"}, want: "ü"},
		{name: "a second file in UTF-8", file: "ü\n", opts: Options{Encoding: "gbk", Secondary: true}, want: "ü\n"},
		{name: "no encoding given", file: "\xfc", want: "ü", note: "give field Encoding"},
		{name: "unknown encoding", file: "a", opts: Options{Encoding: "klingon"}, err: `Encoding is "klingon"`},
	}
)

func readAll(t *testing.T, r io.Reader, opts Options) (content, notes string, err error) {
	t.Helper()
	f, err := Open(t.Context(), r, "f", opts)
	if err != nil {
		return "", "", err
	}
	all, err := io.ReadAll(f.Text())
	return string(all), strings.Join(f.Notes(), " "), err
}

func TestOpen(t *testing.T) {
	for _, c := range openCases {
		t.Run(c.name, func(t *testing.T) {
			file, pipe := strings.NewReader(c.file), io.MultiReader(strings.NewReader(c.file))
			for _, r := range []io.Reader{file, pipe} {
				got, notes, err := readAll(t, r, c.opts)
				if c.err != "" && !strings.Contains(fmt.Sprint(err), c.err) || c.err == "" && (err != nil || got != c.want || !strings.Contains(notes, c.note)) {
					t.Errorf("got %.200q, notes %q and error %v", got, notes, err)
				}
			}
		})
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(grid("id|x||y\n|m|f|m|f\na|1|2|3|4", "A1:A2", "B1:C1", "D1:E1"))
	f.Add(`<row r="2"><c r="B2" t="s"><v>0</v></c>` + styled(2, "45292.5") + "</row>")
	f.Fuzz(func(t *testing.T, sheet string) {
		_, _, _ = readAll(t, strings.NewReader(oneSheet(sheet)), Options{MaxBytes: 1 << 20})
	})
}
