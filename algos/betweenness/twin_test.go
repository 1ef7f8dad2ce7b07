package betweenness

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	tracker "github.com/fairsync/fairsync/incremental/betweenness"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/shortest"
)

func with(t graphtest.Fataler, g *graph.View, links []algos.Recommendation) *graph.View {
	fork := g.Fork()
	for _, r := range links {
		graphtest.Apply(t, fork, graph.Event{Op: graph.Add, Source: r.Source, Target: r.Target})
	}
	return fork.Snapshot()
}

func trueGini(t graphtest.Fataler, g *graph.View, links []algos.Recommendation) float64 {
	g = with(t, g, links)
	fresh, err := tracker.New(g, tracker.Options{Exact: true})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return fresh.Snapshot().Summarise(g).Gini
}

func trueChange(g *graph.View, l link) []float64 {
	links := shortest.NewLinks(g)
	before, _ := shortest.Brandes(links, nil)
	links.Apply(shortest.Edit{U: l[0], V: l[1], Add: true})
	after, _ := shortest.Brandes(links, nil)
	return floats.SubTo(after, after, before)
}

func start(t graphtest.Fataler, goal Goal, in algos.Input) *plan {
	p, err := newPlan(background, goal.withDefaults(), in)
	if err != nil {
		t.Fatalf("%v", err)
	}
	p.result.After = p.result.Before
	return p
}

func TestExactIsTheNaiveGreedy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := algos.Input{Graph: graphtest.Small(t, 10), Budget: 2}
		links := recommend(t, Goal{Method: "exact"}, in).Recommendations
		for i := range min(len(links)+1, in.Budget) {
			g, best, got := with(t, in.Graph, links[:i]), 0.0, 0.0
			for l := range start(t, Goal{}, algos.Input{Graph: g}).pairsOf(slices.Collect(g.All())) {
				best = max(best, trueGini(t, g, nil)-trueGini(t, g, []algos.Recommendation{{Source: g.ID(l[0]), Target: g.ID(l[1])}}))
			}
			if i < len(links) {
				got = links[i].Gain
			}
			graphtest.Near(t, "the gain", got, best, 1e-9)
		}
	})
}

func TestTrialsAndTablesMatchAFreshComputation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := graphtest.Small(t, 40)
		p := start(t, Goal{Method: "random"}, algos.Input{Graph: g, Budget: 5})
		for try := p.model.newTrial(); p.left() > 0 && p.baseline(background); {
			now := with(t, g, p.result.Recommendations)
			if fresh := start(t, Goal{}, algos.Input{Graph: now}).tables; !slices.EqualFunc(fresh.distance, p.tables.distance, slices.Equal) || !slices.EqualFunc(fresh.paths, p.tables.paths, slices.Equal) {
				t.Fatalf("the tables differ after %v", p.result.Recommendations)
			}
			for l := range p.atRandom(p.scores.rising, p.scores.rising) {
				if got, _ := try(l); !floats.EqualApprox(got, trueChange(now, l), 1e-9) {
					t.Fatalf("%v: got %v, want %v", l, got, trueChange(now, l))
				}
				break
			}
		}
	})
}

// plainRadial is equation 6.
func plainRadial(t graphtest.Fataler, g *graph.View, radius int, u node) (total float64) {
	tables := start(t, Goal{}, algos.Input{Graph: g}).tables
	d, paths := tables.distance, tables.paths
	for s := range g.All() {
		for v := range g.All() {
			if s < v && s != u && v != u && int(max(d[u][s], d[u][v])) <= radius && d[u][s]+d[u][v] == d[s][v] {
				total += paths[u][s] * paths[u][v] / paths[s][v]
			}
		}
	}
	return total
}

func TestRadialImpactsAndTheirUpdatesMatchTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		shape := rapid.SampledFrom([]string{"path", "tree", "random", "grid"}).Draw(t, "shape")
		g := graphtest.Shape(t, shape, rapid.IntRange(3, 30).Draw(t, "n"), 0, rapid.Uint64().Draw(t, "seed")).Snapshot()
		r := newRadial(start(t, Goal{Method: "radial", Radius: rapid.IntRange(1, 3).Draw(t, "radius")}, algos.Input{Graph: g, Budget: 4}))
		for r.left() > 0 && r.next(background) {
			now := with(t, g, r.result.Recommendations)
			fresh := newRadial(start(t, r.goal, algos.Input{Graph: now}))
			if !floats.EqualApprox(r.local, fresh.local, 1e-9) {
				t.Fatalf("kept %v, want %v", r.local, fresh.local)
			}
			for _, c := range r.candidates {
				if want := fresh.assess(c.link).impact; !floats.EqualApprox(c.impact[:], want[:], 1e-9) {
					t.Fatalf("kept %v, want %v", c, want)
				}
			}
			if len(r.candidates) == 0 {
				continue
			}
			c := r.candidates[r.random.IntN(len(r.candidates))]
			after, change := with(t, now, []algos.Recommendation{{Source: g.ID(c.link[0]), Target: g.ID(c.link[1])}}), make([]float64, g.Slots())
			for side, u := range c.link {
				graphtest.Near(t, "the radial betweenness", r.local[u], plainRadial(t, now, r.radius, u), 1e-9)
				graphtest.Near(t, "the impact", c.impact[side], plainRadial(t, after, r.radius, u)-r.local[u], 1e-9)
				change[u] = c.impact[side]
			}
			local := newScores(r.scores.rising, fresh.local)
			graphtest.Near(t, "the effect", effect(local)(c), local.gain(change, make([]float64, g.Nodes())), 1e-9)
		}
	})
}

func TestSampledEffectsHaveNoBias(t *testing.T) {
	for _, shape := range []string{"random", "grid", "caves", "tree"} {
		fork := graphtest.Shape(t, shape, 120, 0, 1)
		graphtest.Apply(t, fork, graph.Event{Op: graph.RemoveNode, Source: "3"}) // this breaks up the tree
		g, random := fork.Snapshot(), graphtest.Rand(1)
		p := start(t, Goal{}, algos.Input{Graph: g})
		s, nodes := newSample(p.links, g.Nodes(), nil, 1), p.scores.rising
		if rough := s.roughScores(background, nodes); !floats.EqualApprox(rough, p.scores.values, 1e-9) {
			t.Errorf("%s: all sources give %v, want %v", shape, rough, p.scores.values)
		}
		probe, left := s.probes[0], 3
		for l := range p.atRandom(nodes, nodes) {
			const rounds = 60
			mean, pairs, want := make([]float64, g.Slots()), make([]shortest.Pair, 200), trueChange(g, l)
			probe.focus(l)
			for range rounds {
				for i := range pairs {
					pairs[i].Ends = link{nodes[random.IntN(len(nodes))], nodes[random.IntN(len(nodes))]}
					probe.Search(&pairs[i])
				}
				floats.AddScaled(mean, 1.0/rounds, probe.estimate(pairs, 200, random))
			}
			graphtest.Near(t, shape+": the relative error", floats.Distance(mean, want, 1)/math.Max(floats.Norm(want, 1), 1), 0, 0.08)
			if left--; left == 0 {
				break
			}
		}
	}
}
