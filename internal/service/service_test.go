package service

import (
	"context"
	"maps"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/publish"
	"github.com/fairsync/fairsync/internal/servicetest"
	"github.com/fairsync/fairsync/internal/state"
	"github.com/fairsync/fairsync/internal/streamtest"
)

var options = engine.Options{Log: servicetest.Quiet, BatchSize: 1, Metrics: metrics.Settings{Names: []string{"pagerank"}, Live: true}}

func newService(t *testing.T, e *engine.Engine, events streamtest.List) *Service {
	goal, _ := goals.New("g", "pagerank", nil, map[string]string{"budget": "2", "target": "1"})
	dir, err := state.Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(dir.Close)
	return &Service{
		Engine: e, Stream: events, Interval: time.Hour, State: dir, SaveInterval: time.Hour, Log: options.Log,
		Publisher: &publish.Publisher{Goals: []*goals.Goal{goal}, Sinks: []connector.Sink{dir}, Log: options.Log},
	}
}

func TestNothingIsPublishedBeforeTheBacklogIsApplied(t *testing.T) {
	defer goleak.VerifyNone(t)
	community := generate.New(generate.Default(100))
	e, _ := engine.New(community.Graph(true), options)
	s := newService(t, e, slices.Collect(community.Events(2000)))
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- s.Run(ctx) }()
	var first *connector.Publication
	servicetest.Eventually(t, "something is published", func() bool {
		first, _ = s.State.Recall(ctx, "g")
		return first != nil
	})
	if stop(); <-ended != nil || !maps.Equal(first.Position, connector.Position{"events": 2000}) {
		t.Errorf("the first run is at %v, or the stop was not clean", first.Position)
	}
}

func TestADismissedPairStaysAwayAfterARestart(t *testing.T) {
	e, _ := engine.New(generate.New(generate.Default(60)).Graph(true), options)
	var events streamtest.List
	for range 3 {
		s := newService(t, e, events)
		if s.Once = true; s.Run(t.Context()) != nil {
			t.Fatal("the run failed")
		}
		top := s.Publisher.Standings()[0].Recommendations[0]
		dismissal := graph.Event{Op: graph.Dismiss, Source: top.Source, Target: top.Target}
		if slices.Contains(events, dismissal) {
			t.Fatalf("%+v is still recommended", top)
		}
		saved, _ := s.State.Load()
		e, _ = engine.Resume(*saved, options)
		events = append(events, dismissal)
	}
}
