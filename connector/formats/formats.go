// Package formats decodes the events that other tools write: the Neo4j Kafka connector's
// change events, legacy neo4j-streams, CUD, and Debezium rows of an edge table.
package formats

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/internal/values"
	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
)

var names = []string{"auto", "native", "neo4j-cdc", "neo4j-streams", "cud", "debezium"}

// Options say which events are about the graph. Others are skipped.
type Options struct {
	// Format is "auto", the default, "native", "neo4j-cdc", "neo4j-streams", "cud" or "debezium".
	Format string
	// Label, Relationship, ID and Group default to Person, FOLLOWS, id and group.
	Label, Relationship, ID, Group string
	// Weight is the property or column with an edge's weight, if any.
	Weight string
	// Table is the only one whose rows are read, if set. Source and Target are its columns, if their names are unusual.
	Table, Source, Target string
	Directed              bool
}

// NewDecoder fails only for a format that it does not know.
func NewDecoder(o Options) (connector.Decoder, error) {
	if o.Format = cmp.Or(o.Format, "auto"); !slices.Contains(names, o.Format) {
		return nil, fmt.Errorf("the event format %q is none of %s", o.Format, strings.Join(names, ", "))
	}
	o.Label, o.Relationship, o.ID, o.Group = cmp.Or(o.Label, "Person"), cmp.Or(o.Relationship, "FOLLOWS"), cmp.Or(o.ID, "id"), cmp.Or(o.Group, "group")
	return func(events []graph.Event, key, value []byte) ([]graph.Event, error) {
		if o.Format == "auto" || o.Format == "native" {
			if more, err := native.Decode(events, key, value); err == nil {
				return more, nil
			}
		}
		found, err := o.decode(key, value)
		for i := 0; err == nil && i < len(found); i++ {
			err = found[i].Validate()
		}
		if err != nil {
			return events, err
		}
		return append(events, found...), nil
	}, nil
}

func (o *Options) decode(rawKey, rawValue []byte) ([]graph.Event, error) {
	key, keyErr := open(rawKey)
	if len(rawValue) == 0 {
		switch {
		case errors.Is(keyErr, errBinary):
			return nil, keyErr
		case keyErr != nil || o.Format == "native":
			return nil, errors.New("a tombstone whose key names no edge or node")
		case key.Get("start.ids").Exists() || key.Get("ids").IsObject():
			return o.streamsTombstone(key)
		}
		return o.rowTombstone(key)
	}
	value, err := open(rawValue)
	if err != nil {
		return nil, err
	}
	format := detect(value)
	if o.Format == "debezium" && format == "native" {
		format = o.Format // a row that was taken out of its envelope
	} else if o.Format != "auto" && o.Format != format {
		return nil, fmt.Errorf("this is no %s event, but looks like %s; check --event-format", o.Format, format)
	}
	switch format {
	case "neo4j-cdc":
		return o.changeEvent(value)
	case "neo4j-streams":
		return o.streamsEvent(value)
	case "cud":
		return o.cudEvent(value)
	case "debezium":
		return o.rowEvent(key, value)
	}
	return native.Decode(nil, nil, []byte(value.Raw))
}

var errBinary = errors.New("the record is binary, as Avro and Protobuf are, and fairsync reads only JSON; have the producer use JsonConverter")

// open takes an object out of a schema registry's frame, and out of JsonConverter's envelope.
func open(record []byte) (gjson.Result, error) {
	if len(record) > 5 && record[0] == 0 && record[5] == '{' {
		record = record[5:]
	}
	object, err := values.Object(record)
	if err != nil && bytes.ContainsFunc(record[:min(len(record), 16)], func(r rune) bool { return r < '\t' || r > '\r' && r < ' ' }) {
		return object, errBinary
	}
	if payload := object.Get("payload"); payload.IsObject() && object.Get("schema").Exists() && !object.Get("meta").Exists() {
		return payload, nil
	}
	return object, err
}

func detect(value gjson.Result) string {
	has := func(path string) bool { return value.Get(path).Exists() }
	switch kind := strings.ToLower(value.Get("type").Str); {
	case has("event.eventType") || has("eventType") && has("operation"):
		return "neo4j-cdc"
	case has("meta") && has("payload"):
		return "neo4j-streams"
	case has("op") && (kind == "node" || kind == "relationship"):
		return "cud"
	case has("op") && (has("before") || has("after") || has("source.connector")), has("__op"), has("__deleted"):
		return "debezium"
	}
	return "native"
}

// member finds a name that may hold any character, which a gjson path may not.
func member(object gjson.Result, name string) (found gjson.Result) {
	if object.IsObject() {
		object.ForEach(func(key, value gjson.Result) bool {
			if key.Str == name {
				found = value
			}
			return !found.Exists()
		})
	}
	return found
}

func contains(list gjson.Result, name string) bool {
	return slices.ContainsFunc(list.Array(), func(item gjson.Result) bool { return item.Str == name })
}
