package neo4j

import (
	"context"
	"fmt"
	"strings"
)

// scorePrefix starts the name of every property that fairsync puts on the user's nodes.
const scorePrefix = "fairsync_"

// Scores are some of one node's, by name. A nil value takes the score away.
type Scores struct {
	ID     string
	Values map[string]any
}

// ReadScores calls each for every node that has any.
func (db *DB) ReadScores(ctx context.Context, each func(id, name string, value float64)) error {
	cypher := "MATCH (n:<label>) UNWIND [key IN keys(n) WHERE key STARTS WITH '" + scorePrefix + "'] AS key RETURN n.<id>, key, n[key]"
	return db.stream(ctx, cypher, func(row []any) error {
		id, _ := text(row[0])
		name, _ := row[1].(string)
		if value, ok := row[2].(float64); ok {
			each(id, strings.TrimPrefix(name, scorePrefix), value)
		}
		return nil
	})
}

// WriteScores sets fairsync_* properties in one transaction. Nodes that the database lacks are passed over.
func (db *DB) WriteScores(ctx context.Context, batch []Scores) error {
	var ids []any
	byID := map[string]any{}
	for _, s := range batch {
		properties := map[string]any{}
		for name, value := range s.Values {
			properties[scorePrefix+name] = value
		}
		ids, byID[s.ID] = append(ids, spellings(s.ID)...), properties
	}
	// One lookup for the whole batch is one scan at worst, if ids have no index.
	const cypher = `MATCH (n:<label>) WHERE n.<id> IN $ids SET n += coalesce($scores[toString(n.<id>)], $scores[toString(toInteger(n.<id>))])`
	if err := db.write(ctx, 2*lockTime, map[string]any{"ids": ids, "scores": byID}, func(t *transaction) { t.run(cypher) }); err != nil {
		return fmt.Errorf("writing scores to Neo4j: %w", err)
	}
	return nil
}
