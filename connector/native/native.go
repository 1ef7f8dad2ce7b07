// Package native reads and writes fairsync's own event format: one JSON object a
// record, such as {"op":"add","source":"a","target":"b"}.
package native

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

// The fields that are read. Others, such as time, are passed over.
const (
	opField = iota
	sourceField
	targetField
	idField
	groupField
	weightField
	versionField
	fieldCount
)

var fieldNames = [fieldCount]string{"op", "source", "target", "id", "group", "weight", "version"}

// Decode is a connector.Decoder.
func Decode(events []graph.Event, _, value []byte) ([]graph.Event, error) {
	e, err := decode(value)
	if err != nil {
		return events, err
	}
	return append(events, e), nil
}

func decode(value []byte) (e graph.Event, err error) {
	fields, err := split(value)
	if err != nil {
		return e, err
	}
	if e.Op, err = ParseOp(fields[opField].Str); err != nil {
		return e, err
	}
	if !e.Op.OnPair() {
		e.Source, err = name(&fields, idField)
		if e.SetsGroup = fields[groupField].Exists(); err == nil && e.SetsGroup {
			e.Group, err = name(&fields, groupField)
		}
	} else if e.Source, err = name(&fields, sourceField); err == nil {
		e.Target, err = name(&fields, targetField)
	}
	if err != nil {
		return e, err
	}
	if weight := &fields[weightField]; e.Op == graph.Add && weight.Type != gjson.Null {
		if weight.Type != gjson.Number {
			return e, errors.New("weight is not a number")
		}
		if e.Weight = weight.Num; e.Weight == 0 {
			return e, graph.CheckWeight(0)
		}
	}
	if version := &fields[versionField]; version.Type != gjson.Null {
		if e.Version, err = strconv.ParseInt(version.Raw, 10, 64); err != nil {
			return e, errors.New("version is not a 64-bit integer")
		}
		e.Versioned = true
	}
	return e, e.Validate()
}

// split picks the known fields out of an object.
func split(value []byte) (fields [fieldCount]gjson.Result, err error) {
	if len(value) > connector.MaxEventBytes {
		return fields, fmt.Errorf("the event is over the limit of %d bytes", connector.MaxEventBytes)
	}
	text := string(value)
	if !gjson.Valid(text) {
		return fields, errors.New("not valid JSON")
	}
	object := gjson.Parse(text)
	if !object.IsObject() {
		return fields, errors.New("not a JSON object")
	}
	object.ForEach(func(key, field gjson.Result) bool {
		for i, name := range &fieldNames {
			if key.Str == name {
				if fields[i].Exists() {
					err = errors.New(name + " is given twice")
				}
				fields[i] = field
				break
			}
		}
		return err == nil
	})
	return fields, err
}

// name reads an id or a group. An integer keeps its digits, however many.
func name(fields *[fieldCount]gjson.Result, i int) (string, error) {
	switch field := &fields[i]; {
	case field.Type == gjson.Null:
		return "", nil
	case field.Type == gjson.String:
		if strings.ContainsRune(field.Str, utf8.RuneError) && !wellFormed(field) {
			return "", errors.New(fieldNames[i] + " is not UTF-8 text")
		}
		return field.Str, nil
	case field.Type == gjson.Number && !strings.ContainsAny(field.Raw, ".eE"), field.IsBool() && i == groupField:
		return field.Raw, nil
	}
	return "", errors.New(fieldNames[i] + " is neither a string nor an integer")
}

// wellFormed reports whether every replacement character was in the input. One
// that stands for half a surrogate pair would make different ids equal.
func wellFormed(field *gjson.Result) bool {
	written := strings.Count(field.Raw, "\ufffd") + strings.Count(strings.ToLower(field.Raw), `\ufffd`)
	return utf8.ValidString(field.Raw) && strings.Count(field.Str, "\ufffd") <= written
}

// ParseOp returns the operation with a name.
func ParseOp(name string) (graph.Op, error) {
	for op := graph.Add; op <= graph.Dismiss; op++ {
		if op.String() == name {
			return op, nil
		}
	}
	return 0, errors.New("op is none of add, remove, node, remove_node and dismiss")
}

// Encode returns an event as JSON, without a line end.
func Encode(e graph.Event) []byte {
	record := struct {
		Op      string  `json:"op"`
		Source  string  `json:"source,omitempty"`
		Target  string  `json:"target,omitempty"`
		ID      string  `json:"id,omitempty"`
		Group   any     `json:"group,omitempty"`
		Weight  float64 `json:"weight,omitempty"`
		Version *int64  `json:"version,omitempty"`
	}{Op: e.Op.String(), Source: e.Source, Target: e.Target, Weight: e.Weight}
	if !e.Op.OnPair() {
		record.ID, record.Source = e.Source, ""
	}
	if e.SetsGroup {
		if record.Group = e.Group; e.Group == "" {
			record.Group = json.RawMessage("null")
		}
	}
	if e.Versioned {
		record.Version = &e.Version
	}
	text, _ := json.Marshal(record) // fails only for a weight that no valid event has
	return text
}

// Key returns the record key that keeps an edge's events in order. It is the same
// whichever way the pair is named.
func Key(e graph.Event) []byte {
	if !e.Op.OnPair() {
		return []byte(e.Source)
	}
	return []byte(min(e.Source, e.Target) + "\t" + max(e.Source, e.Target))
}
