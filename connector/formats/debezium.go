package formats

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/tidwall/gjson"

	"github.com/fairsync/fairsync/connector/internal/values"
	"github.com/fairsync/fairsync/graph"
)

var errNoColumns = errors.New("the row's columns do not show which are the ends; name them with --source-column and --target-column, or skip its table with --table")

// rowEvent reads a Debezium event, or the bare row that its ExtractNewRecordState leaves.
func (o *Options) rowEvent(key, value gjson.Result) ([]graph.Event, error) {
	op, before, after, table := value.Get("op").Str, value.Get("before"), value.Get("after"), value.Get("source.table")
	if !before.Exists() && !after.Exists() && !value.Get("source").IsObject() {
		if op, after, table = cmp.Or(value.Get("__op").Str, "c"), value, value.Get("__table"); op == "d" || value.Get("__deleted").Bool() {
			op, before = "d", value
		}
	}
	if op == "m" || o.Table != "" && table.Exists() && table.Str != o.Table {
		return nil, nil
	}
	old, err := o.row(graph.Remove, key, before)
	// Without the whole old row, PostgreSQL sends nothing for the other columns, or zeros.
	named := err == nil && old.Source != "" && old.Target != "" && (old.Source != "0" || old.Target != "0")
	switch op {
	case "t":
		return nil, errors.New("a truncate names no rows; load the graph again")
	case "d":
		if !named {
			return nil, errors.New("a delete does not name its ends; set REPLICA IDENTITY FULL on the table, or check --source-column and --target-column")
		}
		return []graph.Event{old}, nil
	case "c", "r", "u":
		e, err := o.row(graph.Add, key, after)
		if e.Existed = op != "c"; named && (old.Source != e.Source || old.Target != e.Target) {
			e.Existed = false
			return []graph.Event{old, e}, err
		}
		return []graph.Event{e}, err
	}
	return nil, errors.New("op is none of c, r, u, d, t and m")
}

// rowTombstone repeats a delete, and is all that compaction leaves of one. Of a surrogate key it says nothing.
func (o *Options) rowTombstone(key gjson.Result) ([]graph.Event, error) {
	e, err := o.row(graph.Remove, key, key)
	if errors.Is(err, errNoColumns) {
		return nil, nil
	}
	return []graph.Event{e}, err
}

func (o *Options) row(op graph.Op, key, row gjson.Result) (e graph.Event, err error) {
	source, target, ok := o.columns(row)
	if !ok {
		return e, errNoColumns
	}
	if e.Source, err = values.ID("source", &source); err == nil {
		e.Target, err = values.ID("target", &target)
	}
	if e.Op = op; err == nil && op == graph.Add && o.Weight != "" {
		weight := member(row, o.Weight)
		if number, failed := strconv.ParseFloat(weight.Str, 64); failed == nil {
			weight = gjson.Result{Type: gjson.Number, Num: number}
		}
		if e.Weight, err = values.Weight(&weight); err != nil {
			err = fmt.Errorf("%w; a decimal column needs decimal.handling.mode=double", err)
		}
	}
	// If the ends are the key, a directed edge has only the one row.
	_, _, keyed := o.columns(key)
	if e.Relationship = cmp.Or(identity(key), row.Get("id").Raw); e.Relationship == "" || keyed && len(key.Map()) == 2 {
		e.Relationship = strconv.FormatBool(e.Source < e.Target)
		if o.Directed {
			e.Relationship = ""
		}
	}
	return e, err
}

func (o *Options) columns(row gjson.Result) (source, target gjson.Result, ok bool) {
	if !row.IsObject() {
		return source, target, false
	}
	cells := map[string]gjson.Result{}
	row.ForEach(func(name, value gjson.Result) bool {
		cells[values.Fold(name.Str)] = value
		return true
	})
	for _, usual := range values.EndNames {
		source, target = cells[cmp.Or(values.Fold(o.Source), usual[0])], cells[cmp.Or(values.Fold(o.Target), usual[1])]
		if source.Exists() && target.Exists() {
			return source, target, true
		}
	}
	return source, target, false
}
