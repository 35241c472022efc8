package report

import (
	"bytes"
	"encoding/json"
	"io"

	"github.com/piecewise-graph/piecewise/internal/frontend/maps"
	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/store"
)

// Labels puts an index's labels beside its ids. The zero value, which is also
// that of an index without labels, adds nothing.
type Labels struct {
	ids    *store.IDs
	labels []string
}

// LabelsOf reads the labels of an index once, and costs nothing after that.
func LabelsOf(ix *store.Index) (Labels, error) {
	if !ix.Info().Labels {
		return Labels{}, nil
	}
	ids, err := ix.IDs()
	if err != nil {
		return Labels{}, err
	}
	labels, err := maps.Labels(ix)
	return Labels{ids, labels}, err
}

// Of returns the label of the node that has an id, or "".
func (l Labels) Of(id string) string {
	if l.labels != nil {
		if node, ok := l.ids.Lookup(id); ok {
			return l.labels[node]
		}
	}
	return ""
}

// labelKeys maps each key of our JSON that holds an id, or an array of them, to
// the key of its labels.
var labelKeys = map[string]string{
	"node": "label", "nodes": "labels", "focus": "focus_label", "origin": "origin_labels",
	"filled": "filled_labels", "missing": "missing_labels",
}

// AddTo follows every key that names nodes by one with their labels. It takes what
// json.Marshal wrote, or a run of whole keys from that. Working on the text serves
// every kind of result alike, and leaves the labels unread by the queries themselves.
func (l Labels) AddTo(marshaled []byte) []byte {
	if l.labels == nil {
		return marshaled
	}
	out := make([]byte, 0, 2*len(marshaled))
	for rest := marshaled; ; {
		start := bytes.IndexByte(rest, '"')
		if start < 0 {
			return append(out, rest...)
		}
		end := start + stringLen(rest[start:])
		key, names := labelKeys[string(rest[start+1:end-1])]
		if out, rest = append(out, rest[:end]...), rest[end:]; !names || !bytes.HasPrefix(rest, []byte(":")) {
			continue
		}
		if labels, length := l.ofValue(rest[1:]); labels != nil {
			out = append(append(out, rest[:1+length]...), `,"`+key+`":`...)
			out, rest = append(out, labels...), rest[1+length:]
		}
	}
}

// stringLen returns the length, with its quotes, of the JSON string that text starts with.
func stringLen(text []byte) int {
	i := 1
	for ; text[i] != '"'; i++ {
		if text[i] == '\\' {
			i++
		}
	}
	return i + 1
}

// ofValue returns the labels of the id or the ids that text starts with, as JSON,
// and the length of that value. Any other value, such as a count, gives nil.
func (l Labels) ofValue(text []byte) (labels []byte, length int) {
	switch text[0] {
	case '"':
		return l.appendLabel(nil, text)
	case '[':
		labels, length = []byte("["), 1
		for text[length] == '"' {
			var quoted int
			labels, quoted = l.appendLabel(labels, text[length:])
			if length += quoted; text[length] == ',' {
				labels, length = append(labels, ','), length+1
			}
		}
		if text[length] == ']' {
			return append(labels, ']'), length + 1
		}
	}
	return nil, 0
}

// appendLabel appends the label of the id that text starts with, and returns that id's length in text.
func (l Labels) appendLabel(dst, text []byte) (_ []byte, length int) {
	length = stringLen(text)
	if id := text[1 : length-1]; bytes.IndexByte(id, '\\') < 0 {
		return cell.AppendJSONString(dst, l.Of(string(id))), length
	}
	var id string
	_ = json.Unmarshal(text[:length], &id) // json.Marshal wrote it
	return cell.AppendJSONString(dst, l.Of(id)), length
}

// Encoder returns an encoder whose lines pass through [Labels.AddTo].
func (l Labels) Encoder(w io.Writer) *json.Encoder { return json.NewEncoder(labelWriter{l, w}) }

// labelWriter takes one whole value at a time, as a json.Encoder gives them.
type labelWriter struct {
	labels Labels
	to     io.Writer
}

func (w labelWriter) Write(line []byte) (int, error) {
	if _, err := w.to.Write(w.labels.AddTo(line)); err != nil {
		return 0, err
	}
	return len(line), nil
}
