package metrics

import (
	"context"
	"math"
	"testing"

	"github.com/fairsync/fairsync/algos/access"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func TestALaggingMetricSaysHowOldItIs(t *testing.T) {
	g := graph.New(graph.Kind{})
	trackers, err := Start(&g.View, Settings{Names: []string{"access"}})
	if err != nil {
		t.Fatal(err)
	}
	link := func(u, v string) Reading {
		changes, err := g.Apply(nil, graph.Event{Op: graph.Add, Source: u, Target: v})
		if err != nil {
			t.Fatal(err)
		}
		trackers["access"].Update(changes)
		return trackers["access"].Read(g.Snapshot())
	}
	expect := func(r Reading, resistance float64, stale bool) {
		t.Helper()
		got := r.Summary().(Access)
		if graphtest.Near(t, "R", *got.Resistance, resistance, 1e-6); got.Age > 0 != stale {
			t.Fatalf("the age is %v", got.Age)
		}
	}
	pair := link("a", "b")
	expect(pair, 0.5, false)
	path := link("b", "c")
	expect(path, 0.5, true)
	if path.Kept.(*access.Measurement).Nodes != 2 {
		t.Error("a goal cannot start from the earlier measurement")
	}

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	path.Refresh(cancelled)
	expect(path, 0.5, true)
	path.Refresh(t.Context())
	expect(path, 4.0/3, false)
	expect(pair, 0.5, false) // a reading never shows a later graph

	// Scores are never stale, as their rows are the reading's nodes.
	if scores := link("c", "d").Columns()[0].Values; math.Abs(scores[3]-6) > 1e-5 {
		t.Errorf("the end of a path of four has %v", scores[3])
	}
}
