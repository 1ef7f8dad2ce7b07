package files

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
)

// eventTable holds the places of a table's columns, -1 where there is none.
type eventTable struct {
	*table
	source, target, op, id, group, weightAt, version int
	weights                                          *weights
}

func isOp(cell string) bool {
	_, err := native.ParseOp(strings.ToLower(cell))
	return err == nil
}

func openEventTable(text *lines, names Columns) (e *eventTable, err error) {
	e = &eventTable{weightAt: -1}
	e.table, err = sniff(text, shape{isHeader: func(h header) bool {
		source, _ := h.ends(names)
		return source >= 0 || len(h) > 1 && h.find("op") >= 0
	}})
	if err != nil {
		return nil, err
	}
	h := e.header
	e.op, e.id, e.group, e.version = h.find("op", "action", "operation", "event", "eventtype", "type"), h.find("id"), h.find(cmp.Or(names.Group, "group")), h.find("version")
	switch {
	case h == nil && e.columns > 2 && e.any(0, isOp) && names.Source+names.Target == "":
		e.op, e.source, e.target, e.group = 0, 1, 2, 2
	case h == nil && (e.columns > 2 && !e.all(2, startsWithDigit) || len(e.sample) > 0 && width(e.sample[0]) < 2):
		err = errors.New("a table of events needs a header such as op,source,target")
	case e.op >= 0 && h.find("op") < 0 && len(e.sample) > 0 && !e.any(e.op, isOp):
		err = fmt.Errorf("the column %q has none of add, remove, node, remove_node and dismiss; if every row is an add, rename it", h[e.op])
	default:
		if e.source, e.target, err = e.ends(names); err == nil && (e.op == e.source || e.op == e.target || h == nil && e.any(e.source, isOp)) {
			err = errors.New("a table of events needs a source and a target beside its op; pass --source-column and --target-column")
		}
	}
	if names.Weight != "" && err == nil {
		e.weightAt, e.weights, err = e.weight(names.Weight)
	}
	if err != nil {
		return nil, fmt.Errorf("%s line %d is no JSON event, and as a table: %w", e.path, e.first, err)
	}
	return e, nil
}

// startsWithDigit is true of times and dates, in most of their spellings.
func startsWithDigit(cell string) bool { return cell[0] >= '0' && cell[0] <= '9' }

func (t *eventTable) decode(row []string) (e graph.Event, err error) {
	cell := func(i int) string {
		if i < 0 {
			return ""
		}
		return row[i]
	}
	if e.Op, err = native.ParseOp(cmp.Or(strings.ToLower(cell(t.op)), "add")); err != nil {
		return e, err
	}
	if e.Op.OnPair() {
		e.Source, e.Target = cell(t.source), cell(t.target)
	} else {
		e.Source, e.Group, e.SetsGroup = cmp.Or(cell(t.source), cell(t.id)), cell(t.group), cell(t.group) != ""
	}
	if e.Op == graph.Add && cell(t.weightAt) != "" {
		if e.Weight, err = t.weights.parse(cell(t.weightAt)); err != nil {
			return e, err
		}
	}
	if e.Versioned = cell(t.version) != "" && e.Op.OnPair(); e.Versioned {
		if e.Version, err = strconv.ParseInt(cell(t.version), 10, 64); err != nil {
			return e, errors.New("version is not a 64-bit integer")
		}
	}
	return e, e.Validate()
}
