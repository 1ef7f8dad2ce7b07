package files

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fairsync/fairsync/connector/internal/values"
	"github.com/fairsync/fairsync/graph"
)

func (h header) id() int {
	if i := h.withRole("id"); i >= 0 {
		return i
	}
	return h.find(idNames...)
}

func (l *load) readNodes(file *textFile) error {
	before, text := l.rows, newLines(file)
	defer func() { l.listed = l.rows - before }()
	if first, err := text.peek(1); err == nil && len(first) == 1 && strings.HasPrefix(strings.ToLower(first[0].text), "*vertices") {
		return l.readPartition(text)
	}
	t, err := sniff(text, shape{isHeader: func(h header) bool {
		return h.id() >= 0 || h.find(groupNames...) >= 0 || len(h) > 1 && h.find(l.Columns.Group) >= 0 && !numeric.MatchString(l.Columns.Group)
	}})
	if err != nil {
		return err
	}
	id, group, err := l.nodeColumns(t)
	if err != nil {
		return t.at(t.first, err)
	}
	prefix := ""
	if t.header != nil && l.spaces {
		_, space := t.header.role(id)
		prefix = space + ":"
	}
	if t.header == nil && t.Header == "" && len(t.sample) > 2 {
		l.after = append(l.after, func(g *graph.Graph) {
			if u, ok := g.Find(t.sample[0][id]); ok && g.Edges() > 0 && len(g.Out(u))+len(g.In(u)) == 0 && (g.Group(u) == graph.NoGroup || g.GroupSize(g.Group(u)) == 1) {
				t.warn("the first row is taken for a node; if it is a header, pass --header yes", "line", t.first)
			}
		})
	}
	return t.each(func(row []string) error {
		if row[id] == "" {
			return errors.New("id is missing or empty")
		} else if group < 0 {
			return l.node(prefix+row[id], "")
		}
		return l.node(prefix+row[id], row[group])
	})
}

// nodeColumns returns a group of -1 for a bare list of ids.
func (l *load) nodeColumns(t *table) (id, group int, err error) {
	id, group = t.header.id(), t.header.find(groupNames...)
	if l.Columns.Group != "" {
		if group, err = t.header.named(l.Columns.Group, "--group-column", t.columns); t.header == nil && t.columns == 2 && err != nil {
			group, err = 1, nil
		}
	}
	if id < 0 || id == group {
		if id = 0; group == 0 && t.columns == 1 {
			return 0, 0, errors.New("there is a column of groups, but none of ids")
		} else if group == 0 {
			id = 1
		}
	}
	if group >= 0 || err != nil || t.columns == 1 {
		return id, group, err
	}
	var others []int
	for i := range t.columns {
		if i != id && (t.header == nil || t.columns == 2 || !isCaption(bare(t.header[i]))) {
			others = append(others, i)
		}
	}
	switch label := t.header.withRole("label"); {
	case label >= 0:
		return id, label, nil
	case len(others) != 1 && t.header == nil:
		return 0, 0, errors.New("it is unclear which column has the group; pass --group-column with its place, from 1")
	case len(others) != 1:
		return 0, 0, fmt.Errorf("it is unclear which of %.200q has the group; pass --group-column", []string(t.header))
	case t.columns > 2:
		t.warn("this column is taken for the group; for another, pass --group-column", "column", t.header[others[0]])
	}
	return id, others[0], nil
}

// isCaption reports whether an attribute is only for drawing a node.
func isCaption(name string) bool {
	return slices.Contains([]string{"", "id", "label", "name", "x", "y", "z", "size", "color", "r", "g", "b", "timeset"}, values.Fold(name))
}

// readPartition reads Pajek's list of classes, which has one line for each vertex.
func (l *load) readPartition(text *lines) error {
	vertex := -1
	return text.eachWords(func(words []string) error {
		if vertex++; vertex == 0 {
			return nil
		}
		return l.node(strconv.Itoa(vertex), words[0])
	})
}
