package stationary_test

import (
	"os"
	"slices"
	"testing"
	"time"

	"github.com/fairsync/fairsync/connector/files"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// Real edges leave and return in turn, each in a batch of its own. The baseline is
// the fastest of five solves of PageRank alone, to the same bound.
func BenchmarkOneEvent(b *testing.B) {
	const folder = "../../../shared/data/graphs/github-musae/"
	if _, err := os.Stat(folder); err != nil {
		b.Skip("the github-musae graph is not in ../shared/data")
	}
	for _, c := range []struct {
		name   string
		groups int
	}{{"pagerank", 0}, {"with-reach", 2}} {
		b.Run(c.name, func(b *testing.B) {
			g, err := files.Graph{Edges: folder + "edges.csv", Nodes: folder + "nodes.csv"}.Load(b.Context())
			if err != nil {
				b.Fatal(err)
			}
			recompute := time.Hour
			for range 5 {
				start := time.Now()
				_, _ = stationary.New(&g.View, stationary.Options{})
				recompute = min(recompute, time.Since(start))
			}
			edges := slices.Collect(g.AllEdges())
			graphtest.Rand(1).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
			event := func(op graph.Op, i int) graph.Event {
				return graph.Event{Op: op, Source: g.ID(edges[i%len(edges)].Source), Target: g.ID(edges[i%len(edges)].Target)}
			}
			const absent = 5000
			for i := range absent {
				graphtest.Apply(b, g, event(graph.Remove, i))
			}
			tracker, _ := stationary.New(&g.View, stationary.Options{Groups: c.groups})
			var changes []graph.Change
			for i := 0; b.Loop(); i++ {
				e := event(graph.Add, i/2)
				if i%2 == 1 {
					e = event(graph.Remove, i/2+absent)
				}
				changes, _ = g.Apply(changes[:0], e)
				tracker.Update(changes)
			}
			b.ReportMetric(float64(recompute.Microseconds()), "µs/recompute")
			b.ReportMetric(float64(b.N)*recompute.Seconds()/b.Elapsed().Seconds(), "events/recompute")
		})
	}
}
