package forest

import (
	"math"
	"testing"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func TestVectorsMatchADenseInverse(t *testing.T) {
	for _, kind := range graphtest.Kinds {
		g := graph.New(kind)
		graphtest.Churn(t, graphtest.Rand(2), g, 25, 110)
		graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: "s", Target: "end"}, graph.Event{Op: graph.RemoveNode, Source: "3"})
		source, _ := g.Find("s")
		walks, e := graphtest.DenseWalks(t, &g.View, 0.15), track(t, &g.View, Options{Forests: 20_000}).Estimate([]graph.Group{1}, source)
		for u := range g.All() {
			if math.Abs(e.Rank[u]-walks.Rank(u)) > 0.006 || math.Abs(e.Reach[1][u]-walks.Reach(u, 1)) > 0.015 ||
				math.Abs(e.Personal[u]-walks.At(int(source), int(u))) > 0.015 {
				t.Errorf("%+v, node %d: rank %v, reach %v, personalised %v", kind, u, e.Rank[u], e.Reach[1][u], e.Personal[u])
			}
		}
	}
}

func TestErrorBarsCoverTheTruth(t *testing.T) {
	const trials = 200
	for _, forests := range []int{32, 256} {
		missed := map[string]int{}
		for seed := range uint64(trials) {
			g := graph.New(graphtest.Kinds[seed%4])
			graphtest.Churn(t, graphtest.Rand(seed), g, 60, 400)
			walks, sample := graphtest.DenseWalks(t, &g.View, 0.15), track(t, &g.View, Options{Forests: forests, Seed: seed}).Snapshot()
			e, reach, self := sample.Estimate(&g.View, nil, graph.NoNode), [2][]float64{}, 0.0
			for u := range g.All() {
				side := 0
				if g.Group(u) != 0 {
					side = 1
				}
				reach[side], self = append(reach[side], walks.Reach(u, 0)), self+walks.At(int(u), int(u))/float64(g.Nodes())
			}
			distance, _ := sample.Wasserstein(&g.View, 0, e.Shares[0].Value)
			misses := func(f Figure, truth float64) bool { return !(math.Abs(f.Value-truth) <= f.Error) }
			for name, miss := range map[string]bool{
				"shares":      misses(e.Shares[0], walks.Share(0)) || misses(e.Shares[1], walks.Share(1)) || misses(e.Shares[2], walks.Share(2)),
				"self-return": misses(e.SelfReturn, self),
				"Wasserstein": misses(distance, separation(reach, 1)),
			} {
				if miss {
					missed[name]++
				}
			}
		}
		// A true 95% interval misses more than 19 times in 200 with a chance of 0.3%.
		for name, count := range missed {
			if t.Logf("%d forests: %s missed %d times", forests, name, count); count > 19 {
				t.Errorf("%d forests: the error of %s missed %d times in %d", forests, name, count, trials)
			}
		}
	}
}

// Each member is half a unit from the others, though the means are equal.
func TestSeparation(t *testing.T) {
	if got := separation([2][]float64{{2, 0}, {1, 1, 1}}, 2); math.Abs(got-0.5) > 1e-12 {
		t.Errorf("got %v", got)
	}
}

func TestWassersteinFromSomeOfTheNodes(t *testing.T) {
	g := generate.New(generate.Default(40_000)).Graph(false)
	kept, _ := stationary.New(&g.View, stationary.Options{Groups: 1})
	var reach [2][]float64
	for u, mass := range kept.Snapshot().Reach[0].Values {
		reach[g.Group(graph.Node(u))] = append(reach[g.Group(graph.Node(u))], mass)
	}
	got, _ := track(t, &g.View, Options{}).Snapshot().Wasserstein(&g.View, 0, 0)
	if want := separation(reach, 1); math.Abs(got.Value-want) > got.Error || got.Error > 0.02 {
		t.Errorf("got %+v, want %v", got, want)
	}
}
