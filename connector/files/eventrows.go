package files

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
)

// eventColumns holds the places of a CSV's columns, -1 where there is none.
type eventColumns struct {
	header
	comma                                          rune
	source, target, op, id, group, weight, version int
}

// rowDecoder returns the decoder of the rows under a header line.
func rowDecoder(line []byte, names Columns) (connector.Decoder, error) {
	c := &eventColumns{comma: separator(line), weight: -1}
	row, err := c.split(line)
	if err != nil {
		return nil, err
	}
	c.header = newHeader(row)
	if c.source, c.target, err = c.ends(names); err != nil {
		return nil, err
	}
	c.op, c.id, c.group, c.version = c.find("op"), c.find("id"), c.find(cmp.Or(names.Group, "group")), c.find("version")
	if names.Weight != "" {
		if c.weight, err = c.require(names.Weight, "check --weight"); err != nil {
			return nil, err
		}
	}
	for _, name := range []string{"action", "operation", "event", "event_type", "type"} {
		if c.op < 0 && c.find(name) >= 0 {
			return nil, fmt.Errorf("without a column op, every row is an add; rename the column %q to op, or to something else if that is right", name)
		}
	}
	return func(events []graph.Event, _, line []byte) ([]graph.Event, error) {
		e, err := c.decode(line)
		if err != nil {
			return events, err
		}
		return append(events, e), nil
	}, nil
}

func (c *eventColumns) split(line []byte) ([]string, error) {
	if len(line) > maxLineBytes {
		return nil, errLongLine
	}
	if !bytes.ContainsRune(line, '"') {
		return trim(strings.Split(string(line), string(c.comma))), nil
	}
	row, err := newCSV(bytes.NewReader(line), c.comma).Read()
	if err != nil {
		return nil, errors.New("a quote is misplaced or not closed")
	}
	return trim(row), nil
}

func (c *eventColumns) decode(line []byte) (e graph.Event, err error) {
	row, err := c.split(line)
	if err != nil {
		return e, err
	}
	if err := c.fit(row); err != nil {
		return e, err
	}
	if slices.Equal(row[:len(c.header)], c.header) {
		return e, errors.New("the header is repeated")
	}
	cell := func(i int) string {
		if i < 0 {
			return ""
		}
		return row[i]
	}
	if e.Op, err = native.ParseOp(cmp.Or(strings.ToLower(cell(c.op)), "add")); err != nil {
		return e, err
	}
	if e.Op.OnPair() {
		e.Source, e.Target = cell(c.source), cell(c.target)
	} else {
		e.Source, e.Group, e.SetsGroup = cmp.Or(cell(c.source), cell(c.id)), cell(c.group), cell(c.group) != ""
	}
	if e.Op == graph.Add && cell(c.weight) != "" {
		if e.Weight, err = parseWeight(cell(c.weight)); err != nil {
			return e, err
		}
	}
	if e.Versioned = cell(c.version) != "" && e.Op.OnPair(); e.Versioned {
		if e.Version, err = strconv.ParseInt(cell(c.version), 10, 64); err != nil {
			return e, errors.New("version is not a 64-bit integer")
		}
	}
	return e, e.Validate()
}
