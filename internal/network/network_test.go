package network

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func TestMatchesGonum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := graph.New(rapid.SampledFrom(graphtest.Kinds).Draw(t, "kind"))
		graphtest.Churn(t, graphtest.Rand(rapid.Uint64().Draw(t, "seed")), g, 20, rapid.IntRange(0, 150).Draw(t, "events"))
		twin, lists := simple.NewDirectedGraph(), Undirected(&g.View)
		for u := range g.All() {
			twin.AddNode(simple.Node(u))
		}
		for u := range g.All() {
			for _, v := range g.Out(u) {
				twin.SetEdge(twin.NewEdge(simple.Node(u), simple.Node(v)))
			}
			want := slices.Compact(slices.Sorted(slices.Values(slices.Concat(g.Out(u), g.In(u)))))
			if got := slices.Sorted(slices.Values(lists[u])); !slices.Equal(got, want) {
				t.Fatalf("node %d has the neighbours %v, want %v", u, got, want)
			}
		}
		var want []graph.Node
		for _, component := range topo.TarjanSCC(twin) {
			var members []graph.Node
			for _, u := range component {
				members = append(members, graph.Node(u.ID()))
			}
			if slices.Sort(members); len(members) > len(want) || len(members) == len(want) && members[0] < want[0] {
				want = members
			}
		}
		if got := slices.Sorted(slices.Values(Largest(g.Slots(), g.All(), g.Out))); !slices.Equal(got, want) {
			t.Fatalf("the largest component is %v, want %v", got, want)
		}
	})
}
