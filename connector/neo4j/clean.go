package neo4j

import (
	"context"
	"fmt"
	"strings"
)

// A Trace is one kind of thing that fairsync has written.
type Trace struct {
	What  string `json:"what"`
	Count int64  `json:"count"`
}

const (
	ownGoals  = "MATCH (goal:FairsyncGoal) WHERE coalesce(goal.label, $label) = $label "
	ownScores = "[key IN keys(x) WHERE key IN ['fairsync_pagerank', 'fairsync_betweenness', 'fairsync_resistance'] OR key STARTS WITH 'fairsync_mass_']"
)

// Each finds x. They are in an order in which they can be removed, and an interrupted removal finished.
var traces = []struct{ what, find, remove string }{
	{"recommendations", ownGoals + "MATCH (:<label>)-[x:RECOMMENDED {goal: goal.name}]->() WHERE x.run IS NOT NULL", "DELETE x"},
	{"figures", ownGoals + "MATCH (:FairsyncRun {goal: goal.name})-[:MEASURED]->(x:FairsyncFigure)", "DETACH DELETE x"},
	{"runs", ownGoals + "MATCH (x:FairsyncRun {goal: goal.name})", "DETACH DELETE x"},
	{"goals", ownGoals + "WITH goal AS x", "DETACH DELETE x"},
	{"dismissals", "MATCH (x:FairsyncDismissal {label: $label})", "DETACH DELETE x"},
	{"journal pages", "MATCH (x:FairsyncJournal) WHERE x.mirror STARTS WITH $mirrors", "DETACH DELETE x"},
	{"mirror positions", "MATCH (x:FairsyncMirror) WHERE x.name STARTS WITH $mirrors", "DETACH DELETE x"},
	{"nodes with scores", "MATCH (x:<label>) WHERE " + ownScores + " <> []", "SET x += $nulls"},
}

// Clean counts what fairsync has written for the label and, if asked to, removes it. Its indexes go
// once no other label needs them. The graph itself stays, even if it was imported or mirrored.
func (db *DB) Clean(ctx context.Context, remove bool) (found []Trace, err error) {
	nulls := map[string]any{}
	keys, err := db.query(ctx, "MATCH (x:<label>) UNWIND "+ownScores+" AS key RETURN DISTINCT key", map[string]any{})
	for _, record := range keys {
		nulls[fmt.Sprint(record.Values[0])] = nil
	}
	parameters := map[string]any{"label": db.schema.Label, "mirrors": mirrorPrefix(db.schema.Label), "nulls": nulls}
	for i := 0; i < len(traces) && err == nil; i++ {
		trace, cypher := Trace{What: traces[i].what}, traces[i].find+" RETURN count(x)"
		if remove {
			cypher = traces[i].find + " WITH x LIMIT 5000 " + traces[i].remove + " RETURN count(*)"
		}
		for more := true; more && err == nil; {
			var count int64
			count, err = db.count(ctx, cypher, parameters)
			trace.Count, more = trace.Count+count, remove && count > 0
		}
		found = append(found, trace)
	}
	if err != nil || !remove {
		return found, err
	}
	dropped, err := db.dropSchema(ctx)
	return append(found, Trace{"indexes and constraints", dropped}), err
}

func (db *DB) count(ctx context.Context, cypher string, parameters map[string]any) (count int64, err error) {
	records, err := db.query(ctx, cypher, parameters)
	for _, record := range records {
		count, _ = record.Values[0].(int64)
	}
	return count, err
}

func (db *DB) dropSchema(ctx context.Context) (dropped int64, err error) {
	if others, err := db.count(ctx, "MATCH (n:FairsyncGoal|FairsyncMirror|FairsyncDismissal) RETURN count(n)", nil); err != nil || others > 0 {
		return 0, err
	}
	if _, err := db.query(ctx, "MATCH (m:FairsyncMigration) DELETE m", nil); err != nil {
		return 0, err
	}
	for _, kind := range []string{"CONSTRAINT", "INDEX"} {
		records, err := db.query(ctx, "SHOW "+kind+` YIELD name, labelsOrTypes WHERE name =~ 'fairsync_[a-z_]+'
			AND (labelsOrTypes[0] STARTS WITH 'Fairsync' OR labelsOrTypes[0] = 'RECOMMENDED') RETURN name`, nil)
		for i := 0; i < len(records) && err == nil; i, dropped = i+1, dropped+1 {
			_, err = db.query(ctx, fmt.Sprintf("DROP %s %s IF EXISTS", kind, records[i].Values[0]), nil)
		}
		if err != nil {
			return dropped, fmt.Errorf("dropping an %s: %w", strings.ToLower(kind), err)
		}
	}
	return dropped, nil
}
