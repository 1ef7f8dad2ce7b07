package reconcile

import (
	"context"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/servicetest"
	"github.com/fairsync/fairsync/internal/streamtest"
)

// The database has drifted, and more events come while it is read: some before the read sees it, and some after.
func TestRepairsNeverUndoNewerEvents(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ctx, r := context.Background(), graphtest.Rand(rapid.Uint64().Draw(t, "seed"))
		database := graph.New(rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind"))
		graphtest.Churn(t, r, database, 12, 60)
		settings := metrics.Settings{Names: []string{"pagerank", "betweenness"}}
		e, _ := engine.New(database.Snapshot().Fork(), engine.Options{Metrics: settings, Log: servicetest.Quiet})
		drifts := r.IntN(2) == 0
		if drifts {
			graphtest.Churn(t, r, database, 14, 15)
		}
		var stream streamtest.List
		commit := func(count int) {
			for range count {
				stream = append(stream, graphtest.Event(r, &database.View, 14))
				graphtest.Apply(t, database, stream[len(stream)-1])
			}
		}
		busy := 6
		reconciler := &Reconciler{Engine: e, Reflected: func(ctx context.Context) (connector.Position, error) { return stream.End(ctx) }}
		reconciler.Load = func(ctx context.Context) (*graph.Graph, error) {
			commit(busy)
			seen := database.Snapshot().Fork()
			commit(busy)
			return seen, e.Follow(ctx, stream, true)
		}
		if drift, err := reconciler.Compare(ctx, true); err != nil || !drifts && drift.Total() > 0 {
			t.Fatalf("found %+v, %v", drift, err)
		}
		// What an event touched is left for the next round.
		if busy = 0; drifts {
			_, _ = reconciler.Compare(ctx, true)
		}
		graphtest.RequireSame(t, e.View().Graph, &database.View)
		if verdict, err := Fresh(e.View(), settings); err != nil || !verdict.Sound() || len(verdict.Checked) != 2 {
			t.Fatalf("got %+v, %v", verdict, err)
		}
	})
}

func TestFreshFindsAMetricThatIsWrong(t *testing.T) {
	settings := metrics.Settings{Names: []string{"pagerank", "betweenness"}}
	e, _ := engine.New(graphtest.Shape(t, "path", 30, 2, 1), engine.Options{Metrics: settings})
	view := *e.View()
	view.Graph = graphtest.Shape(t, "star", 30, 2, 1).Snapshot()
	if verdict, _ := Fresh(&view, settings); len(verdict.Wrong) != 2 {
		t.Errorf("got %+v", verdict)
	}
}
