package scores

import (
	"math"
	"slices"
	"testing"

	"github.com/fairsync/fairsync/connector/neo4j"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/servicetest"
	"github.com/fairsync/fairsync/internal/streamtest"
)

// written returns the nodes that were written at first, by another writer on the same graph, and after some events.
func written(t testing.TB, size, events int, check func(*neo4j.DB, *engine.View)) (counts [3]int) {
	bare, ctx := servicetest.OpenNeo4j(t), t.Context()
	db, err := neo4j.Connect(ctx, neo4j.Config{URI: bare.URI, Password: bare.Password, Schema: neo4j.Schema{Label: servicetest.Name()}}, servicetest.Quiet)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	model := generate.Default(size)
	model.Reciprocity = 0.3
	community := generate.New(model)
	g := community.Graph(true)
	if err := db.Import(ctx, &g.View, neo4j.ImportOptions{IntegerIDs: true}); err != nil {
		t.Fatal(err)
	}
	e, _ := engine.New(g, engine.Options{Metrics: metrics.Settings{Live: true, Seed: 1, Names: []string{"pagerank", "betweenness", "access"}}})
	w := &Writer{DB: db}
	for i := range counts {
		switch i {
		case 1:
			w = &Writer{DB: db}
		case 2:
			_ = e.Follow(ctx, streamtest.List(slices.Collect(community.Events(events))), true)
			e.View().Metrics["access"].Refresh(ctx)
		}
		if counts[i], err = w.Write(ctx, e.View()); err != nil {
			t.Fatal(err)
		}
	}
	check(db, e.View())
	return counts
}

func TestOnlyWhatHasChangedIsWrittenAndAllStaysNear(t *testing.T) {
	counts := written(t, 300, 3, func(db *neo4j.DB, view *engine.View) {
		columns, seen := new(Writer).columns(view), 0
		err := db.ReadScores(t.Context(), func(id, name string, value float64) {
			u, _ := view.Graph.Find(id)
			if seen++; u == graph.NoNode || !(math.Abs(value-columns[name].values[u]) <= max(relativeStep*value, columns[name].step)*1.001) {
				t.Errorf("%s of %s is %v, want %v", name, id, value, columns[name].values[u])
			}
		})
		if err != nil || seen != 5*300 {
			t.Errorf("read %d scores, %v", seen, err)
		}
	})
	if counts[0] != 300 || counts[1] != 0 || counts[2] == 0 || counts[2] > 100 {
		t.Errorf("wrote to %v nodes", counts)
	}
}

// A quiet interval has 30 events.
func BenchmarkQuietInterval(b *testing.B) {
	counts := written(b, 50_000, 30, func(*neo4j.DB, *engine.View) {})
	b.ReportMetric(100*float64(counts[2])/float64(counts[0]), "%-of-nodes")
}
