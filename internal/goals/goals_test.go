package goals

import (
	"context"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
)

var linkKinds = []string{"pagerank", "access", "bridge", "betweenness"}

func goal(t graphtest.Fataler, kind string, options map[string]string) *Goal {
	shared := map[string]string{"target": "1", "budget": "6", "max-per-node": "1"}
	maps.Copy(shared, options)
	g, err := New(kind, kind, shared, nil)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return g
}

func recommend(t graphtest.Fataler, g *Goal, in algos.Input) algos.Result {
	t.Helper()
	result, err := g.Recommend(context.Background(), in)
	if err != nil {
		t.Fatalf("%s: %v", g.Kind, err)
	}
	return result
}

// plainEffect measures the edited graph from nothing.
func plainEffect(t graphtest.Fataler, g *Goal, view *graph.View, group string, edits []algos.Recommendation) float64 {
	after, _, err := g.measureAfter(context.Background(), view, algos.Result{Group: group}, edits)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return after
}

func TestKeptEditsComeFirstAndCapsHoldAcrossGoals(t *testing.T) {
	view := graphtest.Shape(t, "random", 50, 2, 1).Snapshot()
	for _, kind := range Kinds() {
		for _, method := range []string{"auto", "exact"}[:map[bool]int{true: 1, false: 2}[kind == "seeds"]] {
			first := recommend(t, goal(t, kind, nil), algos.Input{Graph: view}).Recommendations
			kept, g := []algos.Recommendation{first[3], first[1], {Source: "gone", Target: "0"}, first[0]}, goal(t, kind, map[string]string{"method": method})
			result := recommend(t, g, algos.Input{Graph: view, Keep: kept, Taken: first[:1]})
			got := result.Recommendations
			if len(got) != 6 || got[0].Source != first[3].Source || got[1].Source != first[1].Source || got[1].Target != first[1].Target {
				t.Errorf("%s: %v after keeping %v", kind, got, kept)
			}
			graphtest.RequireLimits(t, algos.Input{Graph: view, Budget: 6, MaxPerNode: 1, Exclude: []algos.Exclusion{{Source: first[0].Source}}}, result)
			if g.Links() {
				graphtest.Near(t, kind, result.After, plainEffect(t, g, view, result.Group, got), 1e-6*result.Before)
			}
		}
	}
}

func TestLinksStayWithinTheirHops(t *testing.T) {
	for _, size := range []int{60, 2500} {
		for _, directed := range []bool{false, true} {
			model := generate.Default(size)
			model.Links, model.Reciprocity = 2, 0.5
			view := generate.New(model).Graph(directed).Snapshot()
			for _, kind := range linkKinds[:map[int]int{60: 4, 2500: 3}[size]] {
				result := recommend(t, goal(t, kind, map[string]string{"max-hops": "2", "budget": "3", "walk": "pagerank"}), algos.Input{Graph: view})
				for _, r := range result.Recommendations {
					u, _ := view.Find(r.Source)
					v, _ := view.Find(r.Target)
					if !slices.ContainsFunc(slices.Concat(view.Out(u), view.In(u)), func(w graph.Node) bool { return w == v || view.HasEdge(w, v) || view.HasEdge(v, w) }) {
						t.Errorf("%s: %+v is too far", kind, r)
					}
				}
				if result.Stopped != "" {
					t.Errorf("%s on %d nodes: %s", kind, size, result.Stopped)
				}
			}
		}
	}
}

func TestWhatIfIsTheFigureOfTheEditedGraph(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		view, r := graphtest.Shape(t, "random", 30, 2, seed).Snapshot(), graphtest.Rand(seed)
		g := goal(t, rapid.SampledFrom(linkKinds).Draw(t, "kind"), map[string]string{"walk": "pagerank"})
		var edits []algos.Recommendation
		for range r.IntN(3) {
			u := graph.Node(r.IntN(30))
			edit := algos.Recommendation{Action: algos.Add, Source: view.ID(u), Target: view.ID(graph.Node(r.IntN(30)))}
			if r.IntN(3) == 0 {
				edit.Action, edit.Replaces = algos.Rewire, view.ID(view.Out(u)[0])
			}
			edits = append(edits, edit)
		}
		effect, err := g.WhatIf(context.Background(), algos.Input{Graph: view}, "", edits)
		if err != nil {
			t.Fatal(err)
		}
		graphtest.Near(t, "before", effect.Before, plainEffect(t, g, view, effect.Group, nil), 1e-6*effect.Before)
		graphtest.Near(t, "after", effect.After, plainEffect(t, g, view, effect.Group, edits), 1e-6*effect.Before)
	})
}

func ranks(values []float64) []float64 {
	order, ranked := make([]int, len(values)), make([]float64, len(values))
	floats.ArgsortStable(slices.Clone(values), order)
	for rank, i := range order {
		ranked[i] = float64(rank)
	}
	return ranked
}

// agreement is Spearman's correlation of quick gains with true ones, for random friends of friends. Links of no effect are left out.
func agreement(t testing.TB, kind string, view *graph.View, links int) float64 {
	options := map[string]string{}
	if view.Kind().Directed {
		options["walk"] = "pagerank"
	}
	g, r := goal(t, kind, options), graphtest.Rand(1)
	in := algos.Input{Graph: view}
	guide, err := g.Guide(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	var quick, exact []float64
	for len(quick) < links {
		u := graph.Node(r.IntN(view.Slots()))
		v := u
		for range 2 {
			if out := view.Out(v); len(out) > 0 {
				v = out[r.IntN(len(out))]
			}
		}
		if u == v || view.HasEdge(u, v) || guide(u, v) == 0 {
			continue
		}
		effect, err := g.WhatIf(t.Context(), in, "", []algos.Recommendation{{Action: algos.Add, Source: view.ID(u), Target: view.ID(v)}})
		if err != nil {
			t.Fatal(err)
		} else if math.Abs(effect.Gain) > 1e-10*effect.Before {
			quick, exact = append(quick, guide(u, v)), append(exact, effect.Gain)
		}
	}
	return stat.Correlation(ranks(quick), ranks(exact), nil)
}

func TestQuickGainsRankLikeTrueOnes(t *testing.T) {
	model := generate.Default(120)
	model.Links, model.Reciprocity = 3, 0.5
	for _, kind := range linkKinds[:3] {
		for _, directed := range []bool{false, true} {
			if got := agreement(t, kind, generate.New(model).Graph(directed).Snapshot(), 50); got < 0.85 {
				t.Errorf("%s, directed %v: the rank correlation is %.3f", kind, directed, got)
			}
		}
	}
}

func BenchmarkQuickGains(b *testing.B) {
	for name, directed := range map[string]bool{"polblogs-directed": true, "polblogs": false, "dblp-gender": false} {
		b.Run(name, func(b *testing.B) {
			for _, kind := range linkKinds[:3] {
				b.ReportMetric(agreement(b, kind, benchtest.Real(b, name, directed).Snapshot(), 200), kind)
			}
		})
	}
}
