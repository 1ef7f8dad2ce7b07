package neo4j

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
)

const (
	keptRuns  = 1000 // of each goal
	writeRows = 200
)

const claimGoal = `MERGE (goal:FairsyncGoal {name: $goal}) SET goal.label = $label, goal.epoch = coalesce(goal.epoch, 0) + 1 RETURN goal.epoch`

// Writing to the goal's node locks it, so two writers of a goal take turns.
const beginRun = `MERGE (goal:FairsyncGoal {name: $goal}) SET goal.run = $run, goal.label = $label, goal.standing = $standing
	WITH goal WHERE $epoch IN [0, goal.epoch]
	MERGE (run:FairsyncRun {id: $run})
	SET run.goal = $goal, run.at = $at, run.before = $before, run.after = $after, run.error = $error, run.position = $position,
		run.recommended = $tally.Recommended, run.accepted = $tally.Accepted, run.predictedGain = $tally.Predicted, run.realisedGain = $tally.Realised
	RETURN run.id`

const writeFigures = `MATCH (run:FairsyncRun {id: $run}) WHERE NOT (run)-[:MEASURED]->()
	UNWIND $figures AS figure CREATE (run)-[:MEASURED]->(f:FairsyncFigure) SET f = figure`

const clearSet = `MATCH (:<label>)-[r:RECOMMENDED {goal: $goal}]->() WHERE r.run IS NOT NULL DELETE r`

const clearSeeds = `MATCH (:FairsyncGoal {name: $goal})-[r:SEEDS]->() DELETE r`

// The nodes are fetched once for all rows, which is one scan at worst if ids have
// no index. A row whose source or target is missing drops out.
const findSources = `MATCH (n:<label>) WHERE n.<id> IN $ids WITH collect(n) AS found
	UNWIND $rows AS row
	WITH row, found, head([n IN found WHERE n.<id> IN row.source]) AS source WHERE source IS NOT NULL `

const writeSet = findSources + `
	WITH row, source, head([n IN found WHERE n.<id> IN row.target]) AS target, head([n IN found WHERE n.<id> IN row.replaces | n.<id>]) AS replaces
	WHERE target IS NOT NULL
	CREATE (source)-[:RECOMMENDED {goal: $goal, action: row.action, rank: row.rank, gain: row.gain,
		replaces: coalesce(replaces, row.replaces[0]), run: $origin, createdAt: row.since}]->(target)`

const writeSeeds = findSources + `
	MATCH (goal:FairsyncGoal {name: $goal})
	CREATE (goal)-[:SEEDS {rank: row.rank, gain: row.gain, run: $origin}]->(source)`

const writeAccepted = findSources + `
	MATCH (run:FairsyncRun {id: $run})
	MERGE (run)-[:ACCEPTED {target: row.target[0], gain: row.gain}]->(source)`

const pruneRuns = `MATCH (run:FairsyncRun {goal: $goal}) WHERE run.at IS NOT NULL WITH run ORDER BY run.at DESC SKIP $kept
	WITH run WHERE run.id <> $origin
	OPTIONAL MATCH (run)-[:MEASURED]->(figure:FairsyncFigure) DETACH DELETE run, figure`

// Claim returns a goal's next epoch. From then on, publications of an earlier one fail with connector.ErrFenced.
func (db *DB) Claim(ctx context.Context, goal string) (epoch int64, err error) {
	err = db.write(ctx, 2*lockTime, map[string]any{"goal": goal, "label": db.schema.Label}, func(t *transaction) {
		for _, record := range t.run(claimGoal) {
			epoch, _ = record.Values[0].(int64)
		}
	})
	return epoch, err
}

// Recall returns a goal's last publication, without its graph, or nil.
func (db *DB) Recall(ctx context.Context, goal string) (*connector.Publication, error) {
	records, err := db.read(ctx, "MATCH (goal:FairsyncGoal {name: $goal}) WHERE goal.standing IS NOT NULL RETURN goal.standing", map[string]any{"goal": goal})
	if err != nil || len(records) == 0 {
		return nil, err
	}
	text, _ := records[0].Values[0].(string)
	return connector.DecodePublication([]byte(text))
}

// Publish replaces a goal's RECOMMENDED or SEEDS relationships in one transaction, and
// records the run. It makes DB a connector.Sink.
func (db *DB) Publish(ctx context.Context, p connector.Publication) (skipped int, err error) {
	position, _ := json.Marshal(p.Position) // integers always can be
	standing, err := p.Encode()
	if err != nil {
		return 0, err
	}
	parameters := map[string]any{
		"label": db.schema.Label, "goal": p.Goal, "run": p.Run, "origin": cmp.Or(p.Origin, p.Run), "at": p.Time.UTC(), "position": string(position), "kept": keptRuns,
		"before": p.Result.Before, "after": p.Result.After, "error": p.Result.Error, "epoch": p.Epoch, "standing": string(standing), "figures": figureRows(p.Figures),
	}
	parameters["tally"] = map[string]any{"Recommended": p.Tally.Recommended, "Accepted": p.Tally.Accepted, "Predicted": p.Tally.Predicted, "Realised": p.Tally.Realised}
	if p.Result.Method == "" { // the goal could not be run, so there are no figures
		parameters["before"], parameters["after"], parameters["error"] = nil, nil, nil
	}
	set := p.Result.Recommendations
	err = db.write(ctx, lockTime+time.Duration(len(set))*5*time.Millisecond, parameters, func(t *transaction) {
		t.fence(beginRun)
		for _, cypher := range []string{writeFigures, clearSet, clearSeeds, pruneRuns} {
			t.run(cypher)
		}
		for first := 0; first < len(p.Accepted); first += writeRows {
			parameters["ids"], parameters["rows"] = setRows(p, p.Accepted, first)
			t.run(writeAccepted)
		}
		t.created = 0
		for first := 0; first < len(set); first += writeRows {
			if parameters["ids"], parameters["rows"] = setRows(p, set, first); set[first].Action == algos.Seed {
				t.run(writeSeeds)
			} else {
				t.run(writeSet)
			}
		}
		skipped = len(set) - t.created
	})
	if err != nil {
		return 0, fmt.Errorf("writing to Neo4j: %w", err)
	}
	return skipped, nil
}

func figureRows(figures []connector.Figure) []any {
	rows := []any{}
	for _, f := range figures {
		row := map[string]any{"metric": f.Metric, "value": f.Value, "error": f.Error}
		if f.Group != "" {
			row["group"] = f.Group
		}
		if f.Fair > 0 {
			row["fair"] = f.Fair
		}
		rows = append(rows, row)
	}
	return rows
}

func setRows(p connector.Publication, set []algos.Recommendation, first int) (ids, rows []any) {
	for i := first; i < min(first+writeRows, len(set)); i++ {
		r := set[i]
		source, target, replaces := spellings(r.Source), spellings(r.Target), []any{}
		if r.Replaces != "" {
			replaces = spellings(r.Replaces)
		}
		ids = append(append(append(ids, source...), target...), replaces...)
		rows = append(rows, map[string]any{
			"source": source, "target": target, "replaces": replaces, "action": string(r.Action), "rank": r.Rank, "gain": r.Gain, "since": p.Made(i).UTC(),
		})
	}
	return ids, rows
}
