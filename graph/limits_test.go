package graph_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func TestAGroupOverTheLimitChangesNothing(t *testing.T) {
	g := graph.New(graph.Kind{})
	join := func(id, group string) graph.Event {
		return graph.Event{Op: graph.SetNode, Source: id, Group: group, SetsGroup: true}
	}
	for i := range 10_000 {
		graphtest.Apply(t, g, join(strconv.Itoa(i), strconv.Itoa(i)))
	}
	if _, err := g.Apply(nil, join("late", "new")); err == nil || !strings.Contains(err.Error(), "limit of 10000") || g.Nodes() != 10_000 {
		t.Errorf("got %v and %d nodes", err, g.Nodes())
	}
	graphtest.Apply(t, g, join("late", "7"))
}
