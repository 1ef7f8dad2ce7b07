package seeds

import (
	"math"
	"math/bits"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// A world is one choice of live edges: its chance, and the nodes that each then reaches.
type world struct {
	chance  float64
	reaches [8]uint8
}

// tiny has up to eight nodes and ten arcs, so that every world can be listed.
func tiny(t graphtest.Fataler, seed uint64) (*graph.View, Goal) {
	r := graphtest.Rand(seed)
	g := graph.New(graph.Kind{Directed: seed%4 > 0, Weighted: true})
	for u := range 8 {
		graphtest.Apply(t, g, graph.Event{Op: graph.SetNode, Source: strconv.Itoa(u), SetsGroup: true, Group: []string{"a", "b", "b", "c", ""}[r.IntN(min(u+1, 5))]})
	}
	for g.Edges() < 5 || g.Kind().Directed && g.Edges() < 10 {
		graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: strconv.Itoa(r.IntN(8)), Target: strconv.Itoa(r.IntN(8)), Weight: math.Pow(0.01, r.Float64())})
	}
	return g.Snapshot(), Goal{Probability: []string{weightedCascade, byWeight, "0.1", "0.6", "1"}[r.IntN(5)], Spread: directions[r.IntN(2)], Aversion: []float64{0.2, 0.5, 0.9}[r.IntN(3)]}
}

func worlds(g *graph.View, goal Goal) (all []world) {
	var arcs []graph.Edge
	entering := map[node]float64{}
	for u := range g.All() {
		for i, v := range g.Out(u) {
			arc := graph.Edge{Source: u, Target: v, Weight: g.OutWeights(u)[i]}
			if goal.Spread == "against" {
				arc.Source, arc.Target = v, u
			}
			arcs, entering[arc.Target] = append(arcs, arc), entering[arc.Target]+1
		}
	}
	for live := range 1 << len(arcs) {
		w := world{1, [8]uint8{1, 2, 4, 8, 16, 32, 64, 128}}
		for i, arc := range arcs {
			p, err := strconv.ParseFloat(goal.Probability, 64)
			if err != nil {
				p = map[string]float64{byWeight: arc.Weight, weightedCascade: 1 / entering[arc.Target]}[goal.Probability]
			}
			w.chance *= []float64{1 - p, p}[live>>i&1]
		}
		for range 8 {
			for i, arc := range arcs {
				w.reaches[arc.Source] |= w.reaches[arc.Target] * uint8(live>>i&1)
			}
		}
		all = append(all, w)
	}
	return all
}

func trueWelfare(g *graph.View, all []world, alpha float64, seeds uint8) (welfare float64, reach []float64) {
	reach = make([]float64, g.Groups())
	for _, w := range all {
		var reached uint8
		for u := range 8 {
			reached |= w.reaches[u] * (seeds >> u & 1)
		}
		for u := range g.All() {
			if group := g.Group(u); group != graph.NoGroup {
				reach[group] += w.chance * float64(reached>>u&1) / float64(g.GroupSize(group))
			}
		}
	}
	for group, u := range reach {
		welfare += float64(g.GroupSize(graph.Group(group))) * math.Pow(u, alpha)
	}
	return welfare, reach
}

func TestAgainstExactEnumeration(t *testing.T) {
	missed := 0
	for seed := range uint64(60) {
		g, goal := tiny(t, seed)
		all, result := worlds(g, goal), recommend(t, goal, algos.Input{Graph: g, Budget: 2, Seed: seed})
		var seeds uint8
		var best, welfare float64
		var reach []float64
		for set := range 256 {
			if bits.OnesCount(uint(set)) == 2 {
				value, _ := trueWelfare(g, all, goal.Aversion, uint8(set))
				best = max(best, value)
			}
		}
		for _, r := range result.Recommendations {
			u, _ := g.Find(r.Source)
			before := welfare
			seeds |= 1 << u
			welfare, reach = trueWelfare(g, all, goal.Aversion, seeds)
			graphtest.Near(t, "the gain", r.Gain, welfare-before, 0.03*best)
		}
		for name, got := range result.Influence.Groups {
			group, _ := g.FindGroup(name)
			graphtest.Near(t, "the reach", got.Reach, reach[group], 2*got.Error+1e-9)
		}
		if certified := result.Influence.Certified; certified < 1-1/math.E-0.1 || welfare < certified*best-1e-9 || welfare < 0.85*best {
			t.Errorf("seed %d: %v of a possible %v, with %v certified", seed, welfare, best, certified)
		}
		if math.Abs(result.After-welfare) > result.Error+1e-9 {
			missed++
		}
	}
	if missed > 6 {
		t.Errorf("the error missed %d times in 60", missed)
	}
}

func TestClosedFormIsTheWholeSeries(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sets, alpha := rapid.IntRange(1, 3000).Draw(t, "sets"), rapid.Float64Range(0.01, 0.99).Draw(t, "alpha")
		covered, want, eta, product := rapid.IntRange(0, sets).Draw(t, "covered"), 1.0, 1.0, 1.0
		for n := 1; n <= sets-covered; n++ {
			product *= float64(sets-covered-n+1) / float64(sets-n+1)
			want -= alpha * eta * product
			eta *= (float64(n) - alpha) / float64(n+1)
		}
		graphtest.Near(t, "the estimate", objective{alpha: alpha}.power(covered, sets), want, 1e-9)
	})
}

func TestLazySelectionIsThePlainGreedy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := graphtest.Small(t, 20)
		p, err := newPlan(Goal{}.withDefaults(), algos.Input{Graph: g, Budget: 3, Seed: rapid.Uint64().Draw(t, "seed")})
		if err != nil || !p.double(background, g.Nodes()) || !p.double(background, g.Nodes()) {
			t.Fatal(err)
		}
		value := func(seeds ...node) float64 {
			covered := make([]int, len(p.members))
			for _, b := range p.batches {
				var sets []int32
				for _, u := range seeds {
					sets = append(sets, b.sets[b.first[u]:b.first[u+1]]...)
				}
				slices.Sort(sets)
				for _, set := range slices.Compact(sets) {
					covered[b.part[set]]++
				}
			}
			return p.welfare.estimate(covered, p.batches[1].totals)
		}
		c := p.newCover(p.welfare, 2, nil)
		bound := c.greedy(background, p.candidates, p.k)
		for i := range c.seeds {
			for u := range g.All() {
				if other := value(append(slices.Clone(c.seeds[:i]), u)...); other > value(c.seeds[:i+1]...)+1e-9 || other > bound+1e-9 {
					t.Fatalf("%v would have given %v after %v", u, other, c.seeds[:i])
				}
			}
		}
	})
}

// The far group is reached once in ten million cascades, which at α = 0.1 is still a fifth of its worth.
func TestTheErrorCoversAGroupThatIsHardlyReached(t *testing.T) {
	b := graph.NewBuilder(graph.Kind{Directed: true})
	_, _, _ = b.Node("near", "a"), b.Node("far", "b"), b.Edge("near", "far", 1)
	in := algos.Input{Graph: b.Graph().Snapshot(), Budget: 1, Exclude: []algos.Exclusion{{Source: "far"}}}
	result := recommend(t, Goal{Probability: "1e-7", Aversion: 0.1, Memory: 4}, in)
	graphtest.Near(t, "the welfare", result.After, 1+math.Pow(1e-7, 0.1), result.Error)
	if result = recommend(t, Goal{Probability: "0", Aversion: 0.1, Memory: 4}, in); result.After != 1 || result.Error > 1e-3 {
		t.Errorf("a group that cannot be reached: %+v", result)
	}
}

// A thousand parts that have no sets send gain down its general path.
func TestBothWaysOfCountingAGainAgree(t *testing.T) {
	g := generate.New(generate.Default(300)).Graph(false).Snapshot()
	p, err := newPlan(Goal{}.withDefaults(), algos.Input{Graph: g, Budget: 5})
	if err != nil || !p.double(t.Context(), g.Nodes()) || !p.double(t.Context(), g.Nodes()) {
		t.Fatal("no sample: ", err)
	}
	few := p.newCover(p.welfare, 2, nil)
	few.add(0)
	many := *few
	many.totals = append(slices.Clone(few.totals), make([]int, 1000)...)
	if !few.few() || many.few() || !floats.EqualApprox(few.gains(p.candidates), many.gains(p.candidates), 1e-12) {
		t.Error("the gains differ")
	}
}
