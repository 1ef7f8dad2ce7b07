package graphtest

import (
	"gonum.org/v1/gonum/mat"

	"github.com/fairsync/fairsync/graph"
)

// Walks is Π = α(I − (1−α)P)⁻¹ by a dense inverse, with uniform rows of P at
// dangling nodes. Rows and columns are indexed by Node.
type Walks struct {
	*mat.Dense
	g *graph.View
}

// DenseWalks inverts the walk matrix of a graph that has nodes.
func DenseWalks(t Fataler, g *graph.View, restart float64) Walks {
	t.Helper()
	n := g.Slots()
	system := mat.NewDense(n, n, nil)
	for u := range n {
		system.Set(u, u, 1)
	}
	for u := range g.All() {
		row, total := make([]float64, n), 0.0
		for i, v := range g.Out(u) {
			row[v] = 1
			if g.Kind().Weighted {
				row[v] = g.OutWeights(u)[i]
			}
			total += row[v]
		}
		if total == 0 {
			for v := range g.All() {
				row[v], total = 1, total+1
			}
		}
		for v, weight := range row {
			system.Set(int(u), v, system.At(int(u), v)-(1-restart)*weight/total)
		}
	}
	var inverse mat.Dense
	if err := inverse.Inverse(system); err != nil {
		t.Fatalf("inverting: %v", err)
	}
	inverse.Scale(restart, &inverse)
	return Walks{&inverse, g}
}

// Rank returns v's PageRank.
func (w Walks) Rank(v graph.Node) (rank float64) {
	for u := range w.g.All() {
		rank += w.At(int(u), int(v)) / float64(w.g.Nodes())
	}
	return rank
}

// Reach returns the personalised mass that u puts on a group.
func (w Walks) Reach(u graph.Node, group graph.Group) (mass float64) {
	for v := range w.g.All() {
		if w.g.Group(v) == group {
			mass += w.At(int(u), int(v))
		}
	}
	return mass
}

// Share returns a group's PageRank.
func (w Walks) Share(group graph.Group) (share float64) {
	for u := range w.g.All() {
		share += w.Reach(u, group) / float64(w.g.Nodes())
	}
	return share
}
