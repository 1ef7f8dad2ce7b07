package engine

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/servicetest"
	"github.com/fairsync/fairsync/internal/streamtest"
)

type list = streamtest.List

var options = Options{Log: servicetest.Quiet, Metrics: metrics.Settings{Names: []string{"pagerank"}, Live: true}}

func followed(t graphtest.Fataler, g *graph.Graph, o Options, events list) *Engine {
	t.Helper()
	e, err := New(g, o)
	if err == nil {
		err = e.Follow(context.Background(), events, true)
	}
	if err != nil {
		t.Fatalf("%v", err)
	}
	return e
}

func TestEveryViewIsTheStreamAtItsPosition(t *testing.T) {
	twin, r := graph.New(graph.Kind{Directed: true}), graphtest.Rand(1)
	events, history := make(list, 3000), []*graph.View{twin.Snapshot()}
	for i := range events {
		events[i] = graphtest.Event(r, &twin.View, 20)
		graphtest.Apply(t, twin, events[i])
		history = append(history, twin.Snapshot())
	}
	for _, batchSize := range []int{1, 7, 100} {
		o := options
		o.BatchSize = batchSize
		e, _ := New(graph.New(twin.Kind()), o)
		var writer sync.WaitGroup
		writer.Go(func() { _ = e.Follow(t.Context(), events, true) })
		for at := int64(0); at < int64(len(events)); {
			view := e.View()
			at = view.Position["events"]
			if graphtest.RequireSame(t, view.Graph, history[at]); view.Graph.Nodes() == 0 {
				continue
			}
			walks, reading, distance := graphtest.DenseWalks(t, view.Graph, 0.15), view.Metrics["pagerank"], 0.0
			for u := range view.Graph.All() {
				distance += math.Abs(reading.Columns()[0].Values[u] - walks.Rank(u))
			}
			if distance > reading.Summary().(metrics.PageRank).Error {
				t.Fatalf("at %d PageRank is off by %v", at, distance)
			}
		}
		writer.Wait()
	}
}

// Versions make the order irrelevant, also with a restart in the middle.
func TestVersionedEventsInAnyOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		kind, r := rapid.SampledFrom(graphtest.Kinds[:2]).Draw(t, "kind"), graphtest.Rand(rapid.Uint64().Draw(t, "seed"))
		start := func() *graph.Graph {
			g := graph.New(kind)
			graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: "a", Target: "b"}, graph.Event{Op: graph.SetNode, Source: "c"})
			return g
		}
		events, want := make(list, 40), start()
		for i := range events {
			events[i] = graph.Event{
				Op: graph.Add + graph.Op(r.IntN(2)), Source: string(rune('a' + r.IntN(3))), Target: string(rune('a' + r.IntN(3))),
				Versioned: true, Version: int64(i),
			}
		}
		graphtest.Apply(t, want, events...)
		r.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
		resumed, _ := Resume(followed(t, start(), options, events[:r.IntN(40)]).State(), options)
		if err := resumed.Follow(context.Background(), events, true); err != nil {
			t.Fatal(err)
		}
		view := resumed.View()
		if graphtest.RequireSame(t, view.Graph, &want.View); view.Counts.Applied+view.Counts.Stale != 40 {
			t.Fatalf("the counts are %+v", view.Counts)
		}
	})
}

func TestRemovedVersionsAreForgottenAtTheHorizon(t *testing.T) {
	event := func(op graph.Op, target string, version int64) graph.Event {
		return graph.Event{Op: op, Source: "s", Target: target, Versioned: true, Version: version}
	}
	o := options
	o.VersionHorizon = 2
	e := followed(t, graph.New(graph.Kind{}), o, list{
		event(graph.Add, "a", 5), {Op: graph.RemoveNode, Source: "a"}, event(graph.Remove, "b", 5), event(graph.Remove, "c", 5),
		event(graph.Add, "a", 1), event(graph.Add, "b", 1), event(graph.Add, "c", 1),
	})
	if got, want := graphtest.Describe(e.View().Graph), []string{`edge "a" "s" 1`, `node "a" ""`, `node "s" ""`}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
