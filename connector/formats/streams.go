package formats

import (
	"errors"

	"github.com/tidwall/gjson"

	"github.com/fairsync/fairsync/graph"
)

const streamsRemedy = "give the label a uniqueness constraint on it"

func ids(node gjson.Result) []gjson.Result { return []gjson.Result{node.Get("ids")} }

// streamsEvent reads the event of the legacy plugin, whose code and manual spell its fields differently.
func (o *Options) streamsEvent(value gjson.Result) ([]graph.Event, error) {
	meta, payload := value.Get("meta"), value.Get("payload")
	transaction, sequence := meta.Get("txId"), meta.Get("txEventId")
	if !transaction.Exists() {
		transaction, sequence = meta.Get("tx_id"), meta.Get("tx_event_id")
	}
	c, err := newChange(meta.Get("operation").Str, payload, transaction, sequence)
	switch kind := payload.Get("type").Str; {
	case err != nil:
		return nil, err
	case kind == "node":
		return o.nodeChange(c, gjson.Result{}, nil)
	case kind != "relationship":
		return nil, errors.New("the payload is neither a node nor a relationship")
	case payload.Get("label").Str != o.Relationship:
		return nil, nil
	}
	e, err := o.edgeEvent(c, payload.Get("id").String())
	if err != nil {
		return nil, err
	}
	return o.ends(e, payload.Get("start"), payload.Get("end"), ids, streamsRemedy)
}

// streamsTombstone reads a delete on a compacted topic.
func (o *Options) streamsTombstone(key gjson.Result) ([]graph.Event, error) {
	if !key.Get("start").Exists() {
		return o.nodeChange(change{operation: 'd'}, key.Get("labels"), ids(key))
	} else if key.Get("label").Str != o.Relationship {
		return nil, nil
	}
	return o.ends(graph.Event{Op: graph.Remove}, key.Get("start"), key.Get("end"), ids, streamsRemedy)
}
