package access

import (
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/generate"
)

func eachGraph(b *testing.B, run func(b *testing.B, g *graph.Graph)) {
	for _, name := range []string{"facebook-ego", "dblp-gender", "github-musae", "gowalla", "100000", "300000", "1000000"} {
		b.Run(name, func(b *testing.B) {
			if n, err := strconv.Atoi(name); err == nil {
				run(b, generate.New(generate.Default(n)).Graph(false))
			} else {
				run(b, benchtest.Real(b, name, false))
			}
		})
	}
}

// The time includes measuring the graph, which a run has done already.
func BenchmarkFiftyLinks(b *testing.B) {
	eachGraph(b, func(b *testing.B, g *graph.Graph) {
		in := algos.Input{Graph: g.Snapshot(), Budget: 50, MaxPerNode: 3, Seed: 1}
		b.ReportMetric(1000*benchtest.Fastest(2, func() {
			result, err := (&Goal{}).Recommend(b.Context(), in)
			if err != nil || len(result.Recommendations) != 50 {
				b.Fatal(result.Stopped, err)
			}
			b.ReportMetric(100*(1-result.After/result.Before), "%gain")
		}).Seconds(), "ms")
	})
}

// The warm start follows 100 edits.
func BenchmarkMeasure(b *testing.B) {
	eachGraph(b, func(b *testing.B, g *graph.Graph) {
		next := benchtest.Turnover(b, g, 50)
		var first, second *Measurement
		var err error
		b.ReportMetric(1000*benchtest.Fastest(2, func() { first, err = Measure(b.Context(), g.Snapshot(), 1, nil) }).Seconds(), "cold-ms")
		for i := 0; i < 100 && err == nil; i++ {
			_, err = g.Apply(nil, next())
		}
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(1000*benchtest.Fastest(2, func() { second, err = Measure(b.Context(), g.Snapshot(), 1, first) }).Seconds(), "warm-ms")
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(100*second.Resistance.Error/second.Resistance.Value, "%error")
	})
}

// Fifty links without caps, from an exact start that is not timed.
func BenchmarkPaper(b *testing.B) {
	for _, name := range []string{"books", "blogs", "facebook-ego", "dblp-gender"} {
		b.Run(name, func(b *testing.B) {
			in := algos.Input{Graph: benchtest.Real(b, name, false).Snapshot(), Budget: 50, Seed: 1}
			start, err := newComponent(in.Graph).exact(b.Context())
			if err != nil {
				b.Fatal(err)
			}
			b.Run("start", func(b *testing.B) { b.ReportMetric(start.total, "R"); b.ReportMetric(start.gap(), "gap") })
			run := func(method, objectiveName string, lambda float64) {
				b.Run(fmt.Sprint(method, "/", objectiveName, "/", lambda), func(b *testing.B) {
					began := time.Now()
					p, err := newPlan(Goal{Method: method}.withDefaults(), objective{lambda, objectiveName == "gap"}, in)
					if err != nil {
						b.Skip(err)
					}
					if _, err := p.run(b.Context(), start); err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(time.Since(began).Seconds(), "s")
					b.ReportMetric(p.now.total, "R")
					b.ReportMetric(p.now.gap(), "gap")
				})
			}
			for _, objectiveName := range objectives {
				for _, lambda := range []float64{0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.8, 1} {
					run("auto", objectiveName, lambda)
				}
			}
			for _, method := range methods[1:] {
				run(method, "squares", 0.5)
			}
		})
	}
}
