package mirror

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/neo4j"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/retry"
	"github.com/fairsync/fairsync/internal/servicetest"
	"github.com/fairsync/fairsync/internal/streamtest"
	"github.com/fairsync/fairsync/migrations"
)

func open(t testing.TB, kind graph.Kind) (m *Mirror, bare *servicetest.Neo4j, label string) {
	bare, label = servicetest.OpenNeo4j(t), servicetest.Name()
	schema := neo4j.Schema{Label: label, Weight: map[bool]string{true: "w"}[kind.Weighted]}
	db, err := neo4j.Connect(t.Context(), neo4j.Config{URI: bare.URI, Password: bare.Password, Schema: schema}, servicetest.Quiet)
	if err == nil {
		t.Cleanup(db.Close)
		_, err = migrations.Apply(t.Context(), bare, "")
	}
	if err != nil {
		t.Fatal(err)
	}
	return &Mirror{DB: db, Directed: kind.Directed, Horizon: 1000, Retry: retry.Policy{Log: servicetest.Quiet, Brief: true}}, bare, label
}

// Each piece of the stream has a mirror of its own, which knows only what the database does.
func TestTheDatabaseFollowsTheEngine(t *testing.T) {
	spareEntries = 0
	for seed, kind := range graphtest.Kinds {
		m, bare, label := open(t, kind)
		if seed%2 == 1 {
			bare.Rows("CREATE (:" + label + " {id: 0})")
		} else {
			bare.Rows("CREATE (:" + label + " {id: '0'})")
		}
		start, r := graph.New(kind), graphtest.Rand(uint64(seed))
		graphtest.Apply(t, start, graph.Event{Op: graph.SetNode, Source: "0"})
		twin, _ := engine.New(start, engine.Options{Metrics: metrics.Settings{Names: []string{"pagerank"}}, Log: servicetest.Quiet})
		var events streamtest.List
		for piece := range 20 {
			for range 1 + r.IntN(80) {
				e := graphtest.Event(r, twin.Graph(), 7)
				if (e.Op == graph.Add || e.Op == graph.Remove) && e.Source != e.Target && piece > 4 {
					e.Versioned, e.Version = r.IntN(2) == 0, int64(len(events)-r.IntN(100))
					if piece > 10 && r.IntN(2) == 0 {
						e.Relationship = strconv.Itoa(r.IntN(2))
					}
				}
				events = append(events, e)
			}
			m.Stream = events
			if err := errors.Join(m.Run(t.Context(), false, nil), twin.Follow(t.Context(), events, true)); err != nil {
				t.Fatal(err)
			}
			stored, err := m.DB.Load(t.Context(), neo4j.LoadOptions{Undirected: !kind.Directed, AllowEmpty: true})
			if err != nil || stored.Dropped().Parallel > 0 {
				t.Fatalf("%+v: %v, or parallel relationships", kind, err)
			}
			graphtest.RequireSame(t, &stored.View, twin.View().Graph)
		}
		if saved, err := m.State(t.Context()); err != nil || saved.Counts != twin.Progress().Counts || saved.Counts.Stale == 0 {
			t.Errorf("the mirror counts %+v, and the engine %+v; %v", saved.Counts, twin.Progress().Counts, err)
		}
		if pages, _ := m.DB.Journal(t.Context(), 0, 100); len(pages) > 4 {
			t.Errorf("the journal has grown to %d pages", len(pages))
		}
	}
}

func TestAFormerOwnerCannotWrite(t *testing.T) {
	m, bare, label := open(t, graph.Kind{})
	former, err := m.DB.Mirror(t.Context(), false)
	m.Stream = streamtest.List{{Op: graph.Add, Source: "a", Target: "b"}}
	if err = errors.Join(err, m.Run(t.Context(), false, nil)); err != nil {
		t.Fatal(err)
	}
	err = former.Write(t.Context(), neo4j.Batch{Events: []graph.Event{{Op: graph.RemoveNode, Source: "a"}}, Limit: time.Minute})
	if position, _ := m.Position(t.Context()); !errors.Is(err, connector.ErrFenced) || position["events"] != 1 || len(bare.Rows("MATCH (n:"+label+") RETURN n")) != 2 {
		t.Errorf("got %v at %v", err, position)
	}
}

// whole delivers its events in chunks as large as Kafka's.
type whole struct{ streamtest.List }

func (w whole) Read(_ context.Context, from connector.Position, _ bool, deliver func(connector.Chunk) error) (err error) {
	for at := int(from["events"]); at < len(w.List) && err == nil; at += 4000 {
		err = deliver(connector.Chunk{Events: slices.Clone(w.List[at:][:4000]), Position: connector.Position{"events": int64(at + 4000)}})
	}
	return err
}

// The bare writes take each batch's adds and then its removes, with no order, position or version to keep.
func BenchmarkMirror(b *testing.B) {
	for _, versioned := range []bool{false, true} {
		b.Run("versioned="+strconv.FormatBool(versioned), func(b *testing.B) {
			community := generate.New(generate.Default(50_000))
			start, events := community.Graph(true), slices.Collect(community.Events(10*batchEvents*2))
			m, bare, _ := open(b, start.Kind())
			other, _, label := open(b, start.Kind())
			if err := errors.Join(m.DB.Import(b.Context(), &start.View, neo4j.ImportOptions{}), other.DB.Import(b.Context(), &start.View, neo4j.ImportOptions{})); err != nil {
				b.Fatal(err)
			}
			for i := range events {
				events[i].Versioned, events[i].Version = versioned && events[i].Op.OnPair(), int64(i)
			}
			var times [2]time.Duration
			for round := range 4 { // by turns, and the first only warms the server up
				if round == 1 {
					times = [2]time.Duration{}
				}
				m.Stream, m.Horizon = whole{events[:(round+1)*len(events)/4]}, 0
				began := time.Now()
				if err := m.Run(b.Context(), false, nil); err != nil {
					b.Fatal(err)
				}
				times[0], began = times[0]+time.Since(began), time.Now()
				for batch := range slices.Chunk(events[round*len(events)/4:][:len(events)/4], batchEvents) {
					rows := map[graph.Op][]any{}
					for _, e := range batch {
						rows[e.Op] = append(rows[e.Op], []any{e.Source, e.Target})
					}
					bare.Rows("UNWIND $0 AS row MERGE (a:"+label+" {id: row[0]}) MERGE (b:"+label+" {id: row[1]}) MERGE (a)-[:FOLLOWS]->(b)", rows[graph.Add])
					bare.Rows("UNWIND $0 AS row MATCH (:"+label+" {id: row[0]})-[r:FOLLOWS]->(:"+label+" {id: row[1]}) DELETE r", rows[graph.Remove])
				}
				times[1] += time.Since(began)
			}
			b.ReportMetric(0.75*float64(len(events))/times[0].Seconds(), "events/s")
			b.ReportMetric(100*times[1].Seconds()/times[0].Seconds(), "%-of-bare")
		})
	}
}
