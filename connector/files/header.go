package files

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fairsync/fairsync/connector/internal/values"
)

// The usual names of columns, as values.Fold gives them, likeliest first.
var (
	idNames     = []string{"id", "nodeid", "node", "userid", "user", "personid", "vertex", "vertexid", "numericid", "key", "name", "username"}
	groupNames  = []string{"group", "groupid", "groupname"}
	weightNames = []string{"weight", "weights", "value", "strength", "count", "probability"}
)

// Columns names the columns of a table, in any case, or gives their places from 1. An empty one is found by its usual names.
type Columns struct {
	Source, Target string
	// Group is also the attribute with the group, in a format that has attributes.
	Group string
	// Weight is empty for an unweighted graph.
	Weight string
}

// header is a table's column names.
type header []string

// typed matches neo4j-admin's name:TYPE(space), and qualified a column of Neo4j Browser such as a.id.
var (
	typed     = regexp.MustCompile(`^(.*):(?i:(id|start_id|end_id|label|type|string|int|long|float|double|boolean))(?:\((.*)\))?$`)
	qualified = regexp.MustCompile(`^[\pL_]\w*\.([\pL_]\w*)$`)
)

// role returns what neo4j-admin takes a column for, and its id space.
func (h header) role(i int) (role, space string) {
	if match := typed.FindStringSubmatch(h[i]); match != nil {
		return strings.ToLower(match[2]), match[3]
	}
	return "", ""
}

func (h header) withRole(role string) int {
	for i := range h {
		if own, _ := h.role(i); own == role {
			return i
		}
	}
	return -1
}

func bare(column string) string {
	if match := typed.FindStringSubmatch(column); match != nil {
		return match[1]
	} else if match := qualified.FindStringSubmatch(column); match != nil {
		return match[1]
	}
	return column
}

// find returns the place of the first of some names that a column has, or -1.
func (h header) find(names ...string) int {
	for _, name := range names {
		for _, same := range []func(string) bool{
			func(column string) bool { return column == name },
			func(column string) bool { return values.Fold(column) == values.Fold(name) },
			func(column string) bool { return values.Fold(bare(column)) == values.Fold(name) },
		} {
			if i := slices.IndexFunc(h, same); i >= 0 && values.Fold(name) != "" {
				return i
			}
		}
	}
	return -1
}

// named finds a column that a flag names, or numbers.
func (h header) named(name, flag string, columns int) (int, error) {
	i := h.find(name)
	if place, err := strconv.Atoi(name); i < 0 && err == nil && place >= 1 && place <= columns {
		return place - 1, nil
	} else if i < 0 && h == nil {
		return 0, fmt.Errorf("no header has the column %q; give %s the column's place, from 1, or check --header", name, flag)
	} else if i < 0 {
		return 0, fmt.Errorf("the header has no column %q for %s; it has %.200q", name, flag, []string(h))
	}
	return i, h.once(i)
}

func (h header) once(i int) error {
	for j, column := range h {
		if j != i && strings.EqualFold(column, h[i]) {
			return fmt.Errorf("the header has two columns %q", column)
		}
	}
	return nil
}

// ends returns the columns that the flags or the usual names make an edge's nodes, or -1.
func (h header) ends(c Columns) (source, target int) {
	if source, target = h.withRole("start_id"), h.withRole("end_id"); min(source, target) >= 0 && c.Source+c.Target == "" {
		return source, target
	}
	for _, usual := range values.EndNames {
		if source, target = h.find(cmp.Or(c.Source, usual[0])), h.find(cmp.Or(c.Target, usual[1])); min(source, target) >= 0 {
			return source, target
		}
	}
	for source, column := range h { // such as a.id and b.id
		if qualified.MatchString(column) && c.Source+c.Target == "" {
			if i := slices.IndexFunc(h[source+1:], func(other string) bool { return other != column && bare(other) == bare(column) }); i >= 0 {
				return source, source + 1 + i
			}
		}
	}
	return -1, -1
}

// ends falls back on the first two columns.
func (t *table) ends(c Columns) (source, target int, err error) {
	if source, target = t.header.ends(c); source < 0 {
		if source, target = 0, 1; c.Source != "" {
			source, err = t.header.named(c.Source, "--source-column", t.columns)
		}
		if c.Target != "" && err == nil {
			target, err = t.header.named(c.Target, "--target-column", t.columns)
		}
		if t.header != nil && t.columns > 2 && c.Source+c.Target == "" {
			err = fmt.Errorf("it is unclear which of %.200q are an edge's ends; pass --source-column and --target-column", []string(t.header))
		}
	} else {
		err = cmp.Or(t.header.once(source), t.header.once(target))
	}
	if err == nil && source == target {
		err = errors.New("the source and the target are the same column")
	} else if err == nil && t.columns < 2 {
		err = errors.New("a row needs a source and a target; check --separator")
	}
	return source, target, err
}

// weight takes the third column of a table without a header for one of a usual name.
func (t *table) weight(name string) (column int, w *weights, err error) {
	column, w = 2, &weights{map[string]string{"point": ".", "comma": ","}[t.Decimal]}
	if t.header != nil || t.columns < 3 || !slices.Contains(weightNames, values.Fold(name)) {
		column, err = t.header.named(name, "--weight", t.columns)
	}
	for _, row := range t.sample {
		if column < len(row) {
			w.learn(spacing.Replace(row[column]))
		}
	}
	return column, w, err
}
