package graph_test

import (
	"fmt"
	"slices"

	"github.com/fairsync/fairsync/graph"
)

func ExampleGraph_Snapshot() {
	g := graph.New(graph.Kind{Directed: true})
	_, _ = g.Apply(nil, graph.Event{Op: graph.Add, Source: "ada", Target: "bo"})
	before := g.Snapshot()
	_, _ = g.Apply(nil, graph.Event{Op: graph.RemoveNode, Source: "bo"})
	fmt.Println(before.Edges(), g.Edges(), slices.Collect(g.All()))
	// Output: 1 0 [0]
}
