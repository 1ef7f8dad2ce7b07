package neo4j

import (
	"context"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/servicetest"
	"github.com/fairsync/fairsync/migrations"
)

func connect(t testing.TB, n *servicetest.Neo4j, schema Schema) *DB {
	t.Helper()
	db, err := Connect(context.Background(), Config{URI: n.URI, Password: n.Password, Schema: schema}, servicetest.Quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(db.Close)
	return db
}

func TestImportAndLoadUnderOddNames(t *testing.T) {
	n := servicetest.OpenNeo4j(t)
	for _, kind := range []graph.Kind{{Directed: true}, {Weighted: true}} {
		schema := Schema{Label: servicetest.Name() + "`) DETACH DELETE n //", Relationship: "is <id> of", ID: "the `id`", Group: "$größe"}
		if kind.Weighted {
			schema.Weight = "w'"
		}
		db, want := connect(t, n, schema), graph.New(kind)
		graphtest.Churn(t, graphtest.Rand(1), want, 30, 300)
		graphtest.Apply(t, want, graph.Event{Op: graph.Add, Source: `'}) \u0060 "`, Target: "007"})
		for range 2 {
			if err := db.Import(t.Context(), &want.View, ImportOptions{}); err != nil {
				t.Fatal(err)
			}
		}
		got, err := db.Load(t.Context(), LoadOptions{Undirected: !kind.Directed})
		if err != nil || got.Dropped().Parallel > 0 {
			t.Fatalf("error %v, or a repeated import doubled the edges", err)
		}
		graphtest.RequireSame(t, &got.View, &want.View)
	}
}

func TestLoadTakesPropertiesAsTheyAre(t *testing.T) {
	n, label := servicetest.OpenNeo4j(t), servicetest.Name()
	n.Rows(strings.ReplaceAll(`CREATE (a:L {id: 9007199254740993, group: true}), (b:L {id: 'b', group: 2}), (c:L {id: 3.0}), (x:L), (o:Other {id: 'o'}),
		(a)-[:FOLLOWS {w: 2}]->(b), (a)-[:FOLLOWS {w: 0.5}]->(b), (b)-[:FOLLOWS]->(c), (c)-[:FOLLOWS]->(c),
		(x)-[:FOLLOWS]->(a), (a)-[:FOLLOWS]->(o), (c)-[:LIKES]->(a)`, ":L ", ":"+label+" ") + " SET x:" + label + " REMOVE x:L")
	g, err := connect(t, n, Schema{Label: label, Weight: "w"}).Load(t.Context(), LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	want := []string{`edge "9007199254740993" "b" 2.5`, `edge "b" "3" 1`, `node "3" ""`, `node "9007199254740993" "true"`, `node "b" "2"`}
	if got := graphtest.Describe(&g.View); !reflect.DeepEqual(got, want) || g.Dropped() != (graph.Dropped{SelfLoops: 1, Parallel: 1}) {
		t.Errorf("got %v, dropped %+v", got, g.Dropped())
	}
	for want, schema := range map[string]Schema{
		"--label":                         {Label: label + "x"},
		"--relationship":                  {Label: label, Relationship: "KNOWS"},
		"--id-property":                   {Label: label, ID: "key"},
		"--weight":                        {Label: label, Weight: "cost"},
		"neither a string nor an integer": {Label: label, ID: "group"},
	} {
		if _, err := connect(t, n, schema).Load(t.Context(), LoadOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestNamesAndAddressesThatAreRefusedUnseen(t *testing.T) {
	for want, c := range map[string]Config{
		"backslash":                  {URI: "bolt://127.0.0.1", Schema: Schema{Label: `a\u0060`}},
		"without a user or password": {URI: "bolt://me:secret@127.0.0.1"},
	} {
		if _, err := Connect(t.Context(), c, servicetest.Quiet); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// people is five nodes, whose ids are integers but for "x".
type people struct {
	*servicetest.Neo4j
	db    *DB
	label string
}

func newPeople(t *testing.T) people {
	p := people{Neo4j: servicetest.OpenNeo4j(t), label: servicetest.Name()}
	p.Rows("UNWIND [1, 2, 3, 4, 'x'] AS id CREATE (:" + p.label + " {id: id})")
	p.db = connect(t, p.Neo4j, Schema{Label: p.label})
	if _, err := migrations.Apply(t.Context(), p.db.driver, ""); err != nil {
		t.Fatal(err)
	}
	return p
}

// publish takes each rewiring as three characters: source, target, replaced.
func (p people) publish(goal, run string, rewirings ...string) (int, error) {
	publication := connector.Publication{Goal: p.label + goal, Run: p.label + run, Time: time.Now()}
	for i, r := range rewirings {
		publication.Result.Recommendations = append(publication.Result.Recommendations,
			algos.Recommendation{Rank: i + 1, Action: algos.Rewire, Source: r[:1], Target: r[1:2], Replaces: r[2:], Gain: 0.5})
	}
	return p.db.Publish(context.Background(), publication)
}

func (p people) set() [][]any {
	return p.Rows("MATCH (a:" + p.label + ")-[r:RECOMMENDED]->(b) RETURN a.id, b.id, r.replaces ORDER BY r.goal, r.rank")
}

func TestPublishReplacesOnlyItsGoalsSet(t *testing.T) {
	p := newPeople(t)
	p.Rows("MATCH (a:"+p.label+" {id: 4}), (b:"+p.label+" {id: 3}) CREATE (a)-[:RECOMMENDED {goal: $0, rank: 9}]->(b)", p.label+"a")
	_, _ = p.publish("a", "1", "123", "234")
	_, _ = p.publish("b", "2", "312")
	for range 2 {
		if skipped, err := p.publish("a", "3", "1x2", "912", "21?"); skipped != 1 || err != nil {
			t.Fatalf("skipped %d, error %v", skipped, err)
		}
	}
	want := [][]any{{int64(1), "x", int64(2)}, {int64(2), int64(1), "?"}, {int64(4), int64(3), nil}, {int64(3), int64(1), int64(2)}}
	if got := p.set(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if runs := p.Rows("MATCH (r:FairsyncRun {goal: $0}) RETURN r.id", p.label+"a"); len(runs) != 2 {
		t.Errorf("the runs are %v", runs)
	}
}

func TestANodeDeletedDuringTheWriteDoesNotFailIt(t *testing.T) {
	p, ctx := newPeople(t), t.Context()
	_, _ = p.publish("a", "1", "342")
	session := p.NewSession(ctx, neo4j.SessionConfig{})
	defer func() { _ = session.Close(ctx) }()
	deletion, err := session.BeginTransaction(ctx)
	if err != nil {
		t.Fatal(err)
	}
	if result, err := deletion.Run(ctx, "MATCH (n:"+p.label+" {id: 2}) DETACH DELETE n", nil); err != nil {
		t.Fatal(err)
	} else if _, err := result.Consume(ctx); err != nil {
		t.Fatal(err)
	}
	outcome := make(chan string)
	go func() { outcome <- fmt.Sprint(p.publish("a", "2", "134", "123")) }()
	servicetest.Eventually(t, "the write waits for the deletion", func() bool {
		return len(p.Rows("SHOW TRANSACTIONS YIELD status, currentQuery WHERE status STARTS WITH 'Blocked' AND currentQuery CONTAINS $0 RETURN status", p.label)) > 0
	})
	if got := p.set(); len(got) != 1 || got[0][0] != int64(3) {
		t.Errorf("half way through the swap, a reader sees %v", got)
	}
	if err := deletion.Commit(ctx); err != nil {
		t.Fatal(err)
	}
	if got := <-outcome; got != "1 <nil>" || len(p.set()) != 1 || p.set()[0][0] != int64(1) {
		t.Errorf("got %s, and the set %v", got, p.set())
	}
}

func TestOldRunsArePruned(t *testing.T) {
	p := newPeople(t)
	p.Rows("UNWIND range(1, $1) AS i CREATE (:FairsyncRun {id: $0 + i, goal: $0, at: datetime({epochSeconds: i})})", p.label+"a", keptRuns+5)
	_, err := p.publish("a", "new")
	if got := p.Rows("MATCH (r:FairsyncRun {goal: $0}) RETURN count(r), min(r.at).epochSeconds", p.label+"a"); err != nil || got[0][0] != int64(keptRuns) || got[0][1] != int64(7) {
		t.Errorf("got %v, %v", got, err)
	}
}
