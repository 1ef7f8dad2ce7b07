package pagerank

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/forest"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/graphtest"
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
			g := benchtest.Real(b, c.graph, c.directed)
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

// The paper's first experiment: the share after 50 rewirings, by FAST and by EXACT.
func BenchmarkPaperShares(b *testing.B) {
	for _, c := range [][2]string{{"books", "0"}, {"blogs", "1"}, {"dblp-gender", "1"}, {"dblp-pub", "1"}} {
		b.Run(c[0], func(b *testing.B) {
			in, greedy := algos.Input{Graph: benchtest.Real(b, c[0], !strings.HasPrefix(c[0], "dblp")).Snapshot(), Budget: 50, Seed: 1}, exact
			if !in.Graph.Kind().Directed { // here exact takes many minutes
				in.Graph, greedy = bothWays(in.Graph), auto
			}
			for b.Loop() {
				for name, goal := range map[string]Goal{
					greedy: {Method: greedy}, "1000": {Method: sampled, Forests: forest.Options{Forests: 1000}}, "2000": {Method: sampled, Forests: forest.Options{Forests: 2000}},
				} {
					start := time.Now()
					goal.Group, goal.Target = c[1], 1
					result := recommend(b, goal, in)
					b.ReportMetric(result.Before, "before")
					b.ReportMetric(result.After, "after-"+name)
					b.ReportMetric(time.Since(start).Seconds(), "s-"+name)
				}
			}
		})
	}
}

// bothWays makes each undirected edge two arcs, which the paper rewires one at a time.
func bothWays(g *graph.View) *graph.View {
	b := graph.NewBuilder(graph.Kind{Directed: true})
	for u := range g.All() {
		_ = b.Node(g.ID(u), g.GroupName(g.Group(u)))
		for _, v := range g.Out(u) {
			_ = b.Edge(g.ID(u), g.ID(v), 1)
		}
	}
	return b.Graph().Snapshot()
}

// Its second: the Wasserstein distance as rewirings are made for a tenth of the nodes.
// Each of those has its personalised share raised on a graph of its own, by FASTV.
func BenchmarkPaperWasserstein(b *testing.B) {
	for _, c := range [][2]string{{"books", "0"}, {"blogs", "1"}} {
		b.Run(c[0], func(b *testing.B) {
			g := benchtest.Real(b, c[0], true).Snapshot()
			group, _ := g.FindGroup(c[1])
			for b.Loop() {
				after := map[int]*[2][]float64{0: {}, 1: {}, 2: {}, 5: {}, 10: {}}
				for _, u := range graphtest.Rand(1).Perm(g.Nodes())[:g.Nodes()/10] {
					goal, side := Goal{Group: c[1], Target: 1, Source: g.ID(graph.Node(u)), Method: sampled, Forests: forest.Options{Forests: 1000}}, 0
					if g.Group(graph.Node(u)) == group {
						side = 1
					}
					result := recommend(b, goal, algos.Input{Graph: g, Budget: 10, Seed: 1})
					for edits, sides := range after {
						share := result.Before
						for _, r := range result.Recommendations[:min(edits, len(result.Recommendations))] {
							share += r.Gain
						}
						sides[side] = append(sides[side], 0.85*share+0.15*float64(side))
					}
				}
				for edits, sides := range after {
					b.ReportMetric(earthMover(sides[0], sides[1]), fmt.Sprint("after-", edits))
				}
			}
		})
	}
}

// earthMover integrates the gap between two samples' quantiles.
func earthMover(a, b []float64) (distance float64) {
	slices.Sort(a)
	slices.Sort(b)
	steps := len(a) * len(b)
	for i := range steps {
		distance += math.Abs(a[i/len(b)]-b[i/len(a)]) / float64(steps)
	}
	return distance
}
