package ledger

import (
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// The twin is a list of relationships, as a database has them. Some were there at the load.
func TestCapturedChangesInAnyOrderGiveTheDatabasesGraph(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		kind, r := rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind"), graphtest.Rand(rapid.Uint64().Draw(t, "seed"))
		var database, events []graph.Event
		build := func() *graph.Graph {
			b := graph.NewBuilder(kind)
			for _, id := range "abc" {
				_ = b.Node(string(id), "")
			}
			for _, e := range database {
				_ = b.Edge(e.Source, e.Target, e.Weight)
			}
			return b.Graph()
		}
		create := func(id int, weight float64) graph.Event {
			ends := r.Perm(3)
			database = append(database, graph.Event{Op: graph.Add, Source: "abc"[ends[0]:][:1], Target: "abc"[ends[1]:][:1], Weight: weight, Relationship: strconv.Itoa(id)})
			return database[len(database)-1]
		}
		for id := range r.IntN(8) {
			create(-1-id, 2)
		}
		g, l := build(), New(kind.Directed, 0, nil)
		l.Repeats = Repeats(g)
		for version := range 24 {
			var e graph.Event
			switch i := r.IntN(1 + len(database)); {
			case i == len(database) || r.IntN(3) == 0:
				e = create(version, float64(1+r.IntN(3)))
			case r.IntN(3) == 0:
				database[i].Weight++
				e = database[i]
				e.Existed = true
			default:
				e = database[i]
				e.Op, e.Weight, database = graph.Remove, 0, slices.Delete(database, i, i+1)
			}
			e.Versioned, e.Version = true, int64(version)
			events = append(events, e)
		}
		events = append(events, events[:5]...) // delivered twice
		r.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		for i, e := range events {
			if i == 12 {
				repeats := l.Repeats
				l = New(kind.Directed, 0, l.List())
				l.Repeats = repeats
			}
			if l.Admit(&g.View, &e) {
				graphtest.Apply(t, g, e)
			}
		}
		graphtest.RequireSame(t, &g.View, &build().View)
	})
}

func TestALateRelationshipDoesNotBringBackItsNode(t *testing.T) {
	g, l := graph.New(graph.Kind{}), New(false, 0, nil)
	l.Admit(&g.View, &graph.Event{Op: graph.RemoveNode, Source: "a", Versioned: true, Version: 9})
	for _, e := range []graph.Event{{Op: graph.Add, Source: "b", Target: "a", Relationship: "1"}, {Op: graph.SetNode, Source: "a"}} {
		if e.Versioned, e.Version = true, 8; l.Admit(&g.View, &e) {
			t.Errorf("%+v was admitted", e)
		}
	}
}
