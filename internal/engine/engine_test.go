package engine

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// list is a stream of events in memory, five to a chunk.
type list []graph.Event

func (list) Name() string { return "a list" }

func (l list) Read(ctx context.Context, from connector.Position, follow bool, deliver func(connector.Chunk) error) error {
	at := from["events"]
	for events := range slices.Chunk(l[at:], 5) {
		at += int64(len(events))
		if err := deliver(connector.Chunk{Events: events, Position: connector.Position{"events": at}}); err != nil {
			return err
		}
	}
	if err := deliver(connector.Chunk{CaughtUp: true}); err != nil || !follow {
		return err
	}
	<-ctx.Done()
	return ctx.Err()
}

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

// recorder is a sink that can be made to fail.
type recorder struct {
	sync.Mutex
	runs    []connector.Publication
	failure error
}

func (r *recorder) Publish(_ context.Context, p connector.Publication) (int, error) {
	r.Lock()
	defer r.Unlock()
	r.runs = append(r.runs, p)
	return 0, r.failure
}

func publisher(t *testing.T, sinks ...connector.Sink) *Publisher {
	goal, err := goals.New("g", "pagerank", nil, map[string]string{"budget": "2", "target": "1"})
	if err != nil {
		t.Fatal(err)
	}
	return &Publisher{Goals: []*goals.Goal{goal}, Sinks: sinks, Log: servicetest.Quiet}
}

func TestAFailedSinkGetsTheSameRunAgainAndAnUnchangedGraphNothing(t *testing.T) {
	sound, broken := &recorder{}, &recorder{failure: errors.New("down")}
	p, e := publisher(t, broken, sound), followed(t, generate.New(generate.Default(60)).Graph(true), options, nil)
	if err := p.Publish(t.Context(), e.View()); !errors.Is(err, broken.failure) {
		t.Fatalf("got %v", err)
	}
	broken.failure = nil
	if err := errors.Join(p.Publish(t.Context(), e.View()), p.Publish(t.Context(), e.View())); err != nil {
		t.Fatal(err)
	}
	if len(sound.runs) != 1 || len(broken.runs) != 2 || broken.runs[1].Run != sound.runs[0].Run {
		t.Errorf("the sinks got %d and %d runs", len(sound.runs), len(broken.runs))
	}
}

func TestAGoalThatLosesItsGroupWithdrawsItsSet(t *testing.T) {
	sink := &recorder{}
	p := publisher(t, sink)
	full := followed(t, generate.New(generate.Default(60)).Graph(true), options, nil).View()
	empty := &View{Graph: graph.New(graph.Kind{}).Snapshot(), Revision: 1}
	if err := errors.Join(p.Publish(t.Context(), full), p.Publish(t.Context(), empty)); err != nil {
		t.Fatal(err)
	}
	if len(sink.runs) != 2 || len(sink.runs[1].Result.Recommendations) > 0 || sink.runs[1].Result.Stopped == "" {
		t.Errorf("the sink got %+v", sink.runs)
	}
}

func TestADismissedPairStaysAwayAfterARestart(t *testing.T) {
	top := func(e *Engine) algos.Recommendation {
		p := publisher(t)
		if err := p.Publish(t.Context(), e.View()); err != nil {
			t.Fatal(err)
		}
		return p.Results()[0].Recommendations[0]
	}
	community := generate.New(generate.Default(60))
	first := top(followed(t, community.Graph(true), options, nil))
	dismissal := list{{Op: graph.Dismiss, Source: first.Source, Target: first.Target}}
	resumed, _ := Resume(followed(t, community.Graph(true), options, dismissal).State(), options)
	if next := top(resumed); next.Source == first.Source && next.Target == first.Target {
		t.Errorf("%+v is still recommended", next)
	}
}

func TestNothingIsPublishedBeforeTheBacklogIsApplied(t *testing.T) {
	defer goleak.VerifyNone(t)
	community, o, sink := generate.New(generate.Default(100)), options, &recorder{}
	o.BatchSize = 1
	e, _ := New(community.Graph(true), o)
	service := &Service{
		Engine: e, Stream: list(slices.Collect(community.Events(2000))), Publisher: publisher(t, sink), Interval: time.Millisecond, Log: o.Log,
	}
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- service.Run(ctx) }()
	servicetest.Eventually(t, "something is published", func() bool {
		sink.Lock()
		defer sink.Unlock()
		return len(sink.runs) > 0
	})
	if stop(); <-ended != nil || !maps.Equal(sink.runs[0].Position, connector.Position{"events": 2000}) {
		t.Errorf("the first run is at %v, or the stop was not clean", sink.runs[0].Position)
	}
}
