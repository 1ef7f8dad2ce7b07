package betweenness_test

import (
	"fmt"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/betweenness"
)

func ExampleTracker() {
	g := graph.New(graph.Kind{})
	tracker, _ := betweenness.New(&g.View, betweenness.Options{})
	changes, _ := g.Apply(nil, graph.Event{Op: graph.Add, Source: "ada", Target: "bo"})
	changes, _ = g.Apply(changes, graph.Event{Op: graph.Add, Source: "bo", Target: "cy"})
	tracker.Update(changes)
	scores := tracker.Snapshot()
	fmt.Printf("%v %.3f\n", scores.Values(&g.View), scores.Summarise(&g.View).Gini)
	// Output: [0 1 0] 0.667
}
