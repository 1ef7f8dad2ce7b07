package formats

import (
	"errors"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

// changeEvent reads the Neo4j Kafka connector's event, whole or as its inner part alone.
func (o *Options) changeEvent(value gjson.Result) ([]graph.Event, error) {
	if unwrap(value.Get("metadata.txMetadata.app")).Str == connector.App {
		return nil, nil
	}
	event := value.Get("event")
	if !event.Exists() {
		event = value
	}
	c, err := newChange(event.Get("operation").Str, event.Get("state"), value.Get("txId"), value.Get("seq"))
	if err != nil {
		return nil, err
	}
	switch strings.ToLower(event.Get("eventType").Str) {
	case "n", "node":
		return o.nodeChange(c, event.Get("labels"), o.keys(event))
	case "r", "relationship":
		if event.Get("type").Str != o.Relationship {
			return nil, nil
		}
		element := event.Get("elementId").Str
		e, err := o.edgeEvent(c, element[strings.LastIndexByte(element, ':')+1:]) // the rest names the database
		if err != nil {
			return nil, err
		}
		return o.ends(e, event.Get("start"), event.Get("end"), o.keys, "give the label a key constraint on it")
	}
	return nil, errors.New("eventType is neither a node nor a relationship")
}

// keys lists a node's keys, those of the graph's own label first.
func (o *Options) keys(node gjson.Result) []gjson.Result {
	keys := member(node.Get("keys"), o.Label).Array()
	for _, others := range node.Get("keys.@values").Array() {
		keys = append(keys, others.Array()...)
	}
	return keys
}
