package bridge

import (
	"testing"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func timed(b *testing.B, goal Goal, in algos.Input) (result algos.Result, seconds float64) {
	seconds = benchtest.Fastest(1, func() {
		var err error
		if result, err = goal.Recommend(b.Context(), in); err != nil || len(result.Recommendations) != in.Budget {
			b.Fatal(result.Stopped, err)
		}
	}).Seconds()
	return result, seconds
}

// gowalla has a random 80% of its nodes red.
func gowalla(b *testing.B) *graph.View {
	g, r := benchtest.Real(b, "gowalla", false), graphtest.Rand(1)
	for u := range g.All() {
		graphtest.Apply(b, g, graph.Event{Op: graph.SetNode, Source: g.ID(u), SetsGroup: true, Group: []string{"blue", "red"}[min(r.IntN(5), 1)]})
	}
	return g.Snapshot()
}

func BenchmarkParity(b *testing.B) {
	in := algos.Input{Graph: gowalla(b), Budget: 30_000, MaxPerNode: 3}
	b.ReportMetric(benchtest.Fastest(5, func() { timed(b, Goal{From: "red", Method: "parity"}, in) }).Seconds(), "s")
}

func BenchmarkFiftyLinks(b *testing.B) {
	in := algos.Input{Graph: gowalla(b), Budget: 50, MaxPerNode: 3}
	w, err := Goal{From: "red"}.withDefaults().slowest(b.Context(), in)
	if err != nil {
		b.Fatal(err)
	}
	solve := benchtest.Fastest(3, func() { _ = solveTimes(b.Context(), w.Chain, make([]float64, len(w.Nodes))) }).Seconds()
	b.ReportMetric(solve, "solve-s")
	for _, objective := range objectives {
		_, seconds := timed(b, Goal{From: "red", Objective: objective}, in)
		b.ReportMetric(seconds/solve, objective+"-solves")
	}
}

// Fifty links without caps.
func BenchmarkPaper(b *testing.B) {
	for name, from := range map[string]string{"polblogs": "conservative", "books": "0", "dblp-gender": "0"} {
		for _, objective := range objectives {
			b.Run(name+"/"+objective, func(b *testing.B) {
				in := algos.Input{Graph: benchtest.Real(b, name, false).Snapshot(), Budget: 50, Seed: 1}
				for _, method := range methods {
					if method == "exact" && objective == "max" && in.Graph.Nodes() > 5000 {
						continue
					}
					result, _ := timed(b, Goal{From: from, Objective: objective, Method: method}, in)
					b.ReportMetric(result.Before, "before")
					b.ReportMetric(result.After, method)
				}
			})
		}
	}
}
