package graphtest

import (
	"math"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// Near fails the test unless two figures agree.
func Near(t Fataler, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Fatalf("%s is %.9g, want %.9g within %.3g", what, got, want, within)
	}
}

// Small draws a graph of any kind among at most some ids. It has the edge from 0 to 1.
func Small(t *rapid.T, most int) *graph.View {
	g, n := graph.New(rapid.SampledFrom(Kinds).Draw(t, "kind")), rapid.IntRange(2, most).Draw(t, "ids")
	Churn(t, Rand(rapid.Uint64().Draw(t, "seed")), g, n, rapid.IntRange(n, 10*n).Draw(t, "events"))
	Apply(t, g, graph.Event{Op: graph.Add, Source: "0", Target: "1"})
	return g.Snapshot()
}

// Subgraph returns some nodes and the edges among them.
func Subgraph(t Fataler, g *graph.View, keep func(graph.Node) bool) *graph.View {
	sub := graph.New(g.Kind())
	for u := range g.All() {
		if keep(u) {
			Apply(t, sub, graph.Event{Op: graph.SetNode, Source: g.ID(u)})
		}
	}
	for e := range g.AllEdges() {
		if keep(e.Source) && keep(e.Target) {
			Apply(t, sub, graph.Event{Op: graph.Add, Source: g.ID(e.Source), Target: g.ID(e.Target), Weight: e.Weight})
		}
	}
	return sub.Snapshot()
}

// LimitedInput draws a budget and a cap, and excludes a node and a pair.
func LimitedInput(t *rapid.T, g *graph.View) algos.Input {
	return algos.Input{
		Graph: g, Budget: rapid.IntRange(1, 40).Draw(t, "budget"), MaxPerNode: rapid.IntRange(0, 3).Draw(t, "cap"),
		Exclude: []algos.Exclusion{{Source: "2"}, {Source: "3", Target: "4"}},
	}
}

// RequireLimits fails the test unless a result keeps to its input's budget, cap and
// exclusions, has positive gains, and says why it is short.
func RequireLimits(t Fataler, in algos.Input, result algos.Result) {
	t.Helper()
	if count := len(result.Recommendations); count > in.Budget || (count < in.Budget) != (result.Stopped != "") {
		t.Fatalf("%d edits for a budget of %d, stopped by %q", count, in.Budget, result.Stopped)
	}
	uses := map[string]int{}
	for i, r := range result.Recommendations {
		if uses[r.Source]++; r.Target != "" {
			uses[r.Target]++
		}
		broken := r.Rank != i+1 || !(r.Gain > 0) || in.MaxPerNode > 0 && max(uses[r.Source], uses[r.Target]) > in.MaxPerNode
		for _, e := range in.Exclude {
			broken = broken || e.Target == "" && uses[e.Source] > 0 || e == algos.Exclusion{Source: r.Source, Target: r.Target} ||
				!in.Graph.Kind().Directed && e == algos.Exclusion{Source: r.Target, Target: r.Source}
		}
		if broken {
			t.Fatalf("%+v breaks a limit", r)
		}
	}
}
