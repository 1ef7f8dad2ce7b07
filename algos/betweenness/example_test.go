package betweenness_test

import (
	"context"
	"fmt"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/algos/betweenness"
	"github.com/fairsync/fairsync/graph"
)

func ExampleGoal() {
	b := graph.NewBuilder(graph.Kind{})
	for _, edge := range []string{"ab", "bc", "cd", "de"} {
		_ = b.Edge(edge[:1], edge[1:], 1)
	}
	result, _ := new(betweenness.Goal).Recommend(context.Background(), algos.Input{Graph: b.Graph().Snapshot(), Budget: 1})
	fmt.Printf("%s-%s takes the Gini from %.2f to %.2f\n", result.Recommendations[0].Source, result.Recommendations[0].Target, result.Before, result.After)
	// Output: a-e takes the Gini from 0.44 to 0.00
}
