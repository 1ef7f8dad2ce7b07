package bridge

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/within"
	"github.com/fairsync/fairsync/internal/graphtest"
)

var near = graphtest.Near

func anyCase(t *rapid.T, method string, most int) (*graph.View, Goal) {
	g, n := graph.New(rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind")), rapid.IntRange(3, most).Draw(t, "ids")
	r := graphtest.Rand(rapid.Uint64().Draw(t, "seed"))
	graphtest.Churn(t, r, g, n, rapid.IntRange(n, 12*n).Draw(t, "events"))
	for u := range n {
		if group := []string{"a", "b", "a", "a", "a", "a", "b", "c", ""}[min(u, 2+r.IntN(7))]; u < 2 || r.IntN(8) > 0 {
			graphtest.Apply(t, g, graph.Event{Op: graph.SetNode, Source: strconv.Itoa(u), SetsGroup: true, Group: group})
		}
	}
	goal := Goal{From: "a", To: rapid.SampledFrom([]string{"", "b"}).Draw(t, "to"), Method: method, Objective: rapid.SampledFrom(objectives).Draw(t, "objective")}
	if rapid.Bool().Draw(t, "restarts") {
		goal.Walk, goal.Personalization = "pagerank", rapid.SampledFrom(personalizations).Draw(t, "personalization")
	}
	return g.Snapshot(), goal
}

// solved returns nil if the walk does not arrive, having checked that the goal says so.
func solved(t *rapid.T, goal Goal, in algos.Input) (*twin, algos.Result) {
	w := newTwin(in.Graph, goal)
	result, err := goal.Recommend(t.Context(), in)
	if value, _ := w.value(); math.IsInf(value, 1) && err != nil && strings.Contains(err.Error(), "arrive") {
		return nil, result
	} else if err != nil {
		t.Fatalf("%v, but the objective is %v", err, value)
	} else {
		near(t, "before", result.Before, value, result.Error)
	}
	return w, result
}

func TestEveryMethodGivesTrueGainsWithinItsLimits(t *testing.T) {
	for _, method := range methods {
		t.Run(method, rapid.MakeCheck(func(t *rapid.T) {
			g, goal := anyCase(t, method, 20)
			in := graphtest.LimitedInput(t, g)
			if rapid.Bool().Draw(t, "kept") {
				in.Kept = []any{within.New(g).Snapshot()}
			}
			w, result := solved(t, goal, in)
			if w == nil {
				return
			}
			graphtest.RequireLimits(t, in, result)
			value := result.Before
			for _, link := range result.Recommendations {
				w.link(t, link.Source, link.Target)
				next, _ := w.value()
				if goal.Objective != "max" { // a link that leaves the maximum as it is shares the next one's gain
					near(t, "a gain", link.Gain, value-next, result.Error)
				}
				value -= link.Gain
			}
			after, _ := w.value()
			near(t, "after", result.After, after, result.Error)
			near(t, "before less the gains", value, after, result.Error)
			if goal.Method = "parity"; method == "auto" || method == "exact" {
				if _, parity := solved(t, goal, in); result.After > parity.After+result.Error {
					t.Fatalf("%v is worse than parity's %v", result.After, parity.After)
				}
			}
		}))
	}
}

func TestExactTakesTheBestLinkEachTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, goal := anyCase(t, "exact", 16)
		in := algos.Input{Graph: g, Budget: 5}
		w, result := solved(t, goal, in)
		goal.Method = "parity"
		if _, parity := solved(t, goal, in); w == nil || slices.Equal(result.Recommendations, parity.Recommendations) {
			return
		}
		for _, link := range result.Recommendations {
			best := math.Inf(1)
			w.eachLink(func() { value, _ := w.value(); best = min(best, value) })
			w.link(t, link.Source, link.Target)
			value, _ := w.value()
			near(t, "the objective", value, best, 1e-4*best)
		}
	})
}

func TestParityIsOptimalForTheEscapeProbability(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, goal := anyCase(t, "parity", 9)
		goal.Objective = "stationary"
		w, result := solved(t, goal, algos.Input{Graph: g, Budget: 3})
		if w == nil {
			return
		}
		best := 0.0
		var try func(left int)
		try = func(left int) {
			_, escape := w.value()
			if best = max(best, escape); left > 0 {
				w.eachLink(func() { try(left - 1) })
			}
		}
		try(3)
		for _, link := range result.Recommendations {
			w.link(t, link.Source, link.Target)
		}
		_, escape := w.value()
		near(t, "the escape probability", escape, best, 1e-8)
	})
}

func TestMeasureMatchesTheTwin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		old, _ := anyCase(t, "", 20)
		earlier, _ := Measure(t.Context(), old, nil)
		g := old.Fork()
		graphtest.Churn(t, graphtest.Rand(1), g, 20, 5)
		m, _ := Measure(t.Context(), &g.View, earlier)
		for name, group := range m.Groups {
			for objective, got := range map[string]float64{"stationary": group.Stationary, "mean": group.Mean, "max": group.Max} {
				want, _ := newTwin(&g.View, Goal{From: name, Objective: objective}).value()
				if math.IsInf(want, 1) != (group.Reason != "") {
					t.Fatalf("the reason is %q for a time of %v", group.Reason, want)
				} else if group.Reason == "" {
					near(t, objective, got, want, relativeError*want)
				}
			}
		}
	})
}

// chainOf has the group "a" on the nodes below n, and "b" on n.
func chainOf(t *testing.T, directed bool, n int, next func(u int) []int) *graph.View {
	g := graph.New(graph.Kind{Directed: directed})
	for u := range n + 1 {
		graphtest.Apply(t, g, graph.Event{Op: graph.SetNode, Source: strconv.Itoa(u), SetsGroup: true, Group: string(rune('a' + u/n))})
	}
	for u := range n {
		for _, v := range next(u) {
			graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: strconv.Itoa(u), Target: strconv.Itoa(v)})
		}
	}
	return g.Snapshot()
}

func TestKnownTimes(t *testing.T) {
	group := func(g *graph.View) Group {
		m, _ := Measure(t.Context(), g, nil)
		return m.Groups["a"]
	}
	forward := func(u int) []int { return []int{u + 1} }
	// The paper's closed form gives 4 here.
	near(t, "red-red-blue", group(chainOf(t, false, 2, forward)).Stationary, 3.5, 1e-9)
	near(t, "a long path", group(chainOf(t, false, 100_000, forward)).Max, 1e10, 1e3)
	const n = 5000
	cycle := group(chainOf(t, true, n, func(u int) []int { return []int{(u + 1) % n, n}[:1+(u+1)/n] }))
	near(t, "a periodic group", cycle.Stationary, n+(n+1)/2.0, 1e-4)
	// Each step may fall back to the start, so the time doubles with each node.
	if steep := group(chainOf(t, true, 200, func(u int) []int { return []int{u + 1, 0} })); steep.Reason == "" {
		near(t, "a steep chain", steep.Max, 3*math.Pow(2, 199), 1e-6*math.Pow(2, 199))
	}
}

func TestLongPlansShareTheirGain(t *testing.T) {
	g := graphtest.Shape(t, "random", 20_000, 2, 1).Snapshot()
	in := algos.Input{Graph: g, Budget: 9000, MaxPerNode: 2}
	result, err := (&Goal{From: "g0", Method: "parity"}).Recommend(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	graphtest.RequireLimits(t, in, result)
	linked, value := g.Fork(), result.Before
	for _, link := range result.Recommendations {
		graphtest.Apply(t, linked, graph.Event{Op: graph.Add, Source: link.Source, Target: link.Target})
		value -= link.Gain
	}
	m, _ := Measure(t.Context(), &linked.View, nil)
	near(t, "after", result.After, m.Groups["g0"].Stationary, result.Error)
	near(t, "before less the gains", value, result.After, result.Error)
}

func TestRefusals(t *testing.T) {
	closed := algos.Input{Graph: chainOf(t, false, 3, func(u int) []int { return []int{(u + 1) % 3} }), Budget: 1}
	for want, goal := range map[string]Goal{
		`no node is in group "x"; the groups are "a", "b"`: {From: "x"},
		`no node is in group "y"`:                          {To: "y"},
		`group "a": no walk arrives`:                       {From: "a", Walk: "pagerank"},
		"must be different":                                {From: "a", To: "a"},
		"only the pagerank walk":                           {Personalization: "size"},
		`walk "lazy" is not`:                               {Walk: "lazy"},
	} {
		if _, err := goal.Recommend(t.Context(), closed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
