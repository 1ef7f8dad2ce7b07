package betweenness

import (
	"testing"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/internal/benchtest"
)

// Fifteen links without caps, on the paper's graphs.
func BenchmarkPaper(b *testing.B) {
	for _, name := range []string{"karate", "dolphins", "hypertext-2009", "jazz", "usair97", "power-662-bus", "email-univ", "euroroad"} {
		b.Run(name, func(b *testing.B) {
			in, auto := algos.Input{Graph: benchtest.Real(b, name, false).Snapshot(), Budget: 15, Seed: 1}, 0.0
			for _, method := range methods {
				if method == "exact" && in.Graph.Nodes() > 400 {
					continue
				}
				start := time.Now()
				result := recommend(b, Goal{Method: method}, in)
				if b.ReportMetric(result.After, method); method == "auto" || method == "exact" || method == "radial" {
					b.ReportMetric(time.Since(start).Seconds(), method+"-s")
				}
				if method == "auto" {
					auto = result.After
				} else if method != "exact" && result.After < auto {
					b.Errorf("%s reaches %v, and auto only %v", method, result.After, auto)
				}
			}
		})
	}
}

// Each graph is too large for tables. The true fall takes two runs of Brandes's algorithm.
func BenchmarkSampled(b *testing.B) {
	for _, name := range []string{"dblp-gender", "github-musae"} {
		b.Run(name, func(b *testing.B) {
			in, start := algos.Input{Graph: benchtest.Real(b, name, false).Snapshot(), Budget: 15, Seed: 1}, time.Now()
			result := recommend(b, Goal{}, in)
			b.ReportMetric(time.Since(start).Seconds(), "s")
			b.ReportMetric(float64(len(result.Recommendations)), "links")
			b.ReportMetric(1e6*(result.Before-result.After), "stated-ppm")
			b.ReportMetric(1e6*(trueGini(b, in.Graph, nil)-trueGini(b, in.Graph, result.Recommendations)), "true-ppm")
		})
	}
}
