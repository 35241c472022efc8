package server

import (
	"cmp"
	_ "embed" // for the components
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/frontend/param"
	"github.com/piecewise-graph/piecewise/internal/frontend/queries"
	"github.com/piecewise-graph/piecewise/internal/option"
)

// The OpenAPI document's paths are made from the routes and their queries. They
// refer to these components for the bodies, the answers and the errors.
//
//go:embed components.json
var components []byte

// answerDoc says what a route answers with. The schema is among the components.
type answerDoc struct {
	mediaType, schema string
	csv               bool
	header            string // a further one, by its name among the components
}

func object(schema string) answerDoc { return answerDoc{mediaType: jsonType, schema: schema} }

func lines(schema string) answerDoc { return answerDoc{mediaType: linesType, schema: schema} }

func (a answerDoc) orCSV() answerDoc {
	a.csv = true
	return a
}

func (a answerDoc) withHeader(name string) answerDoc {
	a.header = name
	return a
}

// The objects of OpenAPI 3.1, with the fields that the document uses.
type (
	reference struct {
		Ref string `json:"$ref,omitempty"`
	}
	operationDoc struct {
		ID          string                 `json:"operationId"`
		Summary     string                 `json:"summary"`
		Description string                 `json:"description,omitempty"`
		Security    []struct{}             `json:"security,omitzero"`
		Parameters  []parameterDoc         `json:"parameters,omitempty"`
		RequestBody reference              `json:"requestBody,omitzero"`
		Responses   map[string]responseDoc `json:"responses"`
	}
	parameterDoc struct {
		Name        string    `json:"name"`
		In          string    `json:"in"`
		Description string    `json:"description"`
		Schema      schemaDoc `json:"schema"`
	}
	schemaDoc struct {
		Type             string          `json:"type"`
		Items            *schemaDoc      `json:"items,omitempty"`
		Enum             []string        `json:"enum,omitempty"`
		Minimum          *float64        `json:"minimum,omitempty"`
		ExclusiveMinimum *float64        `json:"exclusiveMinimum,omitempty"`
		Maximum          float64         `json:"maximum,omitempty"`
		Default          json.RawMessage `json:"default,omitempty"`
	}
	responseDoc struct {
		reference
		Description string               `json:"description,omitempty"`
		Content     map[string]mediaDoc  `json:"content,omitempty"`
		Headers     map[string]reference `json:"headers,omitempty"`
	}
	mediaDoc struct {
		Schema reference `json:"schema"`
	}
)

func component(kind, name string) reference { return reference{"#/components/" + kind + "/" + name} }

func getOpenAPI(c *call) error {
	paths := map[string]map[string]operationDoc{}
	for path, r := range c.routes {
		if r.answer != (answerDoc{}) {
			paths[path] = map[string]operationDoc{strings.ToLower(r.methods()[0]): r.document()}
		}
		if r.twin != nil {
			paths[path]["get"] = r.twin.document()
		}
	}
	type text = map[string]string
	return sendJSON(c.response, http.StatusOK, struct {
		OpenAPI    string                             `json:"openapi"`
		Info       text                               `json:"info"`
		Servers    []text                             `json:"servers"`
		Security   []map[string][]string              `json:"security"`
		Paths      map[string]map[string]operationDoc `json:"paths"`
		Components json.RawMessage                    `json:"components"`
	}{
		"3.1.0",
		text{"title": "piecewise", "version": "1", "description": "Queries on signals over one indexed graph. " +
			"Parameters are named as the command line's flags, and answers are its JSON. " +
			"The schema of an application/x-ndjson body is that of each line. Later releases may add keys. " +
			"Paths under /page/ serve the built-in page alone, and may change in any release."},
		[]text{{"url": "..", "description": "Wherever the service is mounted."}},
		[]map[string][]string{{"token": {}}, {}},
		paths, components,
	})
}

func (r route) document() operationDoc {
	q := &queries.Query{Name: r.name, Summary: r.summary}
	if r.plan != nil {
		q, _ = r.plan(nil)
	}
	doc := operationDoc{ID: q.Name, Summary: capitalized(q.Summary), Description: option.Sprintf(q.Help).In(option.Parameter)}
	if r.stored {
		doc.ID, doc.Summary = doc.ID+"Stored", doc.Summary+", on snapshots of the archive"
		q.Params = slices.DeleteFunc(q.Params, func(p *param.Param) bool {
			return slices.Contains(bodyParameters, p.Name) || p.Name == "strict" // no stored id is unknown
		})
		q.Find("time").InService("the time of a snapshot, a bare date for all of that day, or latest").Otherwise("")
	}
	for _, p := range q.Params {
		doc.Parameters = append(doc.Parameters, documentParameter(p))
	}
	success := responseDoc{
		Description: "The answer.",
		Content:     map[string]mediaDoc{r.answer.mediaType: {component("schemas", r.answer.schema)}},
		Headers:     map[string]reference{},
	}
	failures := map[int]string{400: "Invalid", 403: "Forbidden", 500: "Failed", 503: "Unavailable"}
	if r.open {
		doc.Security = []struct{}{}
	} else {
		failures[401], success.Headers[fingerprintHeader] = "NoToken", component("headers", "Fingerprint")
	}
	if r.body != "" {
		doc.RequestBody = component("requestBodies", r.body)
		failures[408], failures[413], failures[415] = "SlowBody", "TooLarge", "Unsupported"
	}
	if r.stored {
		failures[404] = "NotStored"
	}
	if r.stored || r.answer.csv {
		failures[413] = "TooLarge"
	}
	if r.writes {
		failures[409] = "Conflict"
	}
	if r.writes || r.answer.mediaType == binaryType {
		failures[507] = "NoRoom"
	}
	if r.answer.csv {
		success.Content["text/csv"], success.Headers[notesHeader] = mediaDoc{component("schemas", "Table")}, component("headers", "Notes")
	}
	if name := r.answer.header; name != "" {
		success.Headers["Piecewise-"+name] = component("headers", name)
	}
	doc.Responses = map[string]responseDoc{"200": success}
	for status, name := range failures {
		doc.Responses[strconv.Itoa(status)] = responseDoc{reference: component("responses", name)}
	}
	return doc
}

func documentParameter(p *param.Param) parameterDoc {
	schema := schemaDoc{Type: "string", Enum: p.Choices}
	switch p.Kind {
	case param.ListKind:
		schema = schemaDoc{Type: "array", Items: &schemaDoc{Type: "string"}}
	case param.SwitchKind:
		schema = schemaDoc{Type: "boolean", Default: json.RawMessage("false")}
	case param.CountKind:
		schema = schemaDoc{Type: "integer", Minimum: &p.Least, Maximum: p.Most}
	case param.PositiveKind:
		if schema = (schemaDoc{Type: "number", ExclusiveMinimum: new(0.0)}); p.Most != param.Unbounded {
			schema.Maximum = p.Most
		}
	}
	help := option.Sprintf(cmp.Or(p.ServiceHelp, p.Help)).In(option.Parameter)
	description := capitalized(strings.ReplaceAll(help, "`", "")) + "."
	if _, err := strconv.ParseFloat(p.Default, 64); err == nil {
		schema.Default = json.RawMessage(p.Default)
	} else if slices.Contains(p.Choices, p.Default) {
		schema.Default = strconv.AppendQuote(nil, p.Default)
	} else if p.Default != "" {
		description += " Default: " + p.Default + "."
	}
	if p.Name == "k" {
		description += " The service's max_k also limits it."
	}
	return parameterDoc{p.Name, "query", description, schema}
}

func capitalized(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] }
