package seeds

import (
	"os"
	"strconv"
	"testing"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func fifty(b *testing.B, goal Goal, g *graph.View) {
	var result algos.Result
	for b.Loop() {
		result = recommend(b, goal, algos.Input{Graph: g, Budget: 50, Seed: 1})
	}
	b.ReportMetric(benchtest.PeakMB(b, os.Getpid()), "MB-peak")
	b.ReportMetric(result.After, "welfare")
	b.ReportMetric(100*result.Error/result.After, "%error")
	b.ReportMetric(100**result.Influence.Price, "%price")
	b.ReportMetric(100**result.Influence.Effect, "%effect")
	b.ReportMetric(result.Influence.Certified, "certified")
	b.ReportMetric(float64(result.Influence.Sets), "sets")
}

func BenchmarkPaper(b *testing.B) {
	g := benchtest.Real(b, "email-eu-core", true).Snapshot()
	for _, p := range []string{"0.001", "0.005", "0.01"} {
		for _, method := range methods[1:] {
			b.Run(p+"/"+method, func(b *testing.B) { fifty(b, Goal{Probability: p, Method: method}, g) })
		}
	}
}

func BenchmarkLarge(b *testing.B) {
	b.Run("1000-groups", func(b *testing.B) {
		g, r := generate.New(generate.Default(100_000)).Graph(false), graphtest.Rand(1)
		for u := range g.All() {
			graphtest.Apply(b, g, graph.Event{Op: graph.SetNode, Source: g.ID(u), SetsGroup: true, Group: strconv.Itoa(r.IntN(1000))})
		}
		fifty(b, Goal{}, g.Snapshot())
	})
	b.Run("million", func(b *testing.B) {
		fifty(b, Goal{}, generate.New(generate.Default(1_000_000)).Graph(false).Snapshot())
	})
}
