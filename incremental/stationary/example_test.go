package stationary_test

import (
	"fmt"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/stationary"
)

func ExampleTracker() {
	g := graph.New(graph.Kind{Directed: true})
	tracker, _ := stationary.New(&g.View, stationary.Options{})
	changes, _ := g.Apply(nil, graph.Event{Op: graph.Add, Source: "ada", Target: "bo"})
	tracker.Update(changes)
	fmt.Printf("%.3f\n", tracker.Snapshot().Rank.Values)
	// Output: [0.351 0.649]
}
