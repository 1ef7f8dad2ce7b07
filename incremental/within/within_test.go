package within

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func TestFollowsEdgesAndGroups(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, r := graph.New(rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind")), graphtest.Rand(rapid.Uint64().Draw(t, "seed"))
		graphtest.Churn(t, r, g, 18, rapid.IntRange(0, 200).Draw(t, "events"))
		tracker := New(&g.View)
		for range 12 {
			for range r.IntN(3) {
				tracker.Update(graphtest.Churn(t, r, g, 18, 1+r.IntN(1+r.IntN(40))))
			}
			vectors := tracker.Snapshot()
			for group := range graph.Group(g.Groups()) {
				if g.GroupSize(group) == 0 {
					continue
				}
				sub := graphtest.Subgraph(t, &g.View, func(u graph.Node) bool { return g.Group(u) == group })
				walks, distance := graphtest.DenseWalks(t, sub, restart), 0.0
				for v := range sub.All() {
					u, _ := g.Find(sub.ID(v))
					if distance += math.Abs(vectors.Rank[u] - walks.Rank(v)); math.Abs(vectors.Strength[u]-sub.Strength(v)) > 1e-9*sub.Strength(v) {
						t.Fatalf("node %s has the strength %v, want %v", g.ID(u), vectors.Strength[u], sub.Strength(v))
					}
				}
				if !(distance <= tolerance) {
					t.Fatalf("group %s is %v away", g.GroupName(group), distance)
				}
			}
		}
	})
}
