package seeds_test

import (
	"context"
	"fmt"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/algos/seeds"
	"github.com/fairsync/fairsync/graph"
)

func ExampleGoal() {
	b := graph.NewBuilder(graph.Kind{Directed: true})
	for _, follower := range []string{"bo", "cy", "di"} {
		_ = b.Edge(follower, "ada", 1)
	}
	goal := seeds.Goal{Spread: "against"}
	result, _ := goal.Recommend(context.Background(), algos.Input{Graph: b.Graph().Snapshot(), Budget: 1})
	fmt.Println(result.Recommendations[0].Source, "reaches", result.Influence.Spread)
	// Output: ada reaches 4
}
