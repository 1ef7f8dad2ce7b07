package neo4j

import (
	"context"
	"fmt"

	"github.com/fairsync/fairsync/graph"
)

const lookupQuery = `UNWIND $pairs AS pair
	MATCH (a:<label>) WHERE a.<id> IN pair[0] MATCH (b:<label>) WHERE b.<id> IN pair[1]
	WITH a, b MATCH (a)-[r:<type>]->(b) RETURN a.<id> AS source, b.<id> AS target, r[$weight] AS weight, elementId(r) AS element
	UNION MATCH (n:<label>)-[r:<type>]-(:<label>) WHERE n.<id> IN $nodes
	RETURN startNode(r).<id> AS source, endNode(r).<id> AS target, r[$weight] AS weight, elementId(r) AS element`

// Lookup returns the part of the graph that some events are about: the edges that they name, and
// all edges of the nodes that they remove. It has no groups.
func (db *DB) Lookup(ctx context.Context, directed bool, events []graph.Event) (*graph.Graph, error) {
	pairs, nodes := []any{}, []any{}
	for _, e := range events {
		if e.Op == graph.RemoveNode {
			nodes = append(nodes, spellings(e.Source)...)
		} else if pairs = append(pairs, []any{spellings(e.Source), spellings(e.Target)}); !directed {
			pairs = append(pairs, []any{spellings(e.Target), spellings(e.Source)})
		}
	}
	l := &loader{schema: db.schema, builder: graph.NewBuilder(graph.Kind{Directed: directed, Weighted: db.schema.Weight != ""})}
	if len(events) == 0 {
		return l.builder.Graph(), nil
	}
	records, err := db.read(ctx, lookupQuery, map[string]any{"pairs": pairs, "nodes": nodes, "weight": db.schema.Weight})
	for i := 0; i < len(records) && err == nil; i++ {
		if l.edge(records[i].Values[:3]) != nil { // a bad weight must not stop the stream
			_ = l.edge(records[i].Values[:2])
		}
	}
	if err != nil {
		return nil, fmt.Errorf("looking up relationships: %w", err)
	}
	return l.builder.Graph(), nil
}
