package bridge

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// A twin works from the definitions, with dense matrices over all slots.
type twin struct {
	g          *graph.View
	goal       Goal
	weights    *mat.Dense
	starts     []int
	restart    []float64
	stationary []float64
}

func (w *twin) member(u int) bool { return w.g.GroupName(w.g.Group(graph.Node(u))) == w.goal.From }

func (w *twin) exit(u int) bool {
	if w.goal.To == "" {
		return !w.member(u)
	}
	return w.g.GroupName(w.g.Group(graph.Node(u))) == w.goal.To
}

func closure(n int, from []int, arc func(u, v int) bool) []int {
	seen := slices.Clone(from)
	for i := 0; i < len(seen); i++ {
		for v := range n {
			if arc(seen[i], v) && !slices.Contains(seen, v) {
				seen = append(seen, v)
			}
		}
	}
	return seen
}

func newTwin(g *graph.View, goal Goal) *twin {
	n := g.Slots()
	w := &twin{g: g, goal: goal.withDefaults(), weights: mat.NewDense(n, n, nil), restart: make([]float64, n), stationary: make([]float64, n)}
	var members []int
	for u := range g.All() {
		for i, v := range g.Out(u) {
			if w.weights.Set(int(u), int(v), 1); g.Kind().Weighted {
				w.weights.Set(int(u), int(v), g.OutWeights(u)[i])
			}
		}
		if w.member(int(u)) {
			members = append(members, int(u))
		}
	}
	inner := func(u, v int) bool { return w.member(u) && w.member(v) && w.weights.At(u, v) > 0 }
	degrees := make([]float64, n)
	for _, u := range members {
		back := closure(n, []int{u}, func(a, b int) bool { return inner(b, a) })
		component := slices.DeleteFunc(closure(n, []int{u}, inner), func(v int) bool { return !slices.Contains(back, v) })
		if w.restart[u] = float64(len(component)) / float64(2*len(members)); len(component) > len(w.starts) {
			w.starts = component
		}
		for _, v := range members {
			if inner(u, v) {
				degrees[u]++
				degrees[v]++
			}
		}
	}
	for _, u := range members {
		if w.goal.Personalization == "uniform" {
			w.restart[u] = 1
		} else if w.goal.Personalization == "size-degree" && degrees[u] > 0 {
			w.restart[u] += degrees[u] / (2 * floats.Sum(degrees))
		}
	}
	if normalised(w.restart); w.goal.Walk == "pagerank" {
		w.starts = members
	}
	// πᵀ(I − P + 11ᵀ) = 1ᵀ
	k := len(w.starts)
	m := mat.NewDense(k, k, nil)
	for i, u := range w.starts {
		step := w.step(u, func(v int) bool { return slices.Contains(w.starts, v) })
		for j, v := range w.starts {
			m.Set(j, i, 1-step[v])
		}
		m.Set(i, i, m.At(i, i)+1)
	}
	for i, x := range solveOnes(m) {
		w.stationary[w.starts[i]] = x
	}
	normalised(w.stationary)
	return w
}

func solveOnes(m *mat.Dense) []float64 {
	var x mat.VecDense
	_ = x.SolveVec(m, mat.NewVecDense(m.RawMatrix().Rows, slices.Repeat([]float64{1}, m.RawMatrix().Rows)))
	return x.RawVector().Data
}

// step is the walk's row at u, on the edges to the kept nodes.
func (w *twin) step(u int, kept func(int) bool) []float64 {
	step := make([]float64, len(w.restart))
	for v := range step {
		if kept(v) {
			step[v] = w.weights.At(u, v)
		}
	}
	if floats.Sum(step) == 0 && w.goal.Walk == "simple" {
		return step
	} else if floats.Sum(step) == 0 {
		for _, v := range w.starts {
			step[v] = 1
		}
	}
	if normalised(step); w.goal.Walk == "pagerank" {
		floats.Scale(0.85, step)
		floats.AddScaled(step, 0.15, w.restart)
	}
	return step
}

// value returns the objective, or +Inf, and the chance that the stationary walk ends at once.
func (w *twin) value() (objective, escape float64) {
	n, steps := len(w.restart), [][]float64{}
	for u := range n {
		steps = append(steps, w.step(u, func(int) bool { return true }))
	}
	arc := func(u, v int) bool { return !w.exit(u) && steps[u][v] > 0 }
	nodes := slices.DeleteFunc(closure(n, w.starts, arc), w.exit)
	m := mat.NewDense(len(nodes), len(nodes), nil)
	for i, u := range nodes {
		if !slices.ContainsFunc(closure(n, []int{u}, arc), w.exit) {
			return math.Inf(1), 0
		}
		for j, v := range nodes {
			m.Set(i, j, -steps[u][v])
		}
		escape += w.stationary[u] * (1 + floats.Sum(m.RawRowView(i)))
		m.Set(i, i, m.At(i, i)+1)
	}
	for i, time := range solveOnes(m)[:len(w.starts)] {
		switch w.goal.Objective {
		case "max":
			objective = max(objective, time)
		case "mean":
			objective += time / float64(len(w.starts))
		default:
			objective += time * w.stationary[nodes[i]]
		}
	}
	return objective, escape
}

// eachLink makes each of the links that differ, in turn: one from every member that can have it.
func (w *twin) eachLink(visit func()) {
	for u := range w.restart {
		for v := range w.restart {
			if w.member(u) && w.g.Has(graph.Node(v)) && w.exit(v) && w.weights.At(u, v) == 0 {
				w.weights.Set(u, v, 1)
				visit()
				w.weights.Set(u, v, 0)
				break
			}
		}
	}
}

func (w *twin) link(t graphtest.Fataler, source, target string) {
	u, _ := w.g.Find(source)
	v, _ := w.g.Find(target)
	if !w.member(int(u)) || !w.exit(int(v)) || w.weights.At(int(u), int(v)) != 0 {
		t.Fatalf("%s to %s is no new link out of the group", source, target)
	}
	w.weights.Set(int(u), int(v), 1)
}
