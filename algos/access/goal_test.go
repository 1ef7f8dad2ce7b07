package access

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func recommend(t *testing.T, goal Goal, in algos.Input) algos.Result {
	t.Helper()
	result, err := goal.Recommend(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func anyGoal(t *rapid.T, method string) Goal {
	return Goal{Method: method, Objective: rapid.SampledFrom(objectives).Draw(t, "objective"), Lambda: new(rapid.SampledFrom([]float64{0, 0.2, 0.5, 1}).Draw(t, "lambda"))}
}

func TestEveryMethodGivesTrueGainsWithinItsLimits(t *testing.T) {
	for _, method := range methods {
		t.Run(method, rapid.MakeCheck(func(r *rapid.T) {
			goal, g := anyGoal(r, method), graphtest.Small(r, 25)
			in := graphtest.LimitedInput(r, g)
			result := recommend(t, goal, in)
			w, m := measured(t, r, g)
			value := w.value(goal)
			within := 1e-5 * (value + m.Resistance.Value)
			graphtest.Near(r, "before", result.Before, value, within)
			for _, link := range result.Recommendations {
				w.apply(r, link)
				next := w.value(goal)
				graphtest.Near(r, "a gain", link.Gain, value-next, within)
				value = next
			}
			graphtest.Near(r, "after", result.After, value, within)
			graphtest.RequireLimits(r, in, result)
		}))
	}
}

func TestExactTakesTheBestLinkEachTime(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		goal, g := anyGoal(r, "exact"), graphtest.Small(r, 12)
		result := recommend(t, goal, algos.Input{Graph: g, Budget: 3})
		w, m := measured(t, r, g)
		within := 1e-5 * (result.Before + m.Resistance.Value)
		for _, link := range result.Recommendations {
			best := w.optimum(goal, 1)
			w.apply(r, link)
			graphtest.Near(r, "F", w.value(goal), best, within)
		}
		if result.Stopped != "" {
			graphtest.Near(r, "F at the stop", w.value(goal), w.optimum(goal, 1), within)
		}
	})
}

func TestGreedyIsCloseToTheOptimum(t *testing.T) {
	for seed := range uint64(6) {
		g := graphtest.Shape(t, "random", 9, 2, seed).Snapshot()
		result, best := recommend(t, Goal{}, algos.Input{Graph: g, Budget: 3}), newTwin(g, 0).optimum(Goal{}, 3)
		if ratio := (result.Before - result.After) / (result.Before - best); ratio < 0.9 || ratio > 1.00001 {
			t.Errorf("seed %d: %.4f of the optimal gain", seed, ratio)
		}
	}
}

func gain(t *testing.T, goal Goal, in algos.Input) float64 {
	result := recommend(t, goal, in)
	return result.Before - result.After
}

// Too little memory for the dense tables makes auto use its pool.
func TestQuickMethodsComeCloseToExact(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		shape     string
		groups    int
		objective string
	}{{"random", 2, "squares"}, {"caves", 3, "squares"}, {"grid", 0, "squares"}, {"kite", 2, "gap"}, {"tree", 3, "gap"}, {"random", 150, "squares"}} {
		n := 500 - c.groups*3/2
		in := algos.Input{Graph: graphtest.Shape(t, c.shape, n, c.groups, 1).Snapshot(), Budget: 12, MaxPerNode: 3, Seed: 1}
		goal := Goal{Objective: c.objective, Lambda: new(0.3), Memory: 1}
		if method := recommend(t, goal, in).Method; method != "auto" {
			t.Fatalf("the pool is not tested, but %s", method)
		}
		best := gain(t, Goal{Objective: c.objective, Lambda: goal.Lambda, Method: "exact"}, in)
		if ratio := gain(t, goal, in) / best; ratio < 0.95 {
			t.Errorf("%+v: auto has %.3f of the exact gain", c, ratio)
		}
		if goal.Method, goal.Memory = "gradient", 0; c.objective == "squares" && c.groups < 10 {
			if ratio := gain(t, Goal{Lambda: goal.Lambda, Method: "hull"}, in) / gain(t, goal, in); ratio < 0.85 {
				t.Errorf("%+v: hull has %.3f of the gradient's gain", c, ratio)
			}
		}
	}
}

func TestBaselinesFollowTheirRules(t *testing.T) {
	// A path a-b-c-d-e-f-g, with two more leaves on b and one on f.
	g := graph.New(graph.Kind{})
	for _, edge := range strings.Fields("ab bc cd de ef fg bx by fz") {
		graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: edge[:1], Target: edge[1:]})
	}
	for method, ends := range map[string][2]string{
		"degree-product": {"b", "f"}, "degree-sum": {"b", "f"}, "betweenness-product": {"b", "d"}, "betweenness-sum": {"b", "d"},
		"fiedler": {"axy", "gz"}, "resistance": {"axy", "gz"},
	} {
		link := recommend(t, Goal{Method: method}, algos.Input{Graph: g.Snapshot(), Budget: 1}).Recommendations[0]
		joins := func(u, v string) bool { return strings.Contains(ends[0], u) && strings.Contains(ends[1], v) }
		if !joins(link.Source, link.Target) && !joins(link.Target, link.Source) {
			t.Errorf("%s links %s to %s, want %v", method, link.Source, link.Target, ends)
		}
	}
}

func TestRefusals(t *testing.T) {
	in := algos.Input{Graph: graphtest.Shape(t, "tree", 30_000, 2, 1).Snapshot(), Budget: 1}
	for want, goal := range map[string]Goal{
		"method exact needs 17167 MiB for 30000 nodes": {Method: "exact"},
		"method hull needs":                            {Method: "hull", Epsilon: 0.01},
		"lambda NaN is not":                            {Lambda: new(math.NaN())},
		"epsilon 1 is not":                             {Epsilon: 1},
		`objective "sum" is not`:                       {Objective: "sum"},
		`method "fast" is not auto`:                    {Method: "fast"},
	} {
		if _, err := goal.Recommend(t.Context(), in); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (&Goal{}).Recommend(ctx, in); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled call gave %v", err)
	}
}
