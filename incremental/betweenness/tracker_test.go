package betweenness

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/graph/network"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/shortest"
)

func track(t graphtest.Fataler, g *graph.View, options Options) *Tracker {
	t.Helper()
	tracker, err := New(g, options)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return tracker
}

// plainScores asks gonum, which counts each pair from both ends.
func plainScores(g *graph.View) []float64 {
	twin, scores := simple.NewUndirectedGraph(), make([]float64, g.Slots())
	for e := range g.AllEdges() {
		twin.SetEdge(simple.Edge{F: simple.Node(e.Source), T: simple.Node(e.Target)})
	}
	for u, score := range network.Betweenness(twin) {
		scores[u] = score / 2
	}
	return scores
}

func plainGini(g *graph.View, scores []float64) (gini float64) {
	for u := range g.All() {
		for v := range g.All() {
			if scores[u] > scores[v] {
				gini += (scores[u] - scores[v]) / float64(g.Nodes()) / floats.Sum(scores)
			}
		}
	}
	return gini
}

func requireExact(t graphtest.Fataler, g *graph.View, tracker *Tracker) {
	t.Helper()
	scores, want := tracker.Snapshot(), plainScores(g)
	summary := scores.Summarise(g)
	if !floats.EqualApprox(scores.Values(g), want, 1e-8) || math.Abs(summary.Gini-plainGini(g, want)) > 1e-8 || summary.GiniError != 0 {
		t.Fatalf("got %v with %+v, want %v", scores.Values(g), summary, want)
	}
}

// requireCurrent compares every sampled pair with a plain search of the graph as it is.
func requireCurrent(t graphtest.Fataler, g *graph.View, tracker *Tracker) {
	t.Helper()
	l := shortest.NewLinks(g)
	s := shortest.NewSearch(l)
	for _, p := range tracker.sampled.pairs {
		if g.Nodes() == 0 {
			break
		}
		if !g.Has(p.Ends[0]) || !g.Has(p.Ends[1]) {
			t.Fatalf("the pair %v is not in the graph", p.Ends)
		}
		want, got := make([]float64, g.Slots()), sum([]pair{p}, g.Slots(), 1)
		s.Run(l, p.Ends[0])
		s.Send(shortest.Only(p.Ends[1]), func(u node, fraction float64) { want[u] = fraction })
		if depth := s.Depth[p.Ends[1]]; !floats.EqualApprox(got, want, 1e-6) || p.Distance != depth && (depth != -1 || p.Distance != shortest.Apart) {
			t.Fatalf("the pair %v has %v at distance %d, want %v at %d", p.Ends, got, p.Distance, want, depth)
		}
	}
}

func TestRandomEventsMatchAFreshComputation(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, n := graph.New(rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind")), rapid.IntRange(1, 45).Draw(t, "n")
		r := graphtest.Rand(rapid.Uint64().Draw(t, "seed"))
		graphtest.Churn(t, r, g, n, r.IntN(5*n))
		exact, sampled := track(t, &g.View, Options{}), track(t, &g.View, Options{sampled: true, Pairs: 100})
		for range 30 {
			changes := graphtest.Churn(t, r, g, n, []int{1, 1, 2, 5, 60}[r.IntN(5)])
			exact.Update(changes)
			sampled.Update(changes)
			requireExact(t, &g.View, exact)
			requireCurrent(t, &g.View, sampled)
		}
	})
}

// Each step is a list of edits: ab adds an edge, -ab removes it, and -a removes a node.
func TestHardCases(t *testing.T) {
	for name, steps := range map[string][]string{
		"a path closed and reopened": {"ab bc", "ac", "-ac", "ac", "-ab"},
		"a bridge":                   {"ab bc ca de ef fd", "cd", "-cd", "cd"},
		"the biggest hub":            {"ha hb hc hd he ab cd", "ef", "-h", "ha"},
		"draining and refilling":     {"ab bc cd", "-ab", "-bc", "-cd", "-a -b -c -d", "xy", "yz", "zw"},
	} {
		t.Run(name, func(t *testing.T) {
			g := graph.New(graph.Kind{})
			exact, sampled := track(t, &g.View, Options{}), track(t, &g.View, Options{sampled: true, Pairs: 200})
			for _, step := range steps {
				for word := range strings.FieldsSeq(step) {
					e := graph.Event{Op: graph.Add, Source: word[:1], Target: word[1:]}
					if word[0] == '-' {
						if e = (graph.Event{Op: graph.Remove, Source: word[1:2], Target: word[2:]}); e.Target == "" {
							e.Op = graph.RemoveNode
						}
					}
					changes := graphtest.Apply(t, g, e)
					exact.Update(changes)
					sampled.Update(changes)
					requireExact(t, &g.View, exact)
					requireCurrent(t, &g.View, sampled)
				}
			}
		})
	}
}

func TestNoDriftAfterAMillionEvents(t *testing.T) {
	g, r := graph.New(graph.Kind{}), graphtest.Rand(1)
	tracker := track(t, &g.View, Options{})
	for i := range 1_000_000 {
		if tracker.Update(graphtest.Churn(t, r, g, 8, 1)); i%20_000 == 19_999 {
			requireExact(t, &g.View, tracker)
		}
	}
}

// A chain of 1,100 diamonds has 2¹¹⁰⁰ shortest paths, more than any grid of its size.
func TestPathCountsBeyondAFloat(t *testing.T) {
	const diamonds = 1100
	g := graph.New(graph.Kind{})
	for i := range diamonds {
		for _, side := range []string{"left", "right"} {
			middle := fmt.Sprint(side, i)
			graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: fmt.Sprint(i), Target: middle}, graph.Event{Op: graph.Add, Source: middle, Target: fmt.Sprint(i + 1)})
		}
	}
	u, _ := g.Find("left550")
	want := (3*550 + 1) * (3*549 + 1) / 2.0 // half of the paths between the nodes on either side
	for tolerance, options := range map[float64]Options{1e-9: {}, 0.3: {sampled: true, Pairs: 300}} {
		if got := track(t, &g.View, options).Snapshot().Values(&g.View)[u]; !(math.Abs(got/want-1) <= tolerance) {
			t.Errorf("%+v: got %v, want %v", options, got, want)
		}
	}
}

// Opposite corners of this grid have about 2¹⁰⁵³ shortest paths between them.
func TestPathCountsAcrossAGrid(t *testing.T) {
	const side = 530
	l := &shortest.Links{Of: make([][]node, side*side)}
	for u := range node(side * side) {
		if u%side > 0 {
			l.Apply(edit{U: u - 1, V: u, Add: true})
		}
		if u >= side {
			l.Apply(edit{U: u - side, V: u, Add: true})
		}
	}
	corners := pair{Ends: [2]node{0, side*side - 1}}
	(&shortest.Meeter{Links: l}).Search(&corners)
	// Every path has one node at each step, and half of them start along either edge.
	shares := sum([]pair{corners}, side*side, 1)
	if total := floats.Sum(shares); corners.Distance != 2*side-2 || !(math.Abs(total-(2*side-3)) < 1e-3) || !(math.Abs(shares[1]-0.5) < 1e-6) {
		t.Errorf("distance %d, %v nodes on a path, and %v of the paths through the first neighbour", corners.Distance, total, shares[1])
	}
}

func TestSwitchesToSamplingAndKeepsToItsMemory(t *testing.T) {
	g := graph.New(graph.Kind{})
	tracker, forced := track(t, &g.View, Options{Memory: 100_000}), track(t, &g.View, Options{Memory: 100_000, Exact: true})
	for i := range 150 {
		changes := graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: fmt.Sprint(i), Target: fmt.Sprint(i + 1)})
		tracker.Update(changes)
		if forced.Update(changes); (tracker.Snapshot().Pairs() == 0) != (g.Nodes() <= 100) {
			t.Fatalf("%d pairs at %d nodes", tracker.Snapshot().Pairs(), g.Nodes())
		}
	}
	requireExact(t, &g.View, forced)
	requireCurrent(t, &g.View, tracker)
	bytes := 0
	for _, p := range tracker.sampled.pairs {
		bytes += pairMemory + stopBytes*len(p.Stops)
	}
	if bytes > 100_000 || bytes < 50_000 {
		t.Errorf("the sample takes %d bytes", bytes)
	}
}

func TestEndsStayUniformAsNodesComeAndGo(t *testing.T) {
	g, r := graph.New(graph.Kind{}), graphtest.Rand(1)
	tracker := track(t, &g.View, Options{sampled: true, Pairs: 5000})
	for n := 2; n < 40; n++ {
		tracker.Update(graphtest.Churn(t, r, g, n, 15))
	}
	counts, statistic, want := map[node]float64{}, 0.0, 10_000/float64(g.Nodes())
	for _, p := range tracker.sampled.pairs {
		counts[p.Ends[0]]++
		counts[p.Ends[1]]++
	}
	for u := range g.All() {
		statistic += (counts[u] - want) * (counts[u] - want) / want
	}
	if p := (distuv.ChiSquared{K: float64(g.Nodes() - 1)}).Survival(statistic); p < 0.001 {
		t.Errorf("p is %g: %v", p, counts)
	}
}

func TestErrorsCoverTheBiasOfSampling(t *testing.T) {
	for _, links := range []int{1, 5} {
		model := generate.Default(1500)
		model.Links = links
		g := generate.New(model).Graph(true)
		truth, missed := track(t, &g.View, Options{}).Snapshot().Summarise(&g.View), 0
		for seed := range uint64(30) {
			pairs := []int{100, 1000, 5000}[seed%3]
			got := track(t, &g.View, Options{sampled: true, Pairs: pairs, Seed: seed}).Snapshot().Summarise(&g.View)
			if math.Abs(got.Gini-truth.Gini) > got.GiniError || math.Abs(got.Shares[0]-truth.Shares[0]) > got.ShareError {
				missed++
			}
			if pairs == 5000 && got.GiniError > 0.04 {
				t.Errorf("an error of %v is too wide to be of use", got.GiniError)
			}
		}
		if missed > 4 {
			t.Errorf("%d Links: the errors missed %d times in 30", links, missed)
		}
	}
}

func TestThreadsDoNotChangeTheScores(t *testing.T) {
	run := func(threads int) (all []float64) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		for _, options := range []Options{{}, {sampled: true, Pairs: 500}} {
			community := generate.New(generate.Default(300))
			g := community.Graph(false)
			tracker := track(t, &g.View, options)
			for e := range community.Events(40) {
				tracker.Update(graphtest.Apply(t, g, e))
			}
			if all = slices.Concat(all, tracker.Snapshot().Values(&g.View)); options.sampled {
				requireCurrent(t, &g.View, tracker)
			} else {
				requireExact(t, &g.View, tracker)
			}
		}
		return all
	}
	if !reflect.DeepEqual(run(1), run(3)) {
		t.Error("one thread and three disagree")
	}
}
