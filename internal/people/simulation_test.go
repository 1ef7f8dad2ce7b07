package people

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fairsync/fairsync/algos/access"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// In each round a random tenth of the people are shown a few links. They accept each with a chance that
// is proportional to its relevance, and halved if it leads out of their group.
const (
	rounds, shownEach, repeats = 20, 3, 3
	bestChance                 = 0.3
)

// gap is how far the group that is most behind is from its fair share of PageRank, or the gap in access.
func gap(b *testing.B, g *graph.View, kind string) (widest float64) {
	if kind == "access" {
		m, err := access.Measure(b.Context(), g, 1, nil)
		if err != nil {
			b.Fatal(err)
		}
		return m.Gap.Value
	}
	tracker, _ := stationary.New(g, stationary.Options{Tolerance: 1e-8})
	for group := range graph.Group(g.Groups()) {
		share, _ := tracker.Share(group)
		widest = max(widest, 100*(float64(g.GroupSize(group))/float64(g.Nodes())-share))
	}
	return widest
}

func simulate(b *testing.B, g *graph.View, kind string, fairness float64, r *rand.Rand) (after *graph.View, shown int) {
	goal, _ := goals.New(kind, kind, nil, nil)
	for range rounds {
		e, err := engine.New(g.Fork(), engine.Options{Metrics: metrics.Settings{Names: []string{"pagerank"}, Live: true}, Log: servicetest.Quiet})
		if err != nil {
			b.Fatal(err)
		}
		adviser, next := &Adviser{Engine: e, Context: b.Context()}, g.Fork()
		for _, u := range r.Perm(g.Nodes())[:g.Nodes()/10] {
			list, err := adviser.Recommend(b.Context(), goal, g.ID(graph.Node(u)), shownEach, fairness)
			if err != nil {
				b.Fatal(err)
			}
			for _, s := range list {
				chance := bestChance * s.Relevance
				if v, _ := g.Find(s.Target); g.Group(v) != g.Group(graph.Node(u)) {
					chance /= 2
				}
				if shown++; r.Float64() < chance {
					graphtest.Apply(b, next, graph.Event{Op: graph.Add, Source: s.Source, Target: s.Target})
				}
			}
		}
		g = next.Snapshot()
	}
	return g, shown
}

// A fairness of 0 is plain friends of friends.
func BenchmarkSimulation(b *testing.B) {
	for _, name := range []string{"polblogs-directed", "dblp-gender"} {
		g := benchtest.Real(b, name, name == "polblogs-directed").Snapshot()
		for _, kind := range []string{"pagerank", "access"} {
			for _, fairness := range []float64{0, DefaultFairness, 1} {
				b.Run(fmt.Sprint(name, "/", kind, "/", fairness), func(b *testing.B) {
					least, most, mean, accepted := math.Inf(1), 0.0, 0.0, 0.0
					for seed := range uint64(repeats) {
						after, shown := simulate(b, g, kind, fairness, graphtest.Rand(seed))
						x := gap(b, after, kind)
						least, most, mean = min(least, x), max(most, x), mean+x/repeats
						accepted += 100 * float64(after.Edges()-g.Edges()) / float64(shown) / repeats
					}
					b.ReportMetric(gap(b, g, kind), "before")
					b.ReportMetric(mean, "after")
					b.ReportMetric(most-least, "range")
					b.ReportMetric(accepted, "%accepted")
				})
			}
		}
	}
}
