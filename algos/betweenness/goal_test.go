package betweenness

import (
	"context"
	"errors"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	tracker "github.com/fairsync/fairsync/incremental/betweenness"
	"github.com/fairsync/fairsync/internal/graphtest"
)

var background = context.Background()

func recommend(t graphtest.Fataler, goal Goal, in algos.Input) algos.Result {
	t.Helper()
	result, err := goal.Recommend(background, in)
	if err != nil {
		t.Fatalf("%+v: %v", goal, err)
	}
	return result
}

func TestEveryMethodKeepsItsLimitsAndStatesTrueGains(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := graphtest.LimitedInput(t, graphtest.Small(t, 16))
		result := recommend(t, Goal{Method: rapid.SampledFrom(methods).Draw(t, "method")}, in)
		graphtest.RequireLimits(t, in, result)
		gini := trueGini(t, in.Graph, nil)
		graphtest.Near(t, "before", result.Before, gini, 1e-9)
		for i, r := range result.Recommendations {
			gini -= r.Gain
			graphtest.Near(t, "the Gini", gini, trueGini(t, in.Graph, result.Recommendations[:i+1]), 1e-9)
		}
		graphtest.Near(t, "after", result.After, gini, 1e-9)
	})
}

// effort makes a search short enough for a test.
func effort(t *testing.T, steps int) {
	table, sample := tableWork, sampleWork
	tableWork, sampleWork = steps, steps
	t.Cleanup(func() { tableWork, sampleWork = table, sample })
}

func TestAutoBeatsThePapersHeuristics(t *testing.T) {
	effort(t, 3_000_000)
	in := algos.Input{Graph: graphtest.Shape(t, "random", 150, 0, 1).Snapshot(), Budget: 5}
	auto := recommend(t, Goal{}, in)
	for _, method := range methods[2:] {
		if other := recommend(t, Goal{Method: method}, in); other.After < auto.After {
			t.Errorf("%s reaches %v, and auto only %v", method, other.After, auto.After)
		}
	}
}

// One MiB holds the tables of 323 nodes.
func TestSampledLinksLowerTheTrueGini(t *testing.T) {
	effort(t, 1_000_000)
	for _, shape := range []string{"random", "grid", "caves"} {
		g := graphtest.Shape(t, shape, 400, 0, 1).Snapshot()
		kept, _ := tracker.New(g, tracker.Options{Memory: 1 << 20})
		in := algos.Input{Graph: g, Budget: 3, MaxPerNode: 1, Kept: []any{kept.Snapshot()}}
		result := recommend(t, Goal{Memory: 1}, in)
		if graphtest.RequireLimits(t, in, result); result.Stopped != "" || result.Error == 0 {
			t.Fatalf("%s: %+v", shape, result)
		}
		gini := trueGini(t, g, nil)
		for i, r := range result.Recommendations {
			after := trueGini(t, g, result.Recommendations[:i+1])
			graphtest.Near(t, shape+": the gain", r.Gain, gini-after, 0.5*r.Gain)
			gini = after
		}
		graphtest.Near(t, shape+": after", result.After, gini, result.Error)
	}
}

func TestThreadsDoNotChangeTheLinks(t *testing.T) {
	effort(t, 500_000)
	in := algos.Input{Graph: graphtest.Shape(t, "random", 330, 0, 1).Snapshot(), Budget: 2}
	for _, goal := range []Goal{{}, {Memory: 1}, {Method: "radial", Radius: 1}} {
		run := func(threads int) algos.Result {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
			return recommend(t, goal, in)
		}
		if one, three := run(1), run(3); !reflect.DeepEqual(one, three) {
			t.Errorf("%+v: %+v, then %+v", goal, one, three)
		}
	}
}

func TestRefusals(t *testing.T) {
	in := algos.Input{Graph: graphtest.Shape(t, "path", 1000, 0, 1).Snapshot(), Budget: 1}
	for want, goal := range map[string]Goal{"need 10 MiB": {Method: "exact", Memory: 1}, "radius -1": {Radius: -1}, `"best" is not`: {Method: "best"}, "-3 candidates": {Candidates: -3}} {
		if _, err := goal.Recommend(background, in); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(background)
	cancel()
	if _, err := new(Goal).Recommend(ctx, in); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
	for _, method := range methods {
		if result := recommend(t, Goal{Method: method}, algos.Input{Graph: graph.New(graph.Kind{}).Snapshot(), Budget: 1}); result.Stopped != "no more links are allowed" {
			t.Errorf("%s on an empty graph: %+v", method, result)
		}
	}
}
