package access

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// A twin works from the definitions, with a dense inverse.
type twin struct {
	g     *graph.View
	nodes []graph.Node
	edges map[[2]graph.Node]bool
}

// newTwin takes the component that has the given node.
func newTwin(g *graph.View, root graph.Node) *twin {
	w := &twin{g, []graph.Node{root}, map[[2]graph.Node]bool{}}
	for i := 0; i < len(w.nodes); i++ {
		u := w.nodes[i]
		for _, v := range slices.Concat(g.Out(u), g.In(u)) {
			if w.link(u, v, true); !slices.Contains(w.nodes, v) {
				w.nodes = append(w.nodes, v)
			}
		}
	}
	return w
}

func (w *twin) link(u, v graph.Node, present bool) {
	w.edges[[2]graph.Node{u, v}], w.edges[[2]graph.Node{v, u}] = present, present
}

// resistances returns R, each group's I, and each node's sum of resistance distances.
func (w *twin) resistances() (total float64, groups map[string]float64, nodes []float64) {
	n := len(w.nodes)
	m := mat.NewDense(n, n, slices.Repeat([]float64{1 / float64(n)}, n*n))
	for i, u := range w.nodes {
		for j, v := range w.nodes {
			if w.edges[[2]graph.Node{u, v}] {
				m.Set(i, j, m.At(i, j)-1)
				m.Set(i, i, m.At(i, i)+1)
			}
		}
	}
	if err := m.Inverse(m); err != nil {
		panic(err)
	}
	groups, nodes = map[string]float64{}, make([]float64, n)
	sizes := map[string]float64{}
	for i, u := range w.nodes {
		for j := range n {
			nodes[i] += m.At(i, i) + m.At(j, j) - 2*m.At(i, j)
		}
		if total += nodes[i] / float64(2*n); w.g.Group(u) != graph.NoGroup {
			groups[w.g.GroupName(w.g.Group(u))] += nodes[i]
			sizes[w.g.GroupName(w.g.Group(u))]++
		}
	}
	for name := range groups {
		groups[name] /= sizes[name]
	}
	return total, groups, nodes
}

func (w *twin) value(goal Goal) float64 {
	goal = goal.withDefaults()
	total, groups, _ := w.resistances()
	squares, high, low := 0.0, 0.0, math.Inf(1)
	for _, x := range groups {
		squares, high, low = squares+x*x, max(high, x), min(low, x)
	}
	if goal.Objective == "gap" {
		squares = max(high-low, 0)
	}
	return (1-*goal.Lambda)*total + *goal.Lambda*squares
}

// optimum is the least F that up to k more links can give.
func (w *twin) optimum(goal Goal, k int) float64 {
	best := w.value(goal)
	for i, u := range w.nodes {
		for _, v := range w.nodes[:i] {
			if k > 0 && !w.edges[[2]graph.Node{u, v}] {
				w.link(u, v, true)
				best = min(best, w.optimum(goal, k-1))
				w.link(u, v, false)
			}
		}
	}
	return best
}

// apply adds a recommended link, which must be new and inside the component.
func (w *twin) apply(t graphtest.Fataler, r algos.Recommendation) {
	u, _ := w.g.Find(r.Source)
	v, _ := w.g.Find(r.Target)
	if r.Action != algos.Add || u == v || w.edges[[2]graph.Node{u, v}] || !slices.Contains(w.nodes, u) || !slices.Contains(w.nodes, v) || !(r.Gain > 0) {
		t.Fatalf("%+v is no new, helpful link within the component", r)
	}
	w.link(u, v, true)
}

func measure(t *testing.T, g *graph.View, seed uint64, earlier *Measurement) *Measurement {
	t.Helper()
	m, err := Measure(t.Context(), g, seed, earlier)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// measured returns the twin of the component that Measure chose, having checked that none is larger.
func measured(t *testing.T, fail graphtest.Fataler, g *graph.View) (chosen *twin, m *Measurement) {
	m = measure(t, g, 1, nil)
	for u := range g.All() {
		w := newTwin(g, u)
		if len(w.nodes) > m.Nodes {
			fail.Fatalf("%d nodes were measured, but a component has %d", m.Nodes, len(w.nodes))
		}
		if _, ok := m.NodeResistance(u); ok {
			chosen = w
		}
	}
	return chosen, m
}
