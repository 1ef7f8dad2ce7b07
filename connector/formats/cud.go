package formats

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/fairsync/fairsync/connector/internal/values"
	"github.com/fairsync/fairsync/graph"
)

const cudRemedy = "put it in ids; Neo4j's own ids do not last"

// cudEvent reads the create, update and delete format of Neo4j's sink connector.
func (o *Options) cudEvent(value gjson.Result) (_ []graph.Event, err error) {
	op := strings.ToLower(value.Get("op").Str)
	if !slices.Contains([]string{"create", "merge", "update", "delete"}, op) {
		return nil, errors.New("op is none of create, merge, update and delete")
	}
	if strings.EqualFold(value.Get("type").Str, "node") {
		return o.cudNode(op, value)
	} else if value.Get("rel_type").Str != o.Relationship {
		return nil, nil
	}
	e := graph.Event{Op: graph.Remove, Relationship: identity(value.Get("ids")), Existed: op == "update"}
	if op != "delete" {
		e.Op = graph.Add
		if e.Weight, err = o.weight(value.Get("properties")); err != nil || op == "update" && e.Weight == 0 {
			return nil, err
		}
	}
	return o.ends(e, value.Get("from"), value.Get("to"), ids, cudRemedy)
}

func (o *Options) cudNode(op string, value gjson.Result) ([]graph.Event, error) {
	if labels := value.Get("labels"); labels.IsArray() && !contains(labels, o.Label) {
		return nil, nil
	}
	field := property(value.Get("properties"), o.Group)
	oldID, oldErr := o.id(value.Get("ids"))
	newID, newErr := o.id(value.Get("properties"))
	group, err := values.Group("the group", field)
	e := graph.Event{Op: graph.SetNode, Source: cmp.Or(oldID, newID), Group: group, SetsGroup: field.Exists()}
	switch {
	case cmp.Or(oldErr, newErr, err) != nil:
		return nil, cmp.Or(oldErr, newErr, err)
	case e.Source == "":
		return nil, o.unidentified("a node", cudRemedy)
	case op == "delete":
		e = graph.Event{Op: graph.RemoveNode, Source: e.Source}
	case newID != "" && newID != e.Source:
		return nil, errIDChanged
	case op == "update" && !e.SetsGroup:
		return nil, nil
	}
	return []graph.Event{e}, nil
}

// identity joins the values of a key, in the order of their names.
func identity(key gjson.Result) string {
	var parts []string
	if key.IsObject() {
		key.ForEach(func(name, value gjson.Result) bool {
			parts = append(parts, name.Str+"="+value.Raw)
			return true
		})
	}
	slices.Sort(parts)
	return strings.Join(parts, ",")
}
