package stationary_test

import (
	"fmt"
	"testing"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/benchtest"
)

// The baseline is a solve of PageRank alone, to the same bound.
func BenchmarkOneEvent(b *testing.B) {
	for _, groups := range []int{0, 2} {
		b.Run(fmt.Sprint("groups=", groups), func(b *testing.B) {
			g := benchtest.Real(b, "github-musae", false)
			recompute := benchtest.Fastest(5, func() { _, _ = stationary.New(&g.View, stationary.Options{}) })
			next := benchtest.Turnover(b, g, 5000)
			tracker, _ := stationary.New(&g.View, stationary.Options{Groups: groups})
			var changes []graph.Change
			for b.Loop() {
				changes, _ = g.Apply(changes[:0], next())
				tracker.Update(changes)
			}
			b.ReportMetric(float64(recompute.Microseconds()), "µs/recompute")
			b.ReportMetric(float64(b.N)*recompute.Seconds()/b.Elapsed().Seconds(), "events/recompute")
		})
	}
}
