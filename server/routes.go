package server

import (
	"bufio"
	"net/http"

	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/frontend/report"
)

const (
	healthPath  = "/healthz"
	metricsPath = "/metrics"
)

// A plan returns the description of a query, and the work to do once its
// parameters are set. It must not use the call before then, since the OpenAPI
// document is made without one.
type plan func(*call) (*queries.Query, func() error)

// route is either a plan, or a get that takes no parameters.
type route struct {
	plan plan
	get  func(*call) error
	// name and summary describe a get, as a plan's query describes itself.
	name, summary string
	// body names what is posted, among the document's requestBodies. Without one
	// the method is GET.
	body   string
	answer answerDoc // the zero value keeps a route out of the document
	open   bool      // see guard
	// anyQuery lets unknown parameters pass. Links to a page often gain some.
	anyQuery bool
	// twin is the GET of a path that is also posted to.
	twin *route
	// writes says that it changes the archive, and stored that it is a query on snapshots from there.
	writes, stored bool
}

func (r route) methods() []string {
	if r.body != "" {
		return []string{http.MethodPost}
	}
	return []string{http.MethodGet, http.MethodHead}
}

func routes() map[string]route {
	const signals = "Signals"
	all := map[string]route{
		"/v1/info":         {get: getInfo, name: "info", summary: "describe the index", answer: object("Info")},
		"/v1/service":      {get: getService, name: "service", summary: "list the baselines and the limits", answer: object("Service")},
		"/v1/pieces":       {plan: planPieces, answer: lines("Piece")},
		"/v1/encode":       {plan: planEncode, body: signals, answer: lines("Code")},
		"/v1/decode":       {plan: planDecode, body: "Codes", answer: lines("Decoded").orCSV()},
		"/v1/top":          {plan: planTop, body: signals, answer: lines("Top")},
		"/v1/localize":     {plan: planLocalize, body: signals, answer: lines("Findings")},
		"/v1/segment":      {plan: planSegment, body: signals, answer: lines("Segments")},
		"/v1/denoise":      {plan: planDenoise, body: signals, answer: lines("Denoised").orCSV()},
		"/v1/watch":        {plan: planWatch, body: signals, answer: lines("Incident").withHeader("Notes")},
		"/v1/openapi.json": {get: getOpenAPI, name: "openapi", summary: "get this document", answer: object("Document"), open: true},
		healthPath:         {get: getHealth, name: "health", summary: "check that the index is open", answer: object("Health"), open: true},
		metricsPath:        {get: getMetrics, name: "metrics", summary: "get metrics for Prometheus", answer: answerDoc{mediaType: "text/plain", schema: "Metrics"}},
	}
	addPageRoutes(all)
	addTimeRoutes(all)
	return all
}

func getInfo(c *call) error { return sendJSON(c.response, http.StatusOK, c.info) }

// getHealth takes no place at the gate: a busy service is still alive.
func getHealth(c *call) error {
	if _, err := c.index.Tree(); err != nil {
		return err
	}
	return sendJSON(c.response, http.StatusOK, map[string]string{"status": "ok"})
}

func getService(c *call) error {
	var archive *streamStatus
	if c.options.Archive != nil {
		status, err := c.options.Archive.live.Status()
		if err != nil {
			return err
		}
		archive = new(statusOf(status))
	}
	return sendJSON(c.response, http.StatusOK, struct {
		Baselines      []string      `json:"baselines"`
		MaxBodyBytes   int64         `json:"max_body_bytes"`
		MaxValues      int           `json:"max_values"`
		MaxK           int           `json:"max_k"`
		TimeoutSeconds float64       `json:"timeout_seconds"`
		MaxQueries     int           `json:"max_queries"`
		MaxWaiting     int           `json:"max_waiting"`
		Archive        *streamStatus `json:"archive,omitempty"`
	}{
		c.baselineNames(), c.options.MaxBodyBytes, c.maxValues(), c.options.MaxK,
		c.options.Timeout.Seconds(), c.options.MaxQueries, c.options.MaxWaiting, archive,
	})
}

func planPieces(c *call) (*queries.Query, func() error) {
	q := queries.Pieces()
	return &q.Query, func() error { return sendPieces(c, q.Filter) }
}

// sendPieces streams its lines, since they can be millions and none can fail.
func sendPieces(c *call, filter report.PieceFilter) error {
	if err := c.gate.enter(); err != nil {
		return err
	}
	defer c.gate.leave()
	t, err := c.index.Tree()
	if err != nil {
		return err
	}
	ids, err := c.index.IDs()
	if err != nil {
		return err
	}
	labels, err := report.LabelsOf(c.index)
	if err != nil {
		return err
	}
	pieces, err := report.Pieces(t, ids, filter)
	if err != nil {
		return callersFault(err)
	}
	if c.response.begin(http.StatusOK, linesType); c.request.Method == http.MethodHead {
		return nil
	}
	out := bufio.NewWriterSize(c.response, 32<<10)
	encoder := labels.Encoder(out)
	for piece := range pieces {
		if err := encoder.Encode(piece); err != nil {
			return err
		}
	}
	return out.Flush()
}
