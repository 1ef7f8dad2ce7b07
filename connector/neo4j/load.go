package neo4j

import (
	"context"
	"errors"
	"fmt"

	"github.com/fairsync/fairsync/graph"
)

const (
	nodesQuery         = "MATCH (n:<label>) RETURN n.<id> AS id, n.<group> AS label"
	edgesQuery         = "MATCH (a:<label>)-[:<type>]->(b:<label>) RETURN a.<id>, b.<id>"
	weightedEdgesQuery = "MATCH (a:<label>)-[r:<type>]->(b:<label>) RETURN a.<id>, b.<id>, r.<weight>"
)

// LoadOptions configure a load.
type LoadOptions struct {
	Undirected bool
	// AllowEmpty accepts a label or a type that matches nothing, which is otherwise
	// taken for a mistake.
	AllowEmpty bool
	// Again leaves out the warnings, which an earlier load has given.
	Again bool
	// Progress, if set, is told now and then how many rows have been read.
	Progress func(rows int)
}

type loader struct {
	LoadOptions
	schema                   Schema
	builder                  *graph.Builder
	nodes, nameless          int
	relationships, unweighed int
}

// Load streams the graph out of the database. Nodes without an id are left out,
// with a warning. A relationship without the weight property weighs 1.
func (db *DB) Load(ctx context.Context, options LoadOptions) (*graph.Graph, error) {
	s := db.schema
	kind := graph.Kind{Directed: !options.Undirected, Weighted: s.Weight != ""}
	l := &loader{LoadOptions: options, schema: s, builder: graph.NewBuilder(kind)}
	if err := db.stream(ctx, nodesQuery, l.node); err != nil {
		return nil, fmt.Errorf("loading nodes labelled %q: %w", s.Label, err)
	}
	if l.nodes == 0 && !l.AllowEmpty {
		return nil, fmt.Errorf("no node in Neo4j has the label %q; check --label, or pass --allow-empty", s.Label)
	}
	if l.nodes > 0 && l.nameless == l.nodes {
		return nil, fmt.Errorf("no node labelled %q has the property %q; check --id-property", s.Label, s.ID)
	}
	query := edgesQuery
	if kind.Weighted {
		query = weightedEdgesQuery
	}
	if err := db.stream(ctx, query, l.edge); err != nil {
		return nil, fmt.Errorf("loading relationships of type %q: %w", s.Relationship, err)
	}
	if l.relationships == 0 && !l.AllowEmpty {
		return nil, fmt.Errorf("no relationship of type %q joins two nodes labelled %q; check --relationship, or pass --allow-empty", s.Relationship, s.Label)
	}
	if l.relationships > 0 && l.unweighed == l.relationships && !l.AllowEmpty {
		return nil, fmt.Errorf("no relationship of type %q has the property %q; check --weight", s.Relationship, s.Weight)
	}
	if l.nameless > 0 && !l.Again {
		db.log.Warn("nodes without an id are left out, with their relationships", "nodes", l.nameless, "property", s.ID)
	}
	if l.unweighed > 0 && !l.Again {
		db.log.Warn("relationships without a weight weigh 1", "relationships", l.unweighed, "property", s.Weight)
	}
	return l.builder.Graph(), nil
}

func (l *loader) count(counter *int) {
	if *counter++; *counter%(1<<14) == 0 && l.Progress != nil {
		l.Progress(l.nodes + l.relationships)
	}
}

func (l *loader) id(value any) (string, error) {
	id, ok := text(value)
	if !ok {
		return "", fmt.Errorf("property %q holds %v, which is neither a string nor an integer", l.schema.ID, value)
	}
	return id, nil
}

func (l *loader) node(row []any) error {
	l.count(&l.nodes)
	id, err := l.id(row[0])
	if id == "" {
		l.nameless++
		return err
	}
	group, ok := text(row[1])
	if flag, isBool := row[1].(bool); isBool {
		group, ok = fmt.Sprint(flag), true
	}
	if !ok {
		err = fmt.Errorf("property %q is no string, integer or boolean", l.schema.Group)
	} else {
		err = l.builder.Node(id, group)
	}
	if err != nil {
		return fmt.Errorf("node %.80q: %w", id, err)
	}
	return nil
}

func (l *loader) edge(row []any) error {
	source, err := l.id(row[0])
	if source == "" {
		return err
	}
	target, err := l.id(row[1])
	if target == "" {
		return err
	}
	l.count(&l.relationships)
	weight := 1.0
	if len(row) > 2 {
		switch value := row[2].(type) {
		case nil:
			l.unweighed++
		case int64:
			weight = float64(value)
		case float64:
			weight = value
		default:
			err = errors.New("the weight is not a number")
		}
	}
	if err == nil {
		err = l.builder.Edge(source, target, weight)
	}
	if err != nil {
		return fmt.Errorf("from %.80q to %.80q: %w", source, target, err)
	}
	return nil
}
