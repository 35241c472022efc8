package server

import (
	"embed"
	"encoding/binary"
	"encoding/json"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/frontend/param"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/render/draw"
)

const (
	editionPath   = "/page/edition"
	editionHeader = "Piecewise-Edition" // of the drawing
)

//go:embed page
var pageFiles embed.FS

// addPageRoutes adds the page. What lies under /page/ is its own, and changes
// with it.
func addPageRoutes(routes map[string]route) {
	routes["/"] = route{get: getPage, open: true, anyQuery: true}
	routes["/page/graph"] = route{get: getDrawing}
	routes[editionPath] = route{get: getEdition}
	routes["/page/signal"] = route{plan: planPreview, body: "Signals"}
	files, _ := pageFiles.ReadDir("page") // it is embedded
	for _, file := range files {
		if name := file.Name(); name != "index.html" {
			routes["/page/"+name] = route{get: func(c *call) error { return sendPageFile(c, name) }, open: true, anyQuery: true}
		}
	}
}

// getPage makes sure of a final slash, since the page's links are relative.
func getPage(c *call) error {
	if asked, err := url.ParseRequestURI(c.request.RequestURI); err == nil && asked.Path != "" && !strings.HasSuffix(asked.Path, "/") {
		c.response.Header().Set("Location", "./"+path.Base(asked.EscapedPath())+"/")
		return c.response.send(http.StatusTemporaryRedirect, "text/plain", nil)
	}
	return sendPageFile(c, "index.html")
}

func sendPageFile(c *call, name string) error {
	data, err := pageFiles.ReadFile("page/" + name)
	if err != nil {
		return err
	}
	// Package mime would ask the operating system, which may know better or worse.
	types := map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
	return c.response.send(http.StatusOK, types[path.Ext(name)]+"; charset=utf-8", data)
}

// getEdition tells an open page whether its drawing is still that of the index. The
// edition changes with every reload or restart, and the drawing has it in a header.
func getEdition(c *call) error {
	return sendJSON(c.response, http.StatusOK, map[string]string{"edition": c.tag})
}

// planPreview shows the page a file as the queries will read it: the names of its
// signals, and the first one's color scale and values, as float64. Its expected
// values follow, if they were asked for.
func planPreview(c *call) (*queries.Query, func() error) {
	var q queries.Query
	reading := queries.NewReading(&q.Set)
	q.Add(param.Text("expected", &reading.Expected, "the `COLUMN` of expected values or populations"))
	return &q, c.withSignals(reading, func(in signals, out *answer) error {
		head := struct {
			Names      []string    `json:"names"`
			Notes      []string    `json:"notes"`
			Scale      *draw.Scale `json:"scale"`
			Timed      bool        `json:"timed"`
			Population string      `json:"population,omitempty"`
		}{Names: in.Names, Notes: in.Notes, Scale: draw.NewScale(in.Values[0]), Timed: len(in.Times) > 1}
		if i := slices.IndexFunc(in.Names, queries.NamesPopulation); i > 0 {
			head.Population = in.Names[i]
		}
		data, err := frame(head)
		if err != nil {
			return err
		}
		values := in.Values[0]
		if len(in.Expected) > 0 {
			values = slices.Concat(values, in.Expected[0])
		}
		if data, err = binary.Append(data, binary.LittleEndian, values); err != nil {
			return err
		}
		out.contentType = binaryType
		_, err = out.Write(data)
		return err
	})
}

// frame starts a message to the page: a little-endian uint32 length, then that
// much JSON, padded so that the arrays which follow are aligned.
func frame[Head any](head Head) ([]byte, error) {
	text, err := json.Marshal(head)
	if err != nil {
		return nil, err
	}
	for (4+len(text))%8 != 0 {
		text = append(text, ' ')
	}
	return slices.Concat(binary.LittleEndian.AppendUint32(nil, uint32(len(text))), text), nil
}
