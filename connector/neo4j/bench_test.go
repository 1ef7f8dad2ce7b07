package neo4j

import (
	"context"
	"testing"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// Each iteration drains the load's two queries with the bare driver, at its best
// settings, and then loads the graph.
func BenchmarkLoad(b *testing.B) {
	n, ctx := servicetest.OpenNeo4j(b), context.Background()
	db, g := connect(b, n, Schema{Label: servicetest.Name()}), generate.New(generate.Default(200_000)).Graph(true)
	if err := db.Import(ctx, &g.View, ImportOptions{}); err != nil {
		b.Fatal(err)
	}
	drain := func() {
		session := n.NewSession(ctx, neo4j.SessionConfig{FetchSize: neo4j.FetchAll})
		defer func() { _ = session.Close(ctx) }()
		for _, query := range []string{nodesQuery, edgesQuery} {
			result, err := session.Run(ctx, db.names.Replace(query), nil)
			for err == nil && result.Next(ctx) {
				_ = result.Record()
			}
			if err != nil || result.Err() != nil {
				b.Fatal(err, result)
			}
		}
	}
	drain() // warms the server
	var bare, ours time.Duration
	for b.Loop() {
		start := time.Now()
		drain()
		bare, start = bare+time.Since(start), time.Now()
		if loaded, err := db.Load(b.Context(), LoadOptions{}); err != nil || loaded.Edges() != g.Edges() {
			b.Fatal(err)
		}
		ours += time.Since(start)
	}
	b.ReportMetric(float64(b.N*(g.Nodes()+g.Edges()))/ours.Seconds(), "rows/s")
	b.ReportMetric(100*bare.Seconds()/ours.Seconds(), "%-of-bare-rate")
}
