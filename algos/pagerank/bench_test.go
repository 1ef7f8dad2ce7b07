package pagerank

import (
	"testing"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/generate"
)

// The target is 1 so that all 50 are made. A warm start is what a run has.
func BenchmarkFiftyRewirings(b *testing.B) {
	for _, c := range []struct {
		name        string
		directed    bool
		reciprocity float64
	}{{"directed", true, 0}, {"reciprocal", true, 0.3}, {"undirected", false, 0}} {
		b.Run(c.name, func(b *testing.B) {
			model := generate.Default(1_000_000)
			model.Reciprocity = c.reciprocity
			in := algos.Input{Graph: generate.New(model).Graph(c.directed).Snapshot(), Budget: 50, MaxPerNode: 3}
			run := func(b *testing.B) {
				for b.Loop() {
					result, err := (&Goal{Group: "minority", Target: 1}).Recommend(b.Context(), in)
					if err != nil || len(result.Recommendations) != 50 {
						b.Fatal(result.Stopped, err)
					}
					b.ReportMetric(result.After-result.Before, "gain")
					b.ReportMetric(result.Error*1e9, "error·1e9")
				}
			}
			b.Run("cold", run)
			b.Run("warm", func(b *testing.B) {
				tracker, _ := stationary.New(in.Graph, stationary.Options{Groups: 2})
				in.Kept = []any{tracker.Snapshot()}
				run(b)
			})
		})
	}
}
