package formats

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/internal/values"
	"github.com/fairsync/fairsync/graph"
)

// A change is what Neo4j's two kinds of change event have in common.
type change struct {
	operation     byte // c, u or d
	before, after gjson.Result
	stamp         graph.Event // has the version
}

func newChange(operation string, states, transaction, sequence gjson.Result) (change, error) {
	c := change{before: states.Get("before"), after: states.Get("after")}
	switch strings.ToLower(operation) {
	case "c", "create", "created", "u", "update", "updated", "d", "delete", "deleted":
		c.operation = strings.ToLower(operation)[0]
	default:
		return c, errors.New("the operation is none of create, update and delete")
	}
	if transaction = unwrap(transaction); transaction.Type == gjson.Number {
		c.stamp.Versioned, c.stamp.Version = true, connector.ChangeVersion(transaction.Int(), unwrap(sequence).Int())
	}
	return c, nil
}

// unwrap takes a value out of the EXTENDED mode's wrapper. Early ones have no type, and one slot that is not null.
func unwrap(value gjson.Result) gjson.Result {
	if !value.IsObject() {
		return value
	}
	for _, slot := range []string{"S", "I64", "F64", "B"} {
		if inner := value.Get(slot); inner.Type != gjson.Null {
			return inner
		}
	}
	if kind := value.Get("type"); value.Get("I64").Exists() && (kind.Type == gjson.Null || kind.Str == "NULL") {
		return gjson.Result{}
	}
	return value
}

func property(properties gjson.Result, name string) *gjson.Result {
	return new(unwrap(member(properties, name)))
}

// id takes the first that any of the maps has.
func (o *Options) id(maps ...gjson.Result) (string, error) {
	for _, properties := range maps {
		if id, err := values.ID("the id", property(properties, o.ID)); id != "" || err != nil {
			return id, err
		}
	}
	return "", nil
}

func (o *Options) weight(properties gjson.Result) (float64, error) {
	if o.Weight == "" {
		return 0, nil
	}
	return values.Weight(property(properties, o.Weight))
}

func (o *Options) unidentified(what, remedy string) error {
	return fmt.Errorf("%s has no property %q in the event; check --id-property, or %s", what, o.ID, remedy)
}

var errIDChanged = errors.New("a node's id was changed, which events cannot follow; --truth neo4j repairs that when it reconciles")

// nodeChange works for full states, and for those that hold only what changed.
func (o *Options) nodeChange(c change, labels gjson.Result, keys []gjson.Result) ([]graph.Event, error) {
	had, has := contains(c.before.Get("labels"), o.Label), contains(c.after.Get("labels"), o.Label)
	if !had && !has && !contains(labels, o.Label) {
		return nil, nil
	}
	before, after, e := c.before.Get("properties"), c.after.Get("properties"), c.stamp
	oldID, oldErr := o.id(before)
	newID, newErr := o.id(after)
	keyID, keyErr := o.id(keys...)
	oldGroup, _ := values.Group("the group", property(before, o.Group))
	group, err := values.Group("the group", property(after, o.Group))
	switch e.Source = cmp.Or(newID, oldID, keyID); {
	case cmp.Or(oldErr, newErr, keyErr, err) != nil:
		return nil, cmp.Or(oldErr, newErr, keyErr, err)
	case oldID != "" && newID != "" && oldID != newID:
		return nil, errIDChanged
	case c.operation == 'u' && had == has && oldGroup == group && oldID == newID:
		return nil, nil // it changed other properties, such as fairsync's own
	case e.Source == "":
		return nil, o.unidentified("a node", "give the label a key constraint on it")
	case c.operation == 'd' || had && !has:
		e.Op = graph.RemoveNode
	default:
		e.Op, e.Group, e.SetsGroup = graph.SetNode, group, group != "" || oldGroup != ""
	}
	return []graph.Event{e}, nil
}

// ends fills in an edge event. keys returns the maps in which an end's id may be.
func (o *Options) ends(e graph.Event, start, end gjson.Result, keys func(gjson.Result) []gjson.Result, remedy string) (_ []graph.Event, err error) {
	for _, node := range []gjson.Result{start, end} {
		if labels := node.Get("labels"); labels.IsArray() && !contains(labels, o.Label) {
			return nil, nil
		}
	}
	if e.Source, err = o.id(keys(start)...); err == nil {
		e.Target, err = o.id(keys(end)...)
	}
	if err == nil && (e.Source == "" || e.Target == "") {
		err = o.unidentified("an end of a relationship", remedy)
	}
	return []graph.Event{e}, err
}

func (o *Options) edgeEvent(c change, relationship string) (e graph.Event, err error) {
	e = c.stamp
	if e.Op, e.Relationship, e.Existed = graph.Add, relationship, c.operation == 'u'; c.operation == 'd' {
		e.Op = graph.Remove
		return e, nil
	}
	if e.Weight, err = o.weight(c.after.Get("properties")); e.Weight == 0 && property(c.before.Get("properties"), o.Weight).Type == gjson.Number {
		e.Weight = 1 // the weight was taken away
	}
	return e, err
}
