package neo4j

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
)

const (
	keptRuns  = 1000 // of each goal
	writeRows = 200
)

// Writing to the goal's node locks it, so two writers of a goal take turns.
const beginRun = `MERGE (goal:FairsyncGoal {name: $goal}) SET goal.run = $run
	MERGE (run:FairsyncRun {id: $run})
	SET run.goal = $goal, run.at = $at, run.before = $before, run.after = $after, run.error = $error, run.position = $position`

const clearSet = `MATCH (:<label>)-[r:RECOMMENDED {goal: $goal}]->() WHERE r.run IS NOT NULL DELETE r`

const clearSeeds = `MATCH (:FairsyncGoal {name: $goal})-[r:SEEDS]->() DELETE r`

const writeSeeds = `MATCH (goal:FairsyncGoal {name: $goal})
	MATCH (n:<label>) WHERE n.<id> IN $ids WITH goal, collect(n) AS found
	UNWIND $rows AS row
	WITH goal, row, head([n IN found WHERE n.<id> IN row.source]) AS seed WHERE seed IS NOT NULL
	CREATE (goal)-[:SEEDS {rank: row.rank, gain: row.gain, run: $run}]->(seed)`

// The nodes are fetched once for all rows, which is one scan at worst if ids have
// no index. A row whose source or target is missing drops out.
const writeSet = `MATCH (n:<label>) WHERE n.<id> IN $ids WITH collect(n) AS found
	UNWIND $rows AS row
	WITH row, head([n IN found WHERE n.<id> IN row.source]) AS source, head([n IN found WHERE n.<id> IN row.target]) AS target,
		head([n IN found WHERE n.<id> IN row.replaces | n.<id>]) AS replaces
	WHERE source IS NOT NULL AND target IS NOT NULL
	CREATE (source)-[:RECOMMENDED {goal: $goal, action: row.action, rank: row.rank, gain: row.gain,
		replaces: coalesce(replaces, row.replaces[0]), run: $run, createdAt: $at}]->(target)`

const pruneRuns = `MATCH (run:FairsyncRun {goal: $goal}) WITH run ORDER BY run.at DESC SKIP $kept DETACH DELETE run`

// Publish replaces a goal's RECOMMENDED or SEEDS relationships in one transaction, and
// records the run. It makes DB a connector.Sink.
func (db *DB) Publish(ctx context.Context, p connector.Publication) (skipped int, err error) {
	position, err := json.Marshal(p.Position)
	if err != nil {
		return 0, err
	}
	parameters := map[string]any{
		"goal": p.Goal, "run": p.Run, "at": p.Time.UTC(), "position": string(position), "kept": keptRuns,
		"before": p.Result.Before, "after": p.Result.After, "error": p.Result.Error,
	}
	if p.Result.Method == "" { // the goal could not be run, so there are no figures
		parameters["before"], parameters["after"], parameters["error"] = nil, nil, nil
	}
	session := db.session(ctx, neo4j.AccessModeWrite)
	defer func() { _ = session.Close(ctx) }() // the commit has had its answer by then
	var written int
	// A node deleted while the transaction runs is an error that the driver does not retry.
	for range 5 {
		written, err = neo4j.ExecuteWrite(ctx, session, func(tx neo4j.ManagedTransaction) (int, error) {
			return db.swap(ctx, tx, parameters, p.Result.Recommendations)
		})
		if !hasCode(err, "Statement.EntityNotFound") {
			break
		}
	}
	if err != nil {
		return 0, fmt.Errorf("writing to Neo4j: %w", err)
	}
	return len(p.Result.Recommendations) - written, nil
}

func (db *DB) swap(ctx context.Context, tx neo4j.ManagedTransaction, parameters map[string]any, set []algos.Recommendation) (written int, err error) {
	run := func(cypher string) error {
		result, err := tx.Run(ctx, db.names.Replace(cypher), parameters)
		if err != nil {
			return err
		}
		summary, err := result.Consume(ctx)
		if err == nil {
			written += summary.Counters().RelationshipsCreated()
		}
		return err
	}
	for _, cypher := range []string{beginRun, clearSet, clearSeeds, pruneRuns} {
		if err := run(cypher); err != nil {
			return 0, err
		}
	}
	for part := range slices.Chunk(set, writeRows) {
		var ids, rows []any
		for _, r := range part {
			source, target, replaces := spellings(r.Source), spellings(r.Target), []any{}
			if r.Replaces != "" {
				replaces = spellings(r.Replaces)
			}
			ids = slices.Concat(ids, source, target, replaces)
			rows = append(rows, map[string]any{
				"source": source, "target": target, "replaces": replaces, "action": string(r.Action), "rank": r.Rank, "gain": r.Gain,
			})
		}
		parameters["ids"], parameters["rows"] = ids, rows
		write := writeSet
		if part[0].Action == algos.Seed {
			write = writeSeeds
		}
		if err := run(write); err != nil {
			return 0, err
		}
	}
	return written, nil
}
