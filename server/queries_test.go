package server

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/internal/frontend/report"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

// libraryLine is the line for the column "event", by way of the library.
func libraryLine[Options, Result any](t *testing.T, ix *store.Index,
	ask func(context.Context, *store.Index, *store.Signal, Options) (*Result, error), options Options,
) string {
	result := must(ask(t.Context(), ix, must(ix.DenseSignal(day(2, 30))), options))
	return withoutStats(string(must(json.Marshal(report.Named[Result]{Signal: "event", Result: result}))))
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(w.Write([]byte(text)))
	must(0, w.Close())
	return out.String()
}

func TestAnswersAreTheLibrarys(t *testing.T) {
	ix := gridIndex(t)
	baselines := usualDays(t, ix)
	s := listen(t, New(ix, Options{Baselines: baselines}))
	nodes := `"nodes":` + string(must(json.Marshal(gridIDs()))) + ","
	for target, want := range map[string]string{
		"top?":                              libraryLine(t, ix, query.Top, query.TopOptions{}),
		"top?k=2&dictionary=Smooth":         libraryLine(t, ix, query.Top, query.TopOptions{Pieces: 2, Dictionary: query.Smooth}),
		"encode?":                           libraryLine(t, ix, query.Encode, query.EncodeOptions{}),
		"encode?k=9&refine":                 libraryLine(t, ix, query.Encode, query.EncodeOptions{Atoms: 9, Refine: true}),
		"encode?error=1e-9&dictionary=haar": libraryLine(t, ix, query.Encode, query.EncodeOptions{Error: 1e-9, Dictionary: query.Haar}),
		"segment?":                          libraryLine(t, ix, query.Segment, query.SegmentOptions{}),
		"segment?k=5":                       libraryLine(t, ix, query.Segment, query.SegmentOptions{Regions: 5}),
		"denoise?noise=7":                   libraryLine(t, ix, query.Denoise, query.DenoiseOptions{Noise: 7}),
		"denoise?fill-only=true":            libraryLine(t, ix, query.Denoise, query.DenoiseOptions{FillOnly: true}),
		"localize?":                         libraryLine(t, ix, query.Localize, query.LocalizeOptions{}),
		"localize?direction=low&alpha=0.9":  libraryLine(t, ix, query.Localize, query.LocalizeOptions{Direction: query.Low, Alpha: 0.9}),
		"localize?baseline=usual":           libraryLine(t, ix, query.Localize, query.LocalizeOptions{Baseline: baselines["usual"]}),
		"localize?expected=quiet&model=poisson": libraryLine(t, ix, query.Localize,
			query.LocalizeOptions{Model: query.Poisson, Expected: must(ix.DenseSignal(day(1, 0)))}),
	} {
		got := send(s, "POST /v1/"+target+"&column=event", twoDays()).expect(t, http.StatusOK, "")
		if line := strings.Replace(withoutStats(got.body), `"event",`+nodes, `"event",`, 1); line != want {
			t.Errorf("%s:\n got %.300s\nwant %.300s", target, line, want)
		}
		if got.header.Get(fingerprintHeader) != ix.Info().Fingerprint {
			t.Errorf("%s: the fingerprint is %q", target, got.header.Get(fingerprintHeader))
		}
	}
	send(s, "GET /v1/info", "").expect(t, http.StatusOK, string(must(json.Marshal(ix.Info()))))
	send(s, "GET /v1/service", "").expect(t, http.StatusOK, `"baselines":["usual"],"max_body_bytes":67108864,`)
}

func TestEveryFormOfBodyGivesOneAnswer(t *testing.T) {
	s := listen(t, New(gridIndex(t), Options{}))
	want := withoutStats(send(s, "POST /v1/top", twoDays()).body)
	if lines := strings.Split(want, "\n"); len(lines) != 3 || !strings.HasPrefix(lines[0], `{"signal":"quiet"`) || !strings.HasPrefix(lines[1], `{"signal":"event"`) {
		t.Fatalf("want a line for each column, in order; got %s", want)
	}
	byID := func(values []float64) []byte {
		object := map[string]float64{}
		for node, id := range gridIDs() {
			object[id] = values[node]
		}
		return must(json.Marshal(object))
	}
	for name, got := range map[string]reply{
		"JSON":       send(s, "POST /v1/top", fmt.Sprintf(`{"quiet":%s,"event":%s}`, byID(day(1, 0)), byID(day(2, 30))), "Content-Type: application/json"),
		"gzip":       send(s, "POST /v1/top", gzipped(twoDays()), "Content-Encoding: gzip"),
		"semicolons": send(s, "POST /v1/top?delimiter=%3B", strings.ReplaceAll(twoDays(), ",", ";")),
		"curl":       send(s, "POST /v1/top", twoDays(), "Content-Type: application/x-www-form-urlencoded"),
	} {
		if withoutStats(got.body) != want {
			t.Errorf("%s: got %.300s", name, got.body)
		}
	}
}

func TestNotesReachTheClient(t *testing.T) {
	s := listen(t, New(gridIndex(t), Options{MaxK: 3}))
	body := strings.Replace(twoDays(), "\n7,", "\nZürich,", 1)
	for _, name := range []string{"encode", "top", "localize", "segment", "denoise"} {
		for line := range strings.Lines(send(s, "POST /v1/"+name, body).expect(t, http.StatusOK, "").body) {
			var got extras
			must(0, json.Unmarshal([]byte(line), &got))
			if len(got.Notes) != 2 || !strings.Contains(strings.Join(got.Notes, " "), "Zürich") {
				t.Errorf("%s: want notes on the unknown id and the absent node; got %q", name, got.Notes)
			}
		}
	}
	var notes []string
	header := send(s, "POST /v1/denoise", body, "Accept: text/csv").header.Get(notesHeader)
	if err := json.Unmarshal([]byte(header), &notes); err != nil || strings.Contains(header, "ü") || !strings.Contains(strings.Join(notes, " "), "Zürich") {
		t.Errorf("the header of notes is %q", header)
	}
	send(s, "POST /v1/top?strict", body).expect(t, http.StatusBadRequest, "Zürich")
	send(s, "POST /v1/encode?error=1e-9", twoDays()).expect(t, http.StatusOK, "no more than 3 atoms")
	send(s, "POST /v1/top", "node,a,blank\n0,1,\n1,2,\n").expect(t, http.StatusOK, "without values")
}

func TestLongNotesAreCountedInTheHeader(t *testing.T) {
	var got []string
	must(0, json.Unmarshal([]byte(headerNotes([]string{"a \"b\"\r\n\\ 🙂", strings.Repeat("x", 4000), "c"})), &got))
	if len(got) != 2 || got[0] != "a \"b\"\r\n\\ 🙂" || !strings.HasPrefix(got[1], "2 more notes") {
		t.Errorf("got %q", got)
	}
}

func TestDecodeTakesEncodesAnswer(t *testing.T) {
	ix := gridIndex(t)
	s := listen(t, New(ix, Options{}))
	code := must(query.Encode(t.Context(), ix, must(ix.DenseSignal(day(2, 30))), query.EncodeOptions{Atoms: 20}))
	code.Name = "event"
	values := must(query.Decode(t.Context(), ix, code, query.DecodeOptions{})).Values
	lines := send(s, "POST /v1/encode?k=20", twoDays()+"stranger,1,1\n").body
	for _, body := range []string{lines, gzipped(lines), string(must(query.MarshalCodes([]*query.Code{code})))} {
		var got struct{ Values []float64 }
		if err := json.Unmarshal([]byte(send(s, "POST /v1/decode?column=event", body).body), &got); err != nil || !slices.Equal(got.Values, values) {
			t.Errorf("got %v, %v", got.Values, err)
		}
	}
	send(s, "POST /v1/decode?node=5&column=event", lines, "Accept: text/csv").expect(t, http.StatusOK, fmt.Sprintf("node,event\n5,%v\n", values[5]))
	timed := send(s, "POST /v1/encode?k=20", strings.Replace(twoDays(), "quiet,event", "2024-03-01,2024-03-02", 1)).expect(t, http.StatusOK, `"time":`).body
	send(s, "POST /v1/decode?node=5&column=2024-03-02", timed, "Accept: text/csv").expect(t, http.StatusOK, fmt.Sprintf("node,2024-03-02\n5,%v\n", values[5]))
	send(s, "POST /v1/decode?column=other", lines).expect(t, http.StatusBadRequest, `no signal "other"`)
	send(s, "POST /v1/decode", strings.Replace(lines, `"mode"`, `"mood"`, 1)).expect(t, http.StatusBadRequest, "mood")
	send(s, "POST /v1/decode", strings.ReplaceAll(lines, code.Fingerprint, "abc")).expect(t, http.StatusBadRequest, "another index")
}

func TestDenoiseAsCSV(t *testing.T) {
	s := listen(t, New(gridIndex(t), Options{}))
	const body = "node,=x\n0,4\n2,4\n"
	send(s, "POST /v1/denoise?fill-only&mark", body, "Accept: text/csv").expect(t, http.StatusOK, "node,'=x,'=x_filled\n0,4,0\n1,4,1\n2,4,0\n")
	send(s, "POST /v1/denoise", body, "Accept: text/csv;q=0, */*").expect(t, http.StatusOK, `{"signal":"=x"`)
}

func TestPieces(t *testing.T) {
	s := listen(t, New(gridIndex(t), Options{}))
	for target, want := range map[string]int{"": 2*side*side - 1, "?depth=0": 1, "?depth=1": 3, "?node=5&depth=2": 3, "?piece=1&depth=2": 3} {
		if got := strings.Count(send(s, "GET /v1/pieces"+target, "").expect(t, http.StatusOK, `{"id":`).body, "\n"); got != want {
			t.Errorf("%q lists %d pieces, want %d", target, got, want)
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	ix := gridIndex(t)
	h := New(ix, Options{Baselines: usualDays(t, ix)})
	s, good := listen(t, h), twoDays()
	for _, c := range []struct {
		line, body string
		status     int
		message    string
	}{
		{"GET /v2/info", "", 404, "no such route"},
		{"GET /page/../server.go", "", 404, "no such route"},
		{"GET /v1/top", "", 405, "takes POST"},
		{"DELETE /v1/info", "", 405, "takes GET"},
		{"GET /v1/pieces?node=z", "", 400, `no node "z"`},
		{"GET /v1/pieces?piece=9999", "", 400, "9999"},
		{"GET /v1/pieces?depth=-1", "", 400, "whole number"},
		{"POST /v1/top", "", 400, "empty"},
		{"POST /v1/top?K=3", good, 400, `no parameter "K"; this route takes k, dictionary`},
		{"POST /v1/top?k=0", good, 400, "from 1 to 2000"},
		{"POST /v1/top?k=2001", good, 400, "from 1 to 2000"},
		{"POST /v1/top?k=1&k=2", good, 400, "give it once"},
		{"POST /v1/top?k=%zz", good, 400, "malformed"},
		{"POST /v1/top?dictionary=haar", good, 400, "constant, smooth"},
		{"POST /v1/top?column=other", good, 400, "other"},
		{"POST /v1/top?strict=maybe", good, 400, "true or false"},
		{"POST /v1/top", "node,a\n0,1\n0,2\n", 400, "duplicates"},
		{"POST /v1/top", "node,a\n0,1e308\n1,2\n", 400, "308"},
		{"POST /v1/encode?error=NaN", good, 400, "above 0"},
		{"POST /v1/denoise?noise=1&fill-only", good, 400, "parameter noise or parameter fill-only, not both"},
		{"POST /v1/localize?baseline=../usual.pwb", good, 400, "the service has usual"},
		{"POST /v1/localize?baseline=", good, 400, "empty"},
		{"POST /v1/localize?expected=people.csv", good, 400, "but the columns are"},
		{"POST /v1/localize?expected=quiet&baseline=usual", good, 400, "not both"},
		{"POST /v1/localize?model=poisson", "node,a,b\n0,1,-1\n1,1,2\n", 400, `signal "b"`},
		{"POST /v1/decode", good, 400, "neither"},
		{"POST /v1/decode", "{}", 400, "lacks"},
	} {
		t.Run(c.line, func(t *testing.T) { send(s, c.line, c.body).expect(t, c.status, c.message) })
	}
	send(s, "POST /v1/top", good, "Content-Type: multipart/form-data; boundary=x").expect(t, 415, "--data-binary")
	send(s, "POST /v1/top", good, "Content-Encoding: br").expect(t, 415, "gzip")
	eventually(t, "all is given back", h.gate.idle)
}

func TestATolerancePassesThroughTheService(t *testing.T) {
	h := New(gridIndex(t), Options{})
	code := inProcess(h, newRequest("", "POST /v1/encode?tolerance=0.4", `{"v": {"0": 3, "2": 40}}`)).expect(t, http.StatusOK, `"tolerance":0.4`).body
	inProcess(h, newRequest("", "POST /v1/decode?node=0&node=1&node=2", code)).expect(t, http.StatusOK, `"values":[3,null,40]`)
	inProcess(h, newRequest("", "POST /v1/decode?node=0&node=1", code, "Accept: text/csv")).expect(t, http.StatusOK, "node,v\n0,3\n1,\n")
}
