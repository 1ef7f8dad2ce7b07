package graph_test

import (
	"fmt"
	"maps"
	"math"
	"strconv"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// plain is the graph's slow twin.
type plain struct {
	kind   graph.Kind
	groups map[string]string
	edges  map[[2]string]float64
}

func newPlain(kind graph.Kind) *plain {
	return &plain{kind, map[string]string{}, map[[2]string]float64{}}
}

func (p *plain) key(source, target string) [2]string {
	if !p.kind.Directed && target < source {
		return [2]string{target, source}
	}
	return [2]string{source, target}
}

func (p *plain) apply(e graph.Event) {
	key := p.key(e.Source, e.Target)
	switch e.Op {
	case graph.Add:
		p.groups[e.Source] += ""
		p.groups[e.Target] += ""
		switch {
		case e.Source == e.Target:
		case p.kind.Weighted && e.Weight != 0:
			p.edges[key] = e.Weight
		case p.edges[key] == 0:
			p.edges[key] = 1
		}
	case graph.Remove:
		delete(p.edges, key)
	case graph.SetNode:
		if p.groups[e.Source] += ""; e.SetsGroup {
			p.groups[e.Source] = e.Group
		}
	case graph.RemoveNode:
		delete(p.groups, e.Source)
		maps.DeleteFunc(p.edges, func(k [2]string, _ float64) bool { return k[0] == e.Source || k[1] == e.Source })
	}
}

func (p *plain) clone() *plain { return &plain{p.kind, maps.Clone(p.groups), maps.Clone(p.edges)} }

func (p *plain) check(t graphtest.Fataler, g *graph.View) {
	t.Helper()
	if g.Nodes() != len(p.groups) || g.Edges() != len(p.edges) {
		t.Fatalf("%d nodes and %d edges, want %d and %d", g.Nodes(), g.Edges(), len(p.groups), len(p.edges))
	}
	sizes, outs, ins := map[string]int{}, 0, 0
	for id, group := range p.groups {
		u, ok := g.Find(id)
		if !ok || g.ID(u) != id || g.GroupName(g.Group(u)) != group {
			t.Fatalf("node %s is missing or not in group %q", id, group)
		}
		sizes[group]++
		strength := 0.0
		for i, v := range g.Out(u) {
			want := p.edges[p.key(id, g.ID(v))]
			if want == 0 || !g.HasEdge(u, v) || p.kind.Weighted && g.OutWeights(u)[i] != want {
				t.Fatalf("wrong out-edge %s -> %s", id, g.ID(v))
			}
			if got, back := g.EdgeWeight(id, g.ID(v)), g.EdgeWeight(g.ID(v), id); got != want || back != p.edges[p.key(g.ID(v), id)] {
				t.Fatalf("%s -> %s weighs %v, and %v the other way", id, g.ID(v), got, back)
			}
			strength, outs = strength+want, outs+1
		}
		for i, v := range g.In(u) {
			if want := p.edges[p.key(g.ID(v), id)]; want == 0 || p.kind.Weighted && g.InWeights(u)[i] != want {
				t.Fatalf("wrong in-edge %s -> %s", g.ID(v), id)
			}
			ins++
		}
		if math.Abs(g.Strength(u)-strength) > 1e-12*strength {
			t.Fatalf("strength of %s is %v, want %v", id, g.Strength(u), strength)
		}
	}
	arcs := len(p.edges)
	if !p.kind.Directed {
		arcs *= 2
	}
	if outs != arcs || ins != arcs {
		t.Fatalf("%d out-arcs and %d in-arcs, want %d", outs, ins, arcs)
	}
	for group := range graph.Group(g.Groups()) {
		if g.GroupSize(group) != sizes[g.GroupName(group)] {
			t.Fatalf("wrong size of group %s", g.GroupName(group))
		}
	}
}

func TestGraphsSnapshotsAndForksMatchTheirTwins(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		kind, n := rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind"), rapid.IntRange(1, 40).Draw(t, "n")
		r := graphtest.Rand(rapid.Uint64().Draw(t, "seed"))
		writers, twins := []*graph.Graph{graph.New(kind)}, []*plain{newPlain(kind)}
		frozen := map[*graph.View]*plain{}
		for range 500 {
			i := r.IntN(len(writers))
			e := graphtest.Event(r, &writers[i].View, n)
			graphtest.Apply(t, writers[i], e)
			twins[i].apply(e)
			if r.IntN(25) == 0 {
				view := writers[i].Snapshot()
				if frozen[view] = twins[i].clone(); r.IntN(8) == 0 {
					writers, twins = append(writers, view.Fork()), append(twins, twins[i].clone())
				}
			}
		}
		for i, g := range writers {
			twins[i].check(t, &g.View)
		}
		for view, twin := range frozen {
			twin.check(t, view)
		}
	})
}

func TestHubsGrowAndDrainWhileSnapshotsAreRead(t *testing.T) {
	for _, kind := range graphtest.Kinds {
		g, twin, r := graph.New(kind), newPlain(kind), graphtest.Rand(1)
		var readers sync.WaitGroup
		for _, addChance := range []float64{0.9, 0.5, 0.02, 0.9} {
			for step := range 6000 {
				e := graph.Event{Op: graph.Remove, Source: "hub", Target: strconv.Itoa(r.IntN(900))}
				if r.Float64() < addChance {
					e.Op, e.Weight = graph.Add, math.Pow(10, float64(r.IntN(30)-15))
				}
				if r.IntN(2) == 0 {
					e.Source, e.Target = e.Target, e.Source
				}
				if r.IntN(50) == 0 {
					e = graph.Event{Op: graph.RemoveNode, Source: strconv.Itoa(r.IntN(900))}
				}
				graphtest.Apply(t, g, e)
				twin.apply(e)
				if step%1000 == 0 {
					view, then := g.Snapshot(), twin.clone()
					readers.Go(func() { then.check(t, &view.Fork().View) })
				}
			}
			twin.check(t, &g.View)
		}
		readers.Wait()
	}
}

func TestChangesReplayToTheSameEdges(t *testing.T) {
	g := graph.New(graph.Kind{Directed: true, Weighted: true})
	weights := map[[2]graph.Node]float64{}
	for _, c := range graphtest.Churn(t, graphtest.Rand(2), g, 20, 3000) {
		weights[[2]graph.Node{c.Source, c.Target}] += c.Delta
	}
	for e := range g.AllEdges() {
		weights[[2]graph.Node{e.Source, e.Target}] -= e.Weight
	}
	for pair, left := range weights {
		if left != 0 {
			t.Errorf("changes of %v are off by %v", pair, left)
		}
	}
	if g.Slots() > 20 {
		t.Errorf("%d slots for 20 ids: vacant ones are not reused", g.Slots())
	}
}

func TestBuilderMergesAndCounts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		kind := rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind")
		r := graphtest.Rand(rapid.Uint64().Draw(t, "seed"))
		b, twin, want := graph.NewBuilder(kind), newPlain(kind), graph.Dropped{}
		for range r.IntN(200) {
			e := graph.Event{Op: graph.Add, Source: strconv.Itoa(r.IntN(12)), Target: strconv.Itoa(r.IntN(12)), Weight: float64(1 + r.IntN(4))}
			if err := b.Edge(e.Source, e.Target, e.Weight); err != nil {
				t.Fatal(err)
			}
			if old := twin.edges[twin.key(e.Source, e.Target)]; old > 0 {
				want.Parallel++
				e.Weight += old
			} else if e.Source == e.Target {
				want.SelfLoops++
			}
			twin.apply(e)
		}
		g := b.Graph()
		if twin.check(t, &g.View); g.Dropped() != want {
			t.Fatalf("dropped %+v, want %+v", g.Dropped(), want)
		}
		for range 100 { // lists share one block, and must not grow into each other
			e := graphtest.Event(r, &g.View, 14)
			graphtest.Apply(t, g, e)
			twin.apply(e)
		}
		twin.check(t, &g.View)
	})
}

func TestIDsThatLookAlikeStayApart(t *testing.T) {
	ids := []string{"7", "07", "007", "17", "-7", "7 ", "/", ":", "0", "00", "999999999999999999", "1999999999999999999", "18446744073709551623"}
	g := graph.New(graph.Kind{})
	for i, id := range ids {
		graphtest.Apply(t, g, graph.Event{Op: graph.SetNode, Source: id})
		if u, _ := g.Find(id); int(u) != i {
			t.Errorf("%q was taken for %q", id, g.ID(u))
		}
	}
}

func TestInvalidEventsChangeNothing(t *testing.T) {
	for want, e := range map[string]graph.Event{
		"no such operation": {Source: "a"},
		"target is missing": {Op: graph.Add, Source: "a"},
		"id is missing":     {Op: graph.SetNode},
		"the limit is 1024": {Op: graph.Add, Source: "a", Target: strings.Repeat("x", 1025)},
		"not UTF-8":         {Op: graph.SetNode, Source: "a", Group: "\xff"},
		"weight -1":         {Op: graph.Add, Source: "a", Target: "b", Weight: -1},
		"weight NaN":        {Op: graph.Add, Source: "a", Target: "b", Weight: math.NaN()},
	} {
		g := graph.New(graph.Kind{})
		if _, err := g.Apply(nil, e); err == nil || !strings.Contains(err.Error(), want) || g.Nodes() != 0 {
			t.Errorf("got %v and %d nodes, want an error with %q", err, g.Nodes(), want)
		}
	}
}

// The time should not depend on the hub's degree, beyond cache misses.
func BenchmarkEditAtHub(b *testing.B) {
	for _, degree := range []int{1000, 1_000_000} {
		builder, ids := graph.NewBuilder(graph.Kind{}), make([]string, degree)
		for i := range ids {
			ids[i] = strconv.Itoa(i)
			_ = builder.Edge("hub", ids[i], 1)
		}
		g, r := builder.Graph(), graphtest.Rand(1)
		b.Run(fmt.Sprint("degree=", degree), func(b *testing.B) {
			var log []graph.Change
			for b.Loop() {
				leaf := ids[r.IntN(degree)]
				log, _ = g.Apply(log[:0], graph.Event{Op: graph.Remove, Source: "hub", Target: leaf})
				log, _ = g.Apply(log, graph.Event{Op: graph.Add, Source: "hub", Target: leaf})
			}
		})
		b.Run(fmt.Sprint("snapshot/degree=", degree), func(b *testing.B) {
			for b.Loop() {
				g.Snapshot()
			}
		})
	}
}
