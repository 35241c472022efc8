package server

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// part is any object of the OpenAPI document, with the fields that the tests read.
type part struct {
	Ref                            string `json:"$ref"`
	Name                           string
	Type, Default                  json.RawMessage
	Maximum                        float64
	Enum, Required                 []string
	Schema, Items                  *part
	Parameters                     []part
	Properties, Responses, Content map[string]part
	Headers                        map[string]part
	Security                       *[]struct{}
}

type document struct {
	Paths      map[string]map[string]part
	Components struct{ Responses, Schemas map[string]part }
}

func readDocument(t *testing.T, h *Handler) (d document) {
	must(0, json.Unmarshal([]byte(inProcess(h, newRequest("", "GET /v1/openapi.json", "")).expect(t, http.StatusOK, "").body), &d))
	return d
}

func (d document) resolve(p part) part {
	kind, name, _ := strings.Cut(strings.TrimPrefix(p.Ref, "#/components/"), "/")
	if p.Ref == "" {
		return p
	}
	return map[string]map[string]part{"responses": d.Components.Responses, "schemas": d.Components.Schemas}[kind][name]
}

// check is stricter than JSON Schema: a key must be documented.
func (d document) check(t *testing.T, where string, schema part, raw json.RawMessage) {
	schema = d.resolve(schema)
	kind := map[byte]string{'{': "object", '[': "array", '"': "string", 't': "boolean", 'f': "boolean", 'n': "null"}[raw[0]]
	if number, err := strconv.ParseFloat(string(raw), 64); err == nil && number == math.Trunc(number) {
		kind = "integer|number"
	} else if err == nil {
		kind = "number"
	}
	if !regexp.MustCompile(kind).Match(schema.Type) || schema.Enum != nil && !slices.Contains(schema.Enum, strings.Trim(string(raw), `"`)) {
		t.Errorf("%s is %.40s, but documented as %s %v", where, raw, schema.Type, schema.Enum)
		return
	}
	var items []json.RawMessage
	if json.Unmarshal(raw, &items) == nil {
		for _, item := range items {
			d.check(t, where+"[]", *schema.Items, item)
		}
	}
	var object map[string]json.RawMessage
	if schema.Properties != nil && json.Unmarshal(raw, &object) == nil {
		for key, value := range object {
			d.check(t, where+"."+key, schema.Properties[key], value)
		}
		for _, key := range schema.Required {
			if object[key] == nil {
				t.Errorf("%s lacks %q", where, key)
			}
		}
	}
}

func TestOpenAPIListsTheRoutes(t *testing.T) {
	h := New(gridIndex(t), Options{})
	d := readDocument(t, h)
	served := maps.Clone(h.routes)
	maps.DeleteFunc(served, func(path string, _ route) bool { return path == "/" || strings.HasPrefix(path, "/page/") })
	if got, want := slices.Sorted(maps.Keys(d.Paths)), slices.Sorted(maps.Keys(served)); !slices.Equal(got, want) {
		t.Fatalf("documented %v\nserved %v", got, want)
	}
	for path, route := range served {
		operation, found := d.Paths[path][strings.ToLower(route.methods()[0])]
		if !found || len(d.Paths[path]) != 1 || route.open != (operation.Security != nil) {
			t.Errorf("%s has the wrong method or security", path)
		}
	}
}

// Whatever the document offers, the route takes; and it refuses what is just past a documented bound.
func TestOpenAPIParametersAreThoseOfTheRoutes(t *testing.T) {
	h := New(gridIndex(t), Options{MaxK: math.MaxInt32})
	tried := 0
	for path, operations := range readDocument(t, h).Paths {
		for method, operation := range operations {
			for _, p := range operation.Parameters {
				taken := func(value string) bool {
					got := inProcess(h, newRequest("", strings.ToUpper(method)+" "+path+"?"+p.Name+"="+value, ""))
					tried++
					return !strings.Contains(got.body, `"parameters":["`+p.Name) && !strings.Contains(got.body, "no parameter")
				}
				right, wrong := p.Schema.Enum, []string{}
				if p.Schema.Default != nil {
					right = append(right, strings.Trim(string(p.Schema.Default), `"`))
				}
				if p.Schema.Enum != nil {
					wrong = append(wrong, "other")
				}
				if most := p.Schema.Maximum; most > 0 {
					right, wrong = append(right, strconv.FormatFloat(most, 'f', -1, 64)), append(wrong, strconv.FormatFloat(most+1, 'f', -1, 64), "-1")
				}
				if slices.ContainsFunc(right, func(value string) bool { return !taken(value) }) || slices.ContainsFunc(wrong, taken) {
					t.Errorf("%s %s: should take %q and refuse %q", path, p.Name, right, wrong)
				}
			}
		}
	}
	if tried < 100 {
		t.Errorf("only %d values were tried", tried)
	}
}

func TestOpenAPIDescribesTheAnswers(t *testing.T) {
	ix := gridIndex(t)
	h := New(ix, Options{Token: testToken, Baselines: usualDays(t, ix), MaxBodyBytes: 1 << 14})
	d, token := readDocument(t, h), "Authorization: Bearer "+testToken
	// A gap, an unknown id and a wild node, so that every key appears.
	table := regexp.MustCompile(`\n100,.*\n101,.*`).ReplaceAllString(twoDays(), "\n100,20,900\nstranger,1,1")
	codes := inProcess(h, newRequest("", "POST /v1/encode?k=5", table, token)).body
	try := func(path, search, body string, headers ...string) int {
		method := h.routes[path].methods()[0]
		got := inProcess(h, newRequest("", method+" "+path+search, body, headers...))
		where := fmt.Sprint(path, " ", got.status)
		kind, _, _ := strings.Cut(got.header.Get("Content-Type"), ";")
		content, found := d.resolve(d.Paths[path][strings.ToLower(method)].Responses[strconv.Itoa(got.status)]).Content[kind]
		switch {
		case !found:
			t.Errorf("%s as %s is not documented", where, kind)
		case kind == jsonType:
			d.check(t, where, *content.Schema, []byte(got.body))
		case kind == linesType:
			for line := range strings.Lines(got.body) {
				d.check(t, where, *content.Schema, []byte(line))
			}
		}
		return got.status
	}
	for path := range d.Paths {
		body := table
		switch path {
		case "/v1/decode":
			body = codes
		case "/v1/watch":
			body = strings.Replace(table, "quiet,event", "2024-03-01,2024-03-02", 1)
		}
		if try(path, "", body, token) != http.StatusOK || try(path, "", body, token, "Accept: text/csv") != http.StatusOK {
			t.Errorf("%s failed", path)
		}
		try(path, "", body)
		try(path, "?nothing", body, token)
		try(path, "", body, token, "Origin: null")
		try(path, "", body, token, "Content-Encoding: br")
		try(path, "", strings.Repeat(body, 100), token)
	}
	ix.Close()
	for path := range d.Paths {
		try(path, "", codes, token)
	}
}
