package stationary_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
)

var sources = []string{"0", "1"}

func track(t graphtest.Fataler, g *graph.View, from *stationary.Vectors, options stationary.Options) *stationary.Tracker {
	t.Helper()
	tracker, err := stationary.Resume(g, from, options)
	if err != nil {
		t.Fatalf("%v", err)
	}
	for _, id := range sources {
		tracker.KeepSource(id)
	}
	return tracker
}

// verify compares every vector with a dense inverse: each must be within its
// stated error, and that within what the options promise.
func verify(t graphtest.Fataler, g *graph.View, tracker *stationary.Tracker, o stationary.Options) {
	t.Helper()
	got := tracker.Snapshot()
	if g.Nodes() == 0 {
		return
	}
	walks := graphtest.DenseWalks(t, g, o.Restart)
	within := func(what string, actual, stated, promised float64) {
		t.Helper()
		if !(actual <= stated && stated <= promised) {
			t.Fatalf("%s: error %g, stated %g, promised %g", what, actual, stated, promised)
		}
	}
	distance := func(v stationary.Vector, want func(graph.Node) float64) (sum, worst float64) {
		for u, x := range v.Values {
			if g.Has(graph.Node(u)) {
				x -= want(graph.Node(u))
			}
			sum, worst = sum+math.Abs(x), max(worst, math.Abs(x))
		}
		return sum, worst
	}
	sum, _ := distance(got.Rank, walks.Rank)
	within("PageRank", sum, got.Rank.Error, o.Tolerance)
	sum = 0
	for u := range g.All() {
		sum += math.Abs(tracker.Rank(u) - walks.Rank(u))
	}
	within("PageRank, node by node", sum, got.Rank.Error, o.Tolerance)
	for _, id := range sources {
		u, ok := g.Find(id)
		if _, kept := got.Personal[id]; kept != ok {
			t.Fatalf("source %s: in the graph %v, in the snapshot %v", id, ok, kept)
		} else if ok {
			sum, _ := distance(got.Personal[id], func(v graph.Node) float64 { return walks.At(int(u), int(v)) })
			within("personalised vector", sum, got.Personal[id].Error, 2*o.Tolerance)
		}
	}
	if len(got.Reach) != g.Groups() {
		t.Fatalf("reach of %d groups, want %d", len(got.Reach), g.Groups())
	}
	for group, reach := range got.Reach {
		_, worst := distance(reach, func(u graph.Node) float64 { return walks.Reach(u, group) })
		within("reach", worst, reach.Error, 2*o.ReachTolerance+o.Tolerance)
		product := 5*o.Tolerance*o.ReachTolerance/(1-o.Restart) + o.Tolerance/10
		share, bound := tracker.Share(group)
		within("share", math.Abs(share-walks.Share(group)), bound, product)
		if u, ok := g.Find(sources[0]); ok {
			share, bound = tracker.PersonalShare(sources[0], group)
			within("personal share", math.Abs(share-walks.Reach(u, group)), bound, 2*product)
		}
	}
}

func TestEveryVectorMatchesADenseInverse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		options := stationary.Options{
			Restart:        rapid.SampledFrom([]float64{0.15, 0.05, 0.6}).Draw(t, "restart"),
			Tolerance:      rapid.SampledFrom([]float64{1e-4, 0.1, 1e-8}).Draw(t, "tolerance"),
			ReachTolerance: rapid.SampledFrom([]float64{1e-3, 0.05, 1e-8}).Draw(t, "reach"),
			Groups:         8,
		}
		n, r := rapid.IntRange(1, 50).Draw(t, "n"), graphtest.Rand(rapid.Uint64().Draw(t, "seed"))
		g := graph.New(rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind"))
		graphtest.Churn(t, r, g, n, r.IntN(4*n))
		tracker := track(t, &g.View, nil, options)
		for range 20 {
			verify(t, &g.View, tracker, options)
			tracker.Update(graphtest.Churn(t, r, g, n, []int{1, 1, 3, 100}[r.IntN(4)]))
			if r.IntN(10) == 0 {
				g = g.Snapshot().Fork()
				tracker = track(t, &g.View, tracker.Snapshot(), options)
			}
		}
	})
}

func TestNoDriftOverALongStream(t *testing.T) {
	options := stationary.Options{Restart: 0.15, Tolerance: 1e-9, ReachTolerance: 1e-9, Groups: 8}
	for _, kind := range graphtest.Kinds {
		g, r := graph.New(kind), graphtest.Rand(3)
		tracker := track(t, &g.View, nil, options)
		for range 1000 {
			tracker.Update(graphtest.Churn(t, r, g, 25, 100))
		}
		verify(t, &g.View, tracker, options)
	}
}

func TestWeightsOfWildlyDifferentSizes(t *testing.T) {
	options := stationary.Options{Restart: 0.15, Tolerance: 1e-4, ReachTolerance: 1e-3, Groups: 8}
	rapid.Check(t, func(t *rapid.T) {
		g := graph.New(graph.Kind{Directed: rapid.Bool().Draw(t, "directed"), Weighted: true})
		r, tracker := graphtest.Rand(rapid.Uint64().Draw(t, "seed")), track(t, &g.View, nil, options)
		for range 40 {
			var changes []graph.Change
			for range 1 + r.IntN(5) {
				e := graphtest.Event(r, &g.View, 7)
				e.Weight = math.Pow(10, float64(r.IntN(59)-29))
				changes = append(changes, graphtest.Apply(t, g, e)...)
			}
			tracker.Update(changes)
			verify(t, &g.View, tracker, options)
		}
	})
}

// Only on a larger graph do events go unpushed, or stay local.
func TestSingleEventsOnACommunity(t *testing.T) {
	options := stationary.Options{Restart: 0.15, Tolerance: 0.02, ReachTolerance: 0.01, Groups: 8}
	for _, directed := range []bool{false, true} {
		community := generate.New(generate.Default(300))
		g := community.Graph(directed)
		tracker, count := track(t, &g.View, nil, options), 0
		for e := range community.Events(600) {
			tracker.Update(graphtest.Apply(t, g, e))
			if count++; count%200 == 0 {
				verify(t, &g.View, tracker, options)
			}
		}
	}
}

func TestReachThatFallsBehindSaysSoAndCatchesUp(t *testing.T) {
	options := stationary.Options{Restart: 0.15, Tolerance: 1e-4, ReachTolerance: 1e-3, ReachSteps: 200, Groups: 8}
	g, r := graph.New(graph.Kind{Directed: true}), graphtest.Rand(6)
	graphtest.Churn(t, r, g, 150, 1000)
	tracker := track(t, &g.View, nil, options)
	tracker.Update(graphtest.Churn(t, r, g, 150, 1000))
	vectors, walks := tracker.Snapshot(), graphtest.DenseWalks(t, &g.View, 0.15)
	reach := vectors.Reach[0]
	for u := range g.All() {
		if off := math.Abs(reach.Values[u] - walks.Reach(u, 0)); off > reach.Error || reach.Error < 0.01 || vectors.Rank.Error > 1e-4 {
			t.Fatalf("reach is off by %v and states %v; PageRank states %v", off, reach.Error, vectors.Rank.Error)
		}
	}
	for i := range 40 {
		tracker.Update(graphtest.Apply(t, g, graph.Event{Op: graph.SetNode, Source: fmt.Sprint("new", i)}))
	}
	verify(t, &g.View, tracker, options)
}

// Sweeps of a graph this large take another path. The twin is the power method.
func TestALargeGraphMatchesThePowerMethod(t *testing.T) {
	t.Run("directed", func(t *testing.T) { matchPowerMethod(t, true) })
	t.Run("undirected", func(t *testing.T) { matchPowerMethod(t, false) })
}

func matchPowerMethod(t *testing.T, directed bool) {
	model := generate.Default(135_000)
	model.Links, model.Reciprocity = 2, 0.3
	community := generate.New(model)
	g := community.Graph(directed)
	tracker, _ := stationary.New(&g.View, stationary.Options{})
	tracker.Update(graphtest.Apply(t, g, slices.Collect(community.Events(20_000))...))
	n, edges := float64(g.Nodes()), slices.Collect(g.AllEdges())
	want, degree := slices.Repeat([]float64{1 / n}, g.Slots()), make([]float64, g.Slots())
	for _, e := range edges {
		if !directed {
			edges = append(edges, graph.Edge{Source: e.Target, Target: e.Source})
		}
	}
	for _, e := range edges {
		degree[e.Source]++
	}
	for range 90 {
		next := make([]float64, len(want))
		for _, e := range edges {
			next[e.Target] += 0.85 * want[e.Source] / degree[e.Source]
		}
		floats.AddConst((1-floats.Sum(next))/n, next)
		want = next
	}
	if got := tracker.Snapshot().Rank; floats.Distance(got.Values, want, 1) > got.Error+1e-6 || got.Error > 1e-4 {
		t.Errorf("off by %v, stated %v", floats.Distance(got.Values, want, 1), got.Error)
	}
}

func TestDrainingAndRefilling(t *testing.T) {
	options := stationary.Options{Restart: 0.15, Tolerance: 1e-6, ReachTolerance: 1e-6, Groups: 8}
	g, r := graph.New(graph.Kind{Directed: true}), graphtest.Rand(4)
	tracker := track(t, &g.View, nil, options)
	for range 3 {
		tracker.Update(graphtest.Churn(t, r, g, 10, 60))
		for i := range 10 {
			verify(t, &g.View, tracker, options)
			tracker.Update(graphtest.Apply(t, g, graph.Event{Op: graph.RemoveNode, Source: strconv.Itoa(i)}))
		}
	}
	tracker.Update(graphtest.Churn(t, r, g, 10, 60))
	if tracker.DropSource("0"); tracker.Snapshot().Personal["0"].Values != nil {
		t.Error("a dropped source is still kept")
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	run := func(threads int) []float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		g, r := graph.New(graph.Kind{}), graphtest.Rand(5)
		tracker := track(t, &g.View, nil, stationary.Options{Groups: 8})
		for range 10 {
			tracker.Update(graphtest.Churn(t, r, g, 200, 300))
		}
		vectors := tracker.Snapshot()
		return slices.Concat(vectors.Rank.Values, vectors.Reach[1].Values)
	}
	if !slices.Equal(run(1), run(4)) {
		t.Error("one thread and four disagree")
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, options := range []stationary.Options{{Restart: 1}, {Restart: math.NaN()}, {Tolerance: -1}, {ReachTolerance: 1e-20}} {
		if _, err := stationary.New(&graph.New(graph.Kind{}).View, options); err == nil {
			t.Errorf("%+v was accepted", options)
		}
	}
}
