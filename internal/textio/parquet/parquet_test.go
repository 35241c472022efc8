package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/andybalholm/brotli"
	"github.com/parquet-go/parquet-go/format"

	"github.com/piecewise-graph/piecewise/internal/limits"
)

func asCSV(file []byte, maxBytes int64) (string, error) {
	r, err := Open(io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))), maxBytes)
	var all strings.Builder
	for err == nil && all.Len() < 1<<20 {
		var line []byte
		line, err = r.AppendRow(nil)
		all.Write(line)
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return all.String(), err
}

// The files in testdata hold one table in two row groups, as the writer of parquet-go
// stores it with each codec. They alternate between data pages of version 1 and 2.
func sample(t testing.TB, codec string) []byte {
	t.Helper()
	file, err := os.ReadFile("testdata/" + codec + ".parquet")
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestTypesAndCodecs(t *testing.T) {
	Brotli = func(r io.Reader) io.Reader { return brotli.NewReader(r) }
	const want = `,node,v,f,n,u,d,day,at,wall,old,b,p.x,s
5,007,0.30000000000000004,0.1,9007199254740993,4000000000,-0.05,2024-07-01,2024-07-01T12:00:00+02:00,2024-07-01T10:00:00.5,2024-07-01T00:00:01,true,0,"a,b"
7,x,,-999.9,-1,0,12,1969-12-31,2025-01-01T12:00:00+02:00,1970-01-01T00:00:00,1970-01-01T00:00:00,false,0,"a"""
9,x,0.30000000000000004,0,0,0,0,1970-01-01,2024-07-01T12:00:00+02:00,1970-01-01T00:00:00,1970-01-01T00:00:00,false,0,
`
	for _, codec := range []string{"none", "snappy", "gzip", "zstd", "lz4", "brotli"} {
		if got, err := asCSV(sample(t, codec), 1<<20); got != want || err != nil {
			t.Errorf("%s: got %s and error %v", codec, got, err)
		}
	}
}

func TestHalfFloats(t *testing.T) {
	for bits, want := range map[uint16]string{0x3c00: "1", 0xc100: "-2.5", 0x7bff: "65504", 0x0200: "0.000030517578125", 0x7e00: ""} {
		if got := string(appendHalf(nil, []byte{byte(bits), byte(bits >> 8)})); got != want {
			t.Errorf("%#x is %q, want %q", bits, got, want)
		}
	}
}

// The counts and their spellings are those of pandas 1.5 for 1 January 2025.
func TestPeriodsOfPandas(t *testing.T) {
	for frequency, c := range map[string]struct {
		count int64
		want  string
	}{
		"D": {20089, "2025-01-01"}, "2D": {20089, "2025-01-01"}, "M": {660, "2025-01"}, "Q-DEC": {220, "2025Q1"}, "A-DEC": {55, "2025"},
		"W-SUN": {2871, "2024-12-30/2025-01-05"}, "W-SAT": {2870, "2024-12-29/2025-01-04"}, "W-MON": {2871, "2024-12-31/2025-01-06"},
		"H": {482136, "2025-01-01T00:00:00"}, "T": {28928160, "2025-01-01T00:00:00"}, "B": {14349, "period 14349"}, "Q-MAR": {223, "period 223"},
	} {
		r := Reader{columns: []*column{{name: "date", physical: format.Int64}}}
		r.followPandas(`{"columns":[{"field_name":"date","numpy_type":"period[` + frequency + `]"}]}`)
		if got := r.columns[0].spell(nil, binary.LittleEndian.AppendUint64(nil, uint64(c.count))); string(got) != c.want {
			t.Errorf("%s: got %s, want %s", frequency, got, c.want)
		}
	}
}

func TestWriteReadsBackOverSeveralPages(t *testing.T) {
	values, want := make([]float64, 2*pageRows+3), []byte("id,v\n")
	for i := range values {
		if values[i] = float64(i) / 4; i%7 == 0 {
			values[i], want = math.NaN(), fmt.Appendf(want, "%d,\n", i)
		} else {
			want = fmt.Appendf(want, "%d,%v\n", i, values[i])
		}
	}
	var file bytes.Buffer
	if err := Write(&file, Table{Rows: len(values), KeyName: "id", Key: strconv.Itoa, Names: []string{"v"}, Values: [][]float64{values}}); err != nil {
		t.Fatal(err)
	}
	if got, err := asCSV(file.Bytes(), 1<<20); got != string(want) || err != nil {
		t.Errorf("got %.100q and error %v", got, err)
	}
	if _, err := asCSV(file.Bytes(), 200_000); !errors.Is(err, limits.ErrExceeded) {
		t.Errorf("pages past the limit give %v", err)
	}
	file.Bytes()[1000] ^= 1
	if _, err := asCSV(file.Bytes(), 1<<20); !errors.Is(err, errDamaged) {
		t.Errorf("a flipped bit gives %v", err)
	}
}

func TestADecimalCommaGoesInTrueNumbersAlone(t *testing.T) {
	var file bytes.Buffer
	if err := Write(&file, Table{Rows: 1, KeyName: "id", Key: func(int) string { return "1.001" }, Names: []string{"v"}, Values: [][]float64{{1.234}}}); err != nil {
		t.Fatal(err)
	}
	r, err := Open(io.NewSectionReader(bytes.NewReader(file.Bytes()), 0, int64(file.Len())), 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	r.DecimalComma = true
	header, _ := r.AppendRow(nil)
	if got, err := r.AppendRow(header); string(got) != "id,v\n1.001,\"1,234\"\n" || err != nil {
		t.Errorf("got %q and error %v", got, err)
	}
}

func TestDamageNeverCrashes(t *testing.T) {
	file := sample(t, "none")
	for i := 0; i < len(file); i += 5 {
		if _, err := asCSV(file[:i], 1<<20); err == nil {
			t.Fatalf("the first %d bytes are read as a whole file", i)
		}
		damaged := slices.Clone(file)
		damaged[i] ^= 0xff
		_, _ = asCSV(damaged, 1<<20) // not every byte matters
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample(f, "none"))
	f.Add(sample(f, "snappy"))
	f.Fuzz(func(_ *testing.T, file []byte) { _, _ = asCSV(file, 1<<20) })
}
