package pagerank_test

import (
	"context"
	"fmt"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/algos/pagerank"
	"github.com/fairsync/fairsync/graph"
)

func ExampleGoal_Recommend() {
	b := graph.NewBuilder(graph.Kind{Directed: true})
	_ = b.Node("dee", "new")
	for _, pair := range [][2]string{{"ada", "bo"}, {"bo", "cy"}, {"cy", "ada"}, {"dee", "ada"}} {
		_ = b.Edge(pair[0], pair[1], 1)
	}
	result, _ := (&pagerank.Goal{Group: "new"}).Recommend(context.Background(), algos.Input{Graph: b.Graph().Snapshot(), Budget: 5})
	first := result.Recommendations[0]
	fmt.Printf("%s follows %s in place of %s: %.3f to %.3f\n", first.Source, first.Target, first.Replaces, result.Before, result.After)
	// Output: cy follows dee in place of ada: 0.038 to 0.250
}
