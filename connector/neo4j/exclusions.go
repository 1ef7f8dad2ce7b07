package neo4j

import (
	"context"
	"fmt"
	"slices"

	"github.com/fairsync/fairsync/algos"
)

// Dismissals are nodes of their own, so that they outlast the people they name.
const mergeDismissal = `MERGE (:FairsyncDismissal {label: $label, source: row[0], target: row[1]})`

// Dismiss stores pairs that are never to be recommended.
func (db *DB) Dismiss(ctx context.Context, pairs []algos.Exclusion) error {
	for part := range slices.Chunk(pairs, importRows) {
		var rows []any
		for _, pair := range part {
			rows = append(rows, []any{pair.Source, pair.Target})
		}
		if err := db.write(ctx, 2*lockTime, map[string]any{"label": db.schema.Label}, func(t *transaction) { t.each(rows, mergeDismissal) }); err != nil {
			return fmt.Errorf("storing dismissals: %w", err)
		}
	}
	return nil
}

// Dismissals returns those pairs, whoever stored them.
func (db *DB) Dismissals(ctx context.Context) ([]algos.Exclusion, error) {
	return db.exclusions(ctx, "MATCH (d:FairsyncDismissal {label: $label}) WHERE d.target IS NOT NULL RETURN d.source, d.target")
}

// Restrictions returns the nodes that have opted out, and both directions of each block.
func (db *DB) Restrictions(ctx context.Context) (all []algos.Exclusion, err error) {
	if db.schema.Blocks != "" {
		if all, err = db.exclusions(ctx, "MATCH (a:<label>)-[:<blocks>]-(b:<label>) WHERE b.<id> IS NOT NULL RETURN a.<id>, b.<id>"); err != nil {
			return nil, err
		}
	}
	if db.schema.OptOut == "" {
		return all, nil
	}
	// In doubt, a person has opted out.
	nodes, err := db.exclusions(ctx, "MATCH (n:<label>) WHERE NOT n.<optout> IN [false, 0, '', 'false', 'no'] RETURN n.<id>, null")
	return append(all, nodes...), err
}

func (db *DB) exclusions(ctx context.Context, cypher string) (all []algos.Exclusion, err error) {
	err = db.stream(ctx, cypher, func(row []any) error {
		source, _ := text(row[0])
		if target, ok := text(row[1]); ok && source != "" {
			all = append(all, algos.Exclusion{Source: source, Target: target})
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("reading who is not to be recommended: %w", err)
	}
	return all, nil
}
