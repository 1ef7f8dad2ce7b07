package neo4j

import (
	"context"
	"fmt"

	"github.com/fairsync/fairsync/graph"
)

const importRows = 10_000

// ImportOptions configure an import.
type ImportOptions struct {
	// IntegerIDs stores ids as integers. That is also done if the label's nodes
	// have integer ids already, so that they are matched and not doubled.
	IntegerIDs bool
	// Progress, if set, is told how many nodes and edges have been written.
	Progress func(rows int)
}

// Import merges a graph into the database, so repeating it changes nothing. It
// adds a uniqueness constraint on the id unless that is indexed already.
func (db *DB) Import(ctx context.Context, g *graph.View, options ImportOptions) error {
	ids, err := db.idValues(ctx, g, options.IntegerIDs)
	if err != nil {
		return err
	}
	if err := db.ensureIndex(ctx); err != nil {
		return fmt.Errorf("indexing the ids: %w", err)
	}
	written := 0
	write := func(cypher string, rows []any) ([]any, error) {
		if _, err := db.query(ctx, "UNWIND $rows AS row "+cypher, map[string]any{"rows": rows}); err != nil {
			return nil, fmt.Errorf("importing, after %d rows: %w", written, err)
		}
		if written += len(rows); options.Progress != nil {
			options.Progress(written)
		}
		return rows[:0], nil
	}
	const mergeNode = "MERGE (n:<label> {<id>: row[0]}) SET n.<group> = coalesce(row[1], n.<group>)"
	rows := make([]any, 0, importRows)
	for u := range g.All() {
		row := []any{ids[u], nil}
		if group := g.Group(u); group != graph.NoGroup {
			row[1] = g.GroupName(group)
		}
		if rows = append(rows, row); len(rows) == importRows {
			if rows, err = write(mergeNode, rows); err != nil {
				return err
			}
		}
	}
	if rows, err = write(mergeNode, rows); err != nil {
		return err
	}
	mergeEdge := mergeEdgeStatement(g.Kind())
	for e := range g.AllEdges() {
		if rows = append(rows, []any{ids[e.Source], ids[e.Target], e.Weight}); len(rows) == importRows {
			if rows, err = write(mergeEdge, rows); err != nil {
				return err
			}
		}
	}
	_, err = write(mergeEdge, rows)
	return err
}

func mergeEdgeStatement(kind graph.Kind) string {
	cypher := "MATCH (a:<label> {<id>: row[0]}) MATCH (b:<label> {<id>: row[1]}) MERGE (a)-[r:<type>]-"
	if kind.Directed {
		cypher += ">"
	}
	if cypher += "(b)"; kind.Weighted {
		cypher += " SET r.<weight> = row[2]"
	}
	return cypher
}

// idType reports whether any node has an id, and if so whether that is a number.
func (db *DB) idType(ctx context.Context) (found, integers bool, err error) {
	existing, err := db.read(ctx, "MATCH (n:<label>) WHERE n.<id> IS NOT NULL RETURN n.<id> LIMIT 1", nil)
	if len(existing) == 0 {
		return false, false, err
	}
	_, isString := existing[0].Values[0].(string)
	return true, !isString, nil
}

// idValues returns each node's id as it is to be stored.
func (db *DB) idValues(ctx context.Context, g *graph.View, integers bool) ([]any, error) {
	found, stored, err := db.idType(ctx)
	if err != nil {
		return nil, err
	}
	if found && !stored && integers {
		return nil, fmt.Errorf("nodes labelled %q already have string ids, so integer ones would double them", db.schema.Label)
	}
	integers = integers || stored
	ids := make([]any, g.Slots())
	for u := range g.All() {
		if ids[u] = g.ID(u); integers {
			var ok bool
			if ids[u], ok = asInteger(g.ID(u)); !ok {
				return nil, fmt.Errorf("ids are to be integers, but %.80q is not a plain 64-bit one", g.ID(u))
			}
		}
	}
	return ids, nil
}

func (db *DB) ensureIndex(ctx context.Context) error {
	if indexed, err := db.indexed(ctx); err != nil || indexed {
		return err
	}
	_, err := db.query(ctx, "CREATE CONSTRAINT IF NOT EXISTS FOR (n:<label>) REQUIRE n.<id> IS UNIQUE", nil)
	if hasCode(err, "EquivalentSchemaRuleAlreadyExists") { // another process was quicker
		return nil
	}
	return err
}
