package pagerank

import (
	"os"
	"testing"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector/files"
)

// The searches that auto falls back on, used from the first edit, against exact.
func BenchmarkQuality(b *testing.B) {
	for _, c := range []struct {
		name, graph string
		directed    bool
		source      string
		budget      int
	}{
		{"blogs", "blogs", true, "", 50},
		{"polblogs-directed", "polblogs-directed", true, "", 50},
		{"twitter", "twitter", true, "", 50},
		{"email-personalised", "email-eu-core", true, "30", 50},
		{"books-undirected", "books", false, "", 20},
		{"email-undirected", "email-eu-core", false, "", 10},
		{"polblogs-undirected", "polblogs", false, "", 10},
	} {
		b.Run(c.name, func(b *testing.B) {
			folder := "../../../shared/data/graphs/" + c.graph
			if _, err := os.Stat(folder); err != nil {
				b.Skip("the graph is not in ../shared/data")
			}
			g, err := files.Graph{Edges: folder + "/edges.csv", Nodes: folder + "/nodes.csv", Directed: c.directed}.Load(b.Context())
			if err != nil {
				b.Fatal(err)
			}
			goal, in := Goal{Target: 1, Source: c.source, Method: exact}, algos.Input{Graph: g.Snapshot(), Budget: c.budget}
			start := time.Now()
			want := recommend(b, goal, in)
			took := time.Since(start)
			for b.Loop() {
				got := approximate(b, goal, in)
				b.ReportMetric(100*(got.After-got.Before)/(want.After-want.Before), "%-of-exact-gain")
			}
			b.ReportMetric(took.Seconds(), "s-exact")
		})
	}
}
