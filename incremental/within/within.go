// Package within keeps the stationary vectors of walks on the groups' own subgraphs,
// as edges and groups change.
//
// One estimate and one residual serve all groups, since their subgraphs share no edge.
// A change only marks its nodes. A snapshot works out the residual of those anew, and
// pushes it on until it proves the tolerance.
package within

import (
	"math"
	"slices"

	"github.com/fairsync/fairsync/graph"
)

const (
	restart = 0.15
	// tolerance bounds the L1 error of each group's PageRank.
	tolerance = 1e-4
	// threshold is the residual that may be left for each visit to a node.
	threshold = 0.4 * tolerance * restart
)

const (
	marked uint8 = 1 << iota
	queued
)

// A Tracker belongs to its graph's writer.
type Tracker struct {
	g        *graph.View
	group    []graph.Group // as of the last snapshot
	strength []float64
	// A node is visited estimate·scale times by walks that start once at every node, and
	// end at a restart or a dangling node.
	estimate, residual []float64
	state              []uint8
	marks              []graph.Node
}

// Vectors is an immutable snapshot, with an entry for each slot. It is 0 for a node in no group.
type Vectors struct {
	// Strength is the weight of a node's out-edges within its group. On a component of an
	// undirected subgraph, the simple walk's stationary vector is in proportion to it.
	Strength []float64
	// Rank is PageRank on the subgraph, with a restart of 0.15 and uniform jumps. It sums
	// to 1 in each group, and is within 1e-4 in L1 there.
	Rank []float64
}

// New follows g from now on.
func New(g *graph.View) *Tracker {
	t := &Tracker{g: g}
	t.grow()
	for u := range g.All() {
		t.mark(u)
	}
	return t
}

func (t *Tracker) grow() {
	for len(t.group) < t.g.Slots() {
		t.group, t.state = append(t.group, graph.NoGroup), append(t.state, 0)
		t.strength, t.estimate, t.residual = append(t.strength, 0), append(t.estimate, 0), append(t.residual, 0)
	}
}

func (t *Tracker) mark(u graph.Node) {
	if t.state[u]&marked == 0 {
		t.state[u] |= marked
		t.marks = append(t.marks, u)
	}
}

// Update must be given all changes to the graph since the last call.
func (t *Tracker) Update(changes []graph.Change) {
	t.grow()
	for _, c := range changes {
		if t.mark(c.Source); c.Kind == graph.EdgeAdded || c.Kind == graph.EdgeRemoved || c.Kind == graph.WeightChanged {
			t.mark(c.Target)
		}
	}
}

// inner visits the edges of a list that stay within u's group.
func (t *Tracker) inner(u graph.Node, list []graph.Node, weights []float64, visit func(v graph.Node, weight float64)) {
	for i, v := range list {
		if weight := 1.0; t.group[v] == t.group[u] && t.group[u] != graph.NoGroup {
			if weights != nil {
				weight = weights[i]
			}
			visit(v, weight)
		}
	}
}

func (t *Tracker) scale(u graph.Node) float64 {
	if t.strength[u] == 0 {
		return 1
	}
	return t.strength[u]
}

// repair makes the strength and the residual of every marked node true.
func (t *Tracker) repair() {
	g := t.g
	markAll := func(nodes []graph.Node) {
		for _, v := range nodes {
			t.mark(v)
		}
	}
	for _, u := range t.marks {
		if group := g.Group(u); group != t.group[u] {
			t.group[u], t.estimate[u] = group, 0
			markAll(g.Out(u))
			markAll(g.In(u))
		}
	}
	for _, u := range t.marks {
		old := t.scale(u)
		t.strength[u] = 0
		t.inner(u, g.Out(u), g.OutWeights(u), func(_ graph.Node, weight float64) { t.strength[u] += weight })
		if scale := t.scale(u); scale > 2*old || scale < old/2 { // its visits are then the better guess
			t.estimate[u] *= old / scale
			markAll(g.Out(u))
		}
	}
	for _, u := range t.marks {
		if t.residual[u] = 0; t.group[u] != graph.NoGroup {
			t.residual[u] = 1 - t.estimate[u]*t.scale(u)
		}
		t.inner(u, g.In(u), g.InWeights(u), func(v graph.Node, weight float64) { t.residual[u] += (1 - restart) * weight * t.estimate[v] })
	}
}

func (t *Tracker) settle() {
	var next []graph.Node
	offer := func(u graph.Node) {
		if t.state[u] != queued && math.Abs(t.residual[u]) > threshold*max(1, t.estimate[u]*t.scale(u)) {
			t.state[u], next = queued, append(next, u)
		}
	}
	for _, u := range t.marks {
		t.state[u] = 0
		offer(u)
	}
	t.marks = t.marks[:0]
	for len(next) > 0 {
		wave := next
		next = nil
		slices.Sort(wave)
		for _, u := range wave {
			step := t.residual[u] / t.scale(u)
			t.estimate[u], t.residual[u], t.state[u] = t.estimate[u]+step, 0, 0
			t.inner(u, t.g.Out(u), t.g.OutWeights(u), func(v graph.Node, weight float64) {
				t.residual[v] += (1 - restart) * weight * step
				offer(v)
			})
		}
	}
}

// Snapshot brings the vectors up to date, and copies them out.
func (t *Tracker) Snapshot() *Vectors {
	t.repair()
	t.settle()
	out, totals := &Vectors{slices.Clone(t.strength), make([]float64, len(t.group))}, make([]float64, t.g.Groups())
	for u, group := range t.group {
		if group != graph.NoGroup {
			out.Rank[u] = t.estimate[u] * t.scale(graph.Node(u))
			totals[group] += out.Rank[u]
		}
	}
	for u, group := range t.group {
		if group != graph.NoGroup {
			out.Rank[u] /= totals[group]
		}
	}
	return out
}
