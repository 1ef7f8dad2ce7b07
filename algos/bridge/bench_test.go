package bridge

import (
	"testing"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func timed(b *testing.B, goal Goal, in algos.Input) (result algos.Result, seconds float64) {
	seconds = benchtest.Fastest(2, func() {
		var err error
		if result, err = goal.Recommend(b.Context(), in); err != nil || len(result.Recommendations) != in.Budget {
			b.Fatal(result.Stopped, err)
		}
	}).Seconds()
	return result, seconds
}

// A random 80% of the nodes are red.
func BenchmarkGowalla(b *testing.B) {
	g, r := benchtest.Real(b, "gowalla", false), graphtest.Rand(1)
	for u := range g.All() {
		graphtest.Apply(b, g, graph.Event{Op: graph.SetNode, Source: g.ID(u), SetsGroup: true, Group: []string{"blue", "red"}[min(r.IntN(5), 1)]})
	}
	in := algos.Input{Graph: g.Snapshot(), Budget: 30_000, MaxPerNode: 3}
	_, seconds := timed(b, Goal{From: "red", Method: "parity"}, in)
	b.ReportMetric(seconds, "parity-s")
	w, err := Goal{From: "red"}.withDefaults().slowest(b.Context(), in)
	if err != nil {
		b.Fatal(err)
	}
	solve := benchtest.Fastest(3, func() { _ = solveTimes(b.Context(), w.Chain, make([]float64, len(w.Nodes))) }).Seconds()
	b.ReportMetric(solve, "solve-s")
	in.Budget = 50
	for _, objective := range objectives {
		_, seconds = timed(b, Goal{From: "red", Objective: objective}, in)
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
