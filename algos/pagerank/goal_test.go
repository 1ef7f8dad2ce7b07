package pagerank

import (
	"context"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/forest"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// trueShare is the objective by a dense inverse.
func trueShare(t graphtest.Fataler, g *graph.View, goal Goal) float64 {
	goal = goal.withDefaults()
	group, _ := g.FindGroup(goal.Group)
	walks := graphtest.DenseWalks(t, g, goal.Restart)
	source, personal := g.Find(goal.Source)
	if !personal {
		return walks.Share(group)
	}
	share := walks.Reach(source, group)
	if g.Group(source) == group {
		share -= goal.Restart
	}
	return share / (1 - goal.Restart)
}

func edited(t graphtest.Fataler, view *graph.View, edits ...algos.Recommendation) *graph.View {
	g := view.Fork()
	for _, e := range edits {
		if e.Replaces != "" {
			graphtest.Apply(t, g, graph.Event{Op: graph.Remove, Source: e.Source, Target: e.Replaces})
		}
		graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: e.Source, Target: e.Target, Weight: e.Weight})
	}
	return g.Snapshot()
}

// allowed lists every edit that may follow the earlier ones, from the rules alone.
func allowed(in algos.Input, now *graph.View, action algos.Action, earlier []algos.Recommendation) (edits []algos.Recommendation) {
	uses, barred := map[string]int{}, map[algos.Exclusion]bool{}
	for _, e := range earlier {
		uses[e.Source]++
		uses[e.Target]++
	}
	for _, e := range in.Exclude {
		barred[e] = true
		if !now.Kind().Directed && e.Target != "" {
			barred[algos.Exclusion{Source: e.Target, Target: e.Source}] = true
		}
	}
	open := func(id string) bool {
		return !barred[algos.Exclusion{Source: id}] && (in.MaxPerNode == 0 || uses[id] < in.MaxPerNode)
	}
	for u := range now.All() {
		for v := range now.All() {
			e := algos.Recommendation{Action: action, Source: now.ID(u), Target: now.ID(v)}
			if u == v || now.HasEdge(u, v) || in.Graph.HasEdge(u, v) || !open(e.Source) || !open(e.Target) ||
				barred[algos.Exclusion{Source: e.Source, Target: e.Target}] {
				continue
			}
			if action == algos.Add {
				if now.Kind().Weighted {
					e.Weight = 1
				}
				edits = append(edits, e)
				continue
			}
			for i, old := range now.Out(u) {
				if e.Replaces = now.ID(old); now.Kind().Weighted {
					e.Weight = now.OutWeights(u)[i]
				}
				if in.Graph.HasEdge(u, old) && !barred[algos.Exclusion{Source: e.Replaces}] {
					edits = append(edits, e)
				}
			}
		}
	}
	return edits
}

func TestEveryRoundMatchesBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r, n := graphtest.Rand(rapid.Uint64().Draw(t, "seed")), rapid.IntRange(2, 8).Draw(t, "n")
		g := graph.New(rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind"))
		graphtest.Churn(t, r, g, n, 10*n)
		graphtest.Apply(t, g, graph.Event{Op: graph.SetNode, Source: "1", SetsGroup: true, Group: "a"}, graph.Event{Op: graph.SetNode, Source: "0"})
		goal := Goal{
			Group: "a", Target: 1,
			Source:  rapid.SampledFrom([]string{"", "0", "1"}).Draw(t, "source"),
			Action:  rapid.SampledFrom([]algos.Action{algos.Rewire, algos.Add}).Draw(t, "action"),
			Method:  rapid.SampledFrom([]string{exact, auto, sampled, random}).Draw(t, "method"),
			Restart: rapid.SampledFrom([]float64{0.15, 0.5}).Draw(t, "restart"),
		}
		in := algos.Input{Graph: g.Snapshot(), Budget: 4, MaxPerNode: r.IntN(3)}
		if rapid.Bool().Draw(t, "exclude") {
			in.Exclude = []algos.Exclusion{{Source: "2"}, {Source: "0", Target: "1"}, {Source: "3", Target: "absent"}}
		}
		result, err := goal.Recommend(context.Background(), in)
		if err != nil {
			t.Fatal(err)
		}
		share, greedy := trueShare(t, in.Graph, goal), goal.Method == exact || goal.Method == auto
		if math.Abs(share-result.Before) > result.Error {
			t.Fatalf("before is %v ± %v, truly %v", result.Before, result.Error, share)
		}
		for i := 0; i <= len(result.Recommendations) && i < in.Budget; i++ {
			now := edited(t, in.Graph, result.Recommendations[:i]...)
			gains, best := map[algos.Recommendation]float64{}, 0.0
			for _, e := range allowed(in, now, goal.Action, result.Recommendations[:i]) {
				gains[e] = trueShare(t, edited(t, now, e), goal) - share
				best = max(best, gains[e])
			}
			if i == len(result.Recommendations) {
				if result.Stopped == "" || greedy && best > 1e-7 {
					t.Fatalf("stopped with %q, though an edit gains %v", result.Stopped, best)
				}
				break
			}
			e := result.Recommendations[i]
			claimed := e.Gain
			e.Rank, e.Gain = 0, 0
			gain, ok := gains[e]
			if !ok || claimed <= 0 || math.Abs(gain-claimed) > 1e-9 || greedy && gain < best-1e-7 {
				t.Fatalf("edit %d, %+v: allowed %v, claims %v, gains %v, the best gains %v", i, e, ok, claimed, gain, best)
			}
			share += gain
		}
		if math.Abs(share-result.After) > result.Error {
			t.Fatalf("after is %v ± %v, truly %v", result.After, result.Error, share)
		}
	})
}

func community(nodes int, directed bool) *graph.View {
	model := generate.Default(nodes)
	model.Links, model.Homophily, model.Reciprocity = 2, 0.8, 0.4
	return generate.New(model).Graph(directed).Snapshot()
}

func recommend(t testing.TB, goal Goal, in algos.Input) algos.Result {
	t.Helper()
	result, err := goal.Recommend(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestStopsAtTheFairShareOfTheGroupBehind(t *testing.T) {
	for _, directed := range []bool{true, false} {
		g := community(150, directed)
		result := recommend(t, Goal{}, algos.Input{Graph: g, Budget: 100, MaxPerNode: 3})
		group, _ := g.FindGroup("minority")
		fair := float64(g.GroupSize(group)) / 150
		after := trueShare(t, edited(t, g, result.Recommendations...), Goal{Group: "minority"})
		if result.Group != "minority" || result.Before > fair-0.01 || after < fair-1e-9 || after > fair+0.005 || result.Stopped != "target reached" {
			t.Errorf("directed %v: ends at %v for a fair share of %v: %+v", directed, after, fair, result)
		}
		if ahead := recommend(t, Goal{Group: "majority"}, algos.Input{Graph: g, Budget: 5}); len(ahead.Recommendations) > 0 {
			t.Errorf("a group that is ahead got %+v", ahead)
		}
	}
}

// approximate forces the search that auto uses on large graphs.
func approximate(t testing.TB, goal Goal, in algos.Input) algos.Result {
	t.Helper()
	p, err := newPlan(goal.withDefaults(), in)
	if err != nil {
		t.Fatal(err)
	}
	if p.searcher = (&poolSearch{}); in.Graph.Kind().Directed {
		p.searcher = &prospectSearch{}
	}
	result, err := p.run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestApproximateSearchesAreNearlyExact(t *testing.T) {
	for _, directed := range []bool{true, false} {
		for _, goal := range []Goal{{}, {Action: algos.Add}, {Source: "120"}} {
			goal.Group, goal.Target, goal.Method = "minority", 1, exact
			in := algos.Input{Graph: community(260, directed), Budget: 6, MaxPerNode: 3}
			want, got := recommend(t, goal, in), approximate(t, goal, in)
			if ratio := (got.After - got.Before) / (want.After - want.Before); ratio < 0.98 {
				t.Errorf("directed %v, %+v: %.4f of the exact gain", directed, goal, ratio)
			}
		}
	}
}

func TestThreadsAndWarmStartsDoNotChangeTheResult(t *testing.T) {
	in := algos.Input{Graph: community(600, false), Budget: 3}
	run := func(threads int) algos.Result {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		return recommend(t, Goal{}, in)
	}
	cold := run(1)
	if !reflect.DeepEqual(cold, run(4)) {
		t.Error("one thread and four disagree")
	}
	tracker, _ := stationary.New(in.Graph, stationary.Options{Groups: 2})
	in.Kept = []any{tracker.Snapshot()}
	if warm := run(2); math.Abs(warm.After-cold.After) > 1e-9 {
		t.Errorf("ends at %v from kept vectors, and at %v without", warm.After, cold.After)
	}
}

func TestTheForestMethodNearsExactAndUsesKeptForests(t *testing.T) {
	in := algos.Input{Graph: community(300, true), Budget: 8, Seed: 5}
	for _, source := range []string{"", "120"} {
		want := recommend(t, Goal{Group: "minority", Target: 1, Source: source}, in)
		got := recommend(t, Goal{Group: "minority", Target: 1, Source: source, Method: sampled}, in)
		if ratio := (got.After - got.Before) / (want.After - want.Before); ratio < 0.7 || got.Method != "forest" {
			t.Errorf("source %q: %s gave %.3f of the exact gain", source, got.Method, ratio)
		}
	}
	fresh := recommend(t, Goal{Method: sampled, Forests: forest.Options{Forests: 40}}, in)
	kept, _ := forest.New(in.Graph, forest.Options{Forests: 40, Seed: 5})
	if in.Kept = []any{kept.Snapshot()}; !reflect.DeepEqual(recommend(t, Goal{Method: sampled}, in), fresh) {
		t.Error("the kept sample was not the one used")
	}
}

func TestRefusals(t *testing.T) {
	small, large, empty := community(20, true), community(maxDenseNodes+1, false), graph.New(graph.Kind{}).Snapshot()
	for want, c := range map[string]struct {
		goal Goal
		g    *graph.View
	}{
		`no node is in group "x"`: {Goal{Group: "x"}, small},
		`source node "x"`:         {Goal{Source: "x"}, small},
		"no node has a group":     {Goal{}, empty},
		"target 2":                {Goal{Target: 2}, small},
		`action "seed"`:           {Goal{Action: "seed"}, small},
		"restart 1":               {Goal{Restart: 1}, small},
		"would need 0.4 GB":       {Goal{Method: exact}, large},
	} {
		if _, err := c.goal.Recommend(t.Context(), algos.Input{Graph: c.g, Budget: 1}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (&Goal{Target: 1}).Recommend(ctx, algos.Input{Graph: small, Budget: 1}); err == nil {
		t.Error("a cancelled search gave a result")
	}
}
