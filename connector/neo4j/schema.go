package neo4j

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Schema names the user's own label, type and properties. An empty name is the default.
type Schema struct {
	Label        string // "Person"
	Relationship string // "FOLLOWS"
	ID           string // "id"
	Group        string // "group"
	Weight       string // none: the graph is unweighted
	// Blocks is a type of relationship that rules out a pair, and OptOut a property that rules out a node.
	Blocks, OptOut string
}

func (s Schema) withDefaults() Schema {
	s.Label, s.Relationship = cmp.Or(s.Label, "Person"), cmp.Or(s.Relationship, "FOLLOWS")
	s.ID, s.Group = cmp.Or(s.ID, "id"), cmp.Or(s.Group, "group")
	return s
}

// replacer fills the <placeholders> of a statement with quoted names, in one pass.
// Names cannot be parameters, since Neo4j 5 would then use no index.
func (s Schema) replacer() (*strings.Replacer, error) {
	var pairs []string
	for _, n := range [][2]string{{"label", s.Label}, {"type", s.Relationship}, {"id", s.ID}, {"group", s.Group}, {"weight", s.Weight}, {"blocks", s.Blocks}, {"optout", s.OptOut}} {
		// Cypher decodes \u0060 inside a quoted name, where it would act as a backtick.
		if strings.ContainsFunc(n[1], func(r rune) bool { return r == '\\' || unicode.IsControl(r) }) || !utf8.ValidString(n[1]) {
			return nil, fmt.Errorf("the %s name %q has a backslash or a control character, which Cypher cannot quote safely", n[0], n[1])
		}
		pairs = append(pairs, "<"+n[0]+">", "`"+strings.ReplaceAll(n[1], "`", "``")+"`")
	}
	return strings.NewReplacer(pairs...), nil
}

// text returns an id or a group as fairsync holds it, and "" for null. Whole
// floats count as integers, since some drivers store every number so.
func text(value any) (string, bool) {
	switch v := value.(type) {
	case nil:
		return "", true
	case string:
		return v, true
	case int64:
		return strconv.FormatInt(v, 10), true
	case float64:
		return strconv.FormatInt(int64(v), 10), v == math.Trunc(v) && math.Abs(v) <= 1<<53
	}
	return "", false
}

// asInteger returns an id's number, if text would give the id back from it.
func asInteger(id string) (int64, bool) {
	n, err := strconv.ParseInt(id, 10, 64)
	return n, err == nil && strconv.FormatInt(n, 10) == id
}

// spellings returns the property values that stand for an id.
func spellings(id string) []any {
	if n, ok := asInteger(id); ok {
		return []any{id, n}
	}
	return []any{id}
}

// indexed reports whether nodes can be found by id without a scan.
func (db *DB) indexed(ctx context.Context) (bool, error) {
	records, err := db.read(ctx, `SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties
		WHERE entityType = 'NODE' AND labelsOrTypes = [$label] AND properties = [$id] RETURN entityType`,
		map[string]any{"label": db.schema.Label, "id": db.schema.ID})
	return len(records) > 0, err
}
