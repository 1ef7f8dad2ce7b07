// Package native reads and writes fairsync's own event format: one JSON object a
// record, such as {"op":"add","source":"a","target":"b"}.
package native

import (
	"encoding/json"
	"errors"
	"strconv"

	"github.com/tidwall/gjson"

	"github.com/fairsync/fairsync/connector/internal/values"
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
		e.Source, err = values.ID("id", &fields[idField])
		if e.SetsGroup = fields[groupField].Exists(); err == nil && e.SetsGroup {
			e.Group, err = values.Group("group", &fields[groupField])
		}
	} else if e.Source, err = values.ID("source", &fields[sourceField]); err == nil {
		e.Target, err = values.ID("target", &fields[targetField])
	}
	if err == nil && e.Op == graph.Add {
		e.Weight, err = values.Weight(&fields[weightField])
	}
	if err != nil {
		return e, err
	}
	if version := &fields[versionField]; version.Type != gjson.Null && e.Op.OnPair() {
		if e.Version, err = strconv.ParseInt(version.Raw, 10, 64); err != nil {
			return e, errors.New("version is not a 64-bit integer")
		}
		e.Versioned = true
	}
	return e, e.Validate()
}

// split picks the known fields out of an object.
func split(value []byte) (fields [fieldCount]gjson.Result, err error) {
	object, err := values.Object(value)
	if err != nil {
		return fields, err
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
