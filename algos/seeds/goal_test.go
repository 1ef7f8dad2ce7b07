package seeds

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

var background = context.Background()

// recommend judges briefly, unless it is for a benchmark.
func recommend(t graphtest.Fataler, goal Goal, in algos.Input) algos.Result {
	t.Helper()
	if _, timed := t.(*testing.B); !timed {
		defer func(least, most int) { leastWork, mostWork = least, most }(leastWork, mostWork)
		leastWork, mostWork = 50_000, 2_000_000
	}
	result, err := goal.Recommend(background, in)
	if err != nil {
		t.Fatalf("%+v: %v", goal, err)
	}
	return result
}

func TestEveryMethodKeepsItsLimits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := graphtest.LimitedInput(t, graphtest.Small(t, 16))
		goal := Goal{Method: rapid.SampledFrom(methods).Draw(t, "method"), Probability: rapid.SampledFrom([]string{"", "0", "0.1", "1"}).Draw(t, "probability"), Memory: 1}
		result, total := recommend(t, goal, in), 0.0
		graphtest.RequireLimits(t, in, result)
		for _, r := range result.Recommendations {
			total += r.Gain
		}
		graphtest.Near(t, "the sum of the gains", total, result.After, 1e-9)
	})
}

// Four hubs of a large group each reach ten, and the one hub of a small group reaches eight.
func twoGroups(t graphtest.Fataler) *graph.View {
	g := graph.New(graph.Kind{Directed: true})
	for hub, group := range []string{"large", "large", "large", "large", "small"} {
		for i := range 10 - 2*(hub/4) {
			id := fmt.Sprint(hub, "-", i)
			graphtest.Apply(t, g, graph.Event{Op: graph.SetNode, Source: id, SetsGroup: true, Group: group}, graph.Event{Op: graph.Add, Source: fmt.Sprint(hub, "-0"), Target: id})
		}
	}
	return g.Snapshot()
}

func TestFairnessHasItsPriceAndEffect(t *testing.T) {
	in := algos.Input{Graph: twoGroups(t), Budget: 3}
	plain, fair := recommend(t, Goal{Method: "imm"}, in), recommend(t, Goal{}, in)
	if plain.Influence.Groups["small"].Reach != 0 || fair.Influence.Groups["small"].Reach != 1 || *plain.Influence.Price != 0 {
		t.Fatalf("got %+v and %+v", plain.Influence, fair.Influence)
	}
	graphtest.Near(t, "the price", *fair.Influence.Price, (30.0-28)/(30-3), 1e-6)
	graphtest.Near(t, "the effect, squared", *fair.Influence.Effect**fair.Influence.Effect, (fair.After-plain.After)/(plain.After-3), 1e-6)
	in.Budget = 4 // the small group is due 4/6 of a seed
	for _, method := range []string{"group-degree", "group-imm"} {
		if got := recommend(t, Goal{Method: method}, in).Influence.Groups; got["small"].Reach != 1 || got["large"].Reach != 0.75 {
			t.Errorf("%s: %+v", method, got)
		}
	}
}

func TestThreadsDoNotChangeTheSeeds(t *testing.T) {
	run := func(threads int) algos.Result {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		return recommend(t, Goal{}, algos.Input{Graph: graphtest.Shape(t, "random", 300, 5, 1).Snapshot(), Budget: 5})
	}
	if one, three := run(1), run(3); !reflect.DeepEqual(one, three) {
		t.Errorf("%+v, then %+v", one, three)
	}
}

func TestRefusals(t *testing.T) {
	path := graphtest.Shape(t, "path", 1000, 0, 1).Snapshot()
	heavy := graph.New(graph.Kind{Weighted: true})
	graphtest.Apply(t, heavy, graph.Event{Op: graph.Add, Source: "a", Target: "b", Weight: 2})
	for _, c := range []struct {
		goal Goal
		g    *graph.View
		want string
	}{
		{Goal{Probability: "1.5"}, path, "from 0 to 1"},
		{Goal{Probability: "NaN"}, path, "from 0 to 1"},
		{Goal{Aversion: 1}, path, "aversion 1"},
		{Goal{Epsilon: 0.7}, path, "epsilon 0.7"},
		{Goal{Probability: byWeight}, path, "no weight was named"},
		{Goal{Probability: byWeight}, heavy.Snapshot(), `"a" and "b" weighs 2`},
		{Goal{Probability: "1", Memory: 1}, path, "1 MiB"},
		{Goal{}, graph.New(graph.Kind{}).Snapshot(), "no nodes"},
	} {
		if _, err := c.goal.Recommend(background, algos.Input{Graph: c.g, Budget: 1}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	ctx, cancel := context.WithCancel(background)
	cancel()
	if _, err := new(Goal).Recommend(ctx, algos.Input{Graph: path, Budget: 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}
