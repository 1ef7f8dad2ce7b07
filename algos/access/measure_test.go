package access

import (
	"math"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func TestSmallGraphsAreExact(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		g := graphtest.Small(r, 40)
		w, m := measured(t, r, g)
		total, groups, nodes := w.resistances()
		graphtest.Near(r, "R", m.Resistance.Value, total, 1e-6*total)
		graphtest.Near(r, "the errors", m.Resistance.Error+m.Gap.Error+m.NodeError, 0, 0)
		graphtest.Near(r, "the gap", m.Gap.Value, w.value(Goal{Objective: "gap", Lambda: new(1.0)}), 1e-5*total)
		outside := map[string]int{}
		for u := range g.All() {
			got, ok := m.NodeResistance(u)
			if i := slices.Index(w.nodes, u); ok != (i >= 0) {
				r.Fatalf("node %s is measured: %v", g.ID(u), ok)
			} else if ok {
				graphtest.Near(r, "a node's resistance", got, nodes[i], 1e-6*nodes[i])
			} else if g.Group(u) != graph.NoGroup {
				outside[g.GroupName(g.Group(u))]++
			}
		}
		for name, want := range groups {
			graphtest.Near(r, "I", m.Groups[name].Resistance.Value, want, 1e-6*want)
		}
		for _, name := range graphtest.Groups {
			graphtest.Near(r, "the members outside", float64(m.Groups[name].Outside), float64(outside[name]), 0)
		}
	})
}

func TestNoNodesOrNoEdges(t *testing.T) {
	g := graph.New(graph.Kind{})
	graphtest.Near(t, "n", float64(measure(t, g.Snapshot(), 1, nil).Nodes), 0, 0)
	if _, err := (&Goal{}).Recommend(t.Context(), algos.Input{Graph: g.Snapshot(), Budget: 1}); err == nil {
		t.Fatal("an empty graph got recommendations")
	}
	graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: "a", Target: "b"}, graph.Event{Op: graph.Remove, Source: "a", Target: "b"})
	graphtest.Near(t, "R", measure(t, g.Snapshot(), 1, nil).Resistance.Value, 0, 0)
	for _, method := range methods {
		if result := recommend(t, Goal{Method: method}, algos.Input{Graph: g.Snapshot(), Budget: 1}); len(result.Recommendations) > 0 || result.Stopped == "" {
			t.Fatalf("%s gave %+v", method, result)
		}
	}
}

// Each measurement but the first of a shape starts from one of an earlier graph.
func TestErrorBarsCoverTheTruth(t *testing.T) {
	t.Parallel()
	var figures, misses float64
	for _, shape := range []string{"path", "tree", "random", "kite"} {
		g := graphtest.Shape(t, shape, exactNodes+300, 3, 1)
		old := g.Snapshot()
		for i := range 20 {
			graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: strconv.Itoa(exactNodes + 290 + i), Target: strconv.Itoa(50 * i)})
		}
		now := g.Snapshot()
		c := newComponent(now)
		truth, err := c.exact(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for seed := range uint64(10) {
			var earlier *Measurement
			if seed%2 == 1 {
				earlier = measure(t, old, seed, nil)
			}
			m := measure(t, now, seed, earlier)
			if earlier != nil && m.probes.renewed != 1 {
				t.Fatalf("%s: the probes were not reused", shape)
			}
			check := func(e Estimate, want float64) {
				graphtest.Near(t, shape, e.Value, want, 2*e.Error)
				if figures++; math.Abs(e.Value-want) > e.Error {
					misses++
				}
			}
			check(m.Resistance, truth.total)
			check(m.Gap, truth.gap())
			for part, group := range c.groups {
				check(m.Groups[now.GroupName(group)].Resistance, truth.own[part]+truth.total)
			}
			squares := 0.0
			for row, u := range c.nodes {
				got, _ := m.NodeResistance(u)
				squares += math.Pow(got/(float64(m.Nodes)*truth.diagonal[row]+truth.total)-1, 2)
			}
			graphtest.Near(t, shape+": the nodes' error", math.Sqrt(squares/float64(m.Nodes)), m.NodeError, m.NodeError/2)
			graphtest.Near(t, shape+": the relative error", m.excess()*wantedError, 0, 0.03)
		}
	}
	graphtest.Near(t, "the share of misses", misses/figures, 0, 0.05)
}

func TestTinyGroupsAreWithinTheirErrors(t *testing.T) {
	t.Parallel()
	g := graphtest.Shape(t, "random", exactNodes+300, 300, 1).Snapshot()
	truth, err := newComponent(g).exact(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	m := measure(t, g, 1, nil)
	for part, own := range truth.own {
		graphtest.Near(t, "I", m.own[part]+m.total, own+truth.total, m.accessErrors[part])
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	in := algos.Input{Graph: graphtest.Shape(t, "kite", 3000, 3, 1).Snapshot(), Budget: 30, Seed: 7}
	runtime.GOMAXPROCS(1)
	one := recommend(t, Goal{}, in)
	runtime.GOMAXPROCS(5)
	if five := recommend(t, Goal{}, in); !reflect.DeepEqual(one, five) {
		t.Fatalf("one thread gave %+v, and five %+v", one, five)
	}
}
