package forest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func track(t graphtest.Fataler, g *graph.View, options Options) *Tracker {
	t.Helper()
	tracker, err := New(g, options)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return tracker
}

// plainForest pops any cycle of top arrows until there is none, and keeps no record.
func plainForest(a *arrows, key uint64) (parent []graph.Node, depth []int32) {
	n := a.g.Slots()
	parent, depth = make([]graph.Node, n), make([]int32, n)
	for u := range graph.Node(n) {
		parent[u] = a.at(key, u, 0)
	}
	for start := graph.Node(0); int(start) < n; {
		u := start
		for step := 0; step < n && u != root; step++ {
			u = parent[u]
		}
		if u == root {
			start++
			continue
		}
		cycle := []graph.Node{u}
		for v := parent[u]; v != u; v = parent[v] {
			cycle = append(cycle, v)
		}
		for _, v := range cycle {
			depth[v]++
			parent[v] = a.at(key, v, depth[v])
		}
	}
	return parent, depth
}

func TestUpdatesEqualARebuild(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		options := Options{Restart: rapid.SampledFrom([]float64{0.15, 0.03}).Draw(t, "restart"), Forests: 8, Seed: rapid.Uint64().Draw(t, "seed")}
		g, n, r := graph.New(rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind")), rapid.IntRange(1, 40).Draw(t, "n"), graphtest.Rand(options.Seed)
		tracker := track(t, &g.View, options)
		for round := range 200 {
			if tracker.Update(graphtest.Churn(t, r, g, n, []int{1, 1, 1, 4, 30}[r.IntN(5)])); r.IntN(50) == 0 {
				g = g.Snapshot().Fork()
				tracker, _ = Resume(&g.View, tracker.Snapshot(), options)
			}
			if round%40 != 39 {
				continue
			}
			fresh := track(t, &g.View, options)
			for i, f := range tracker.forests {
				parent, depth := plainForest(fresh.arrows, f.key)
				if !slices.Equal(f.parent, parent) || !slices.Equal(fresh.forests[i].parent, parent) {
					t.Fatalf("repaired %v, rebuilt %v, plain %v", f.parent, fresh.forests[i].parent, parent)
				}
				for u, want := range depth {
					if f.depth(graph.Node(u)) != want {
						t.Fatalf("node %d has popped %d arrows, want %d", u, f.depth(graph.Node(u)), want)
					}
				}
			}
		}
	})
}

// chances enumerates all forests of a tiny graph, each with its probability.
func chances(g *graph.View, restart float64) map[string]float64 {
	all, parent, total := map[string]float64{}, make([]graph.Node, g.Slots()), 0.0
	var choose func(u graph.Node, weight float64)
	choose = func(u graph.Node, weight float64) {
		if int(u) == len(parent) {
			for v := range graph.Node(len(parent)) {
				if rootOf(parent, v) == graph.NoNode {
					return
				}
			}
			all[fmt.Sprint(parent)], total = weight, total+weight
			return
		}
		parent[u] = root
		choose(u+1, weight*restart)
		for i, v := range g.Out(u) {
			parent[u] = v
			choose(u+1, weight*(1-restart)*g.OutWeights(u)[i]/g.Strength(u))
		}
	}
	choose(0, 1)
	for forest := range all {
		all[forest] /= total
	}
	return all
}

// rootOf returns NoNode if u leads into a cycle.
func rootOf(parent []graph.Node, u graph.Node) graph.Node {
	for range parent {
		if parent[u] == root {
			return u
		}
		u = parent[u]
	}
	return graph.NoNode
}

// pValue is that of the chi-squared test of a sample against the enumeration.
func pValue(g *graph.View, restart float64, sample [][]graph.Node) float64 {
	seen, statistic, expected := map[string]float64{}, 0.0, chances(g, restart)
	for _, parent := range sample {
		if seen[fmt.Sprint(parent)]++; expected[fmt.Sprint(parent)] == 0 {
			return 0
		}
	}
	for forest, chance := range expected {
		want := chance * float64(len(sample))
		statistic += (seen[forest] - want) * (seen[forest] - want) / want
	}
	return distuv.ChiSquared{K: float64(len(expected) - 1)}.Survival(statistic)
}

// naiveRepair walks again only from the subtree that lost its edge.
func naiveRepair(g *graph.View, r *rand.Rand, restart float64, parent []graph.Node) []graph.Node {
	parent, sound := slices.Clone(parent), make([]bool, len(parent))
	for u := range graph.Node(len(parent)) {
		v := u
		for parent[v] != root && g.HasEdge(v, parent[v]) {
			v = parent[v]
		}
		sound[u] = parent[v] == root
	}
	for start := range graph.Node(len(parent)) {
		for u := start; u != root && !sound[u]; u = parent[u] {
			if parent[u] = root; r.Float64() >= restart {
				for i, left := 0, r.Float64()*g.Strength(u); left > 0; i++ {
					parent[u], left = g.Out(u)[i], left-g.OutWeights(u)[i]
				}
			}
		}
		for u := start; u != root && !sound[u]; u = parent[u] {
			sound[u] = true
		}
	}
	return parent
}

func TestTheDistributionStaysExactWhereANaiveRepairFails(t *testing.T) {
	const restart = 0.3
	parents := func(tracker *Tracker) (all [][]graph.Node) {
		for _, f := range tracker.forests {
			all = append(all, slices.Clone(f.parent))
		}
		return all
	}
	for _, directed := range []bool{false, true} {
		g, r := graph.New(graph.Kind{Directed: directed, Weighted: true}), graphtest.Rand(1)
		tracker := track(t, &g.View, Options{Restart: restart, Forests: 40_000, Seed: 1})
		for i, pair := range []string{"ab", "bc", "ca", "cd", "db", "ba", "ad"} {
			tracker.Update(graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: pair[:1], Target: pair[1:], Weight: float64(1 + i%3)}))
		}
		before := parents(tracker)
		tracker.Update(graphtest.Apply(t, g, graph.Event{Op: graph.Remove, Source: "c", Target: "a"}))
		for i := range before {
			before[i] = naiveRepair(&g.View, r, restart, before[i])
		}
		if ours, naive := pValue(&g.View, restart, parents(tracker)), pValue(&g.View, restart, before); ours < 0.001 || naive > 1e-9 {
			t.Errorf("directed %v: p is %g after our update, and %g after the naive one", directed, ours, naive)
		}
		tracker.Update(graphtest.Apply(t, g, graph.Event{Op: graph.RemoveNode, Source: "b"}, graph.Event{Op: graph.Add, Source: "e", Target: "c"},
			graph.Event{Op: graph.Add, Source: "c", Target: "d", Weight: 5}))
		if p := pValue(&g.View, restart, parents(tracker)); p < 0.001 {
			t.Errorf("directed %v: p is %g after nodes and weights changed", directed, p)
		}
	}
}

// One edge outweighs 499 others so far that rejection mostly gives up.
func TestSkewedWeightsAreChosenFairly(t *testing.T) {
	g := graph.New(graph.Kind{Directed: true, Weighted: true})
	for i := range 500 {
		graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: "hub", Target: fmt.Sprint(i), Weight: float64(1 + 498*(i/499))})
	}
	a, heavy := newArrows(&g.View, 0.15), 0.0
	for depth := range int32(20_000) {
		if a.at(1, 0, depth) == 500 {
			heavy++
		}
	}
	if math.Abs(heavy/20_000-0.85/2) > 0.012 {
		t.Errorf("the heavy edge has %.3f of the arrows", heavy/20_000)
	}
}

func TestThreadsDoNotChangeTheEstimate(t *testing.T) {
	run := func(threads int) *Estimate {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		g, r := graph.New(graph.Kind{Directed: true}), graphtest.Rand(1)
		tracker := track(t, &g.View, Options{Forests: 50})
		for range 20 {
			tracker.Update(graphtest.Churn(t, r, g, 300, 80))
		}
		return tracker.Estimate([]graph.Group{0}, graph.NoNode)
	}
	if !reflect.DeepEqual(run(1), run(3)) {
		t.Error("one thread and three disagree")
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	large := generate.New(generate.Default(1000)).Graph(true)
	for _, options := range []Options{{Restart: 1}, {Forests: 2}, {Epsilon: -1}, {Epsilon: 1e-9}, {Epsilon: 0.1, Forests: 10}, {Forests: maxForests}} {
		if _, err := New(&large.View, options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}
