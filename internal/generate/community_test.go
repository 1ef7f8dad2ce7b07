package generate

import (
	"math"
	"slices"
	"testing"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func TestFollowsTheModel(t *testing.T) {
	// With no homophily, two ends differ in group with chance 2·0.3·0.7.
	for homophily, across := range map[float64][2]float64{0.5: {0.38, 0.46}, 0.7: {0.2, 0.3}, 1: {0, 0}, 0: {1, 1}} {
		model := Default(20_000)
		model.Homophily = homophily
		g, crossing, widest := New(model).Graph(false), 0.0, 0
		for e := range g.AllEdges() {
			if widest = max(widest, len(g.Out(e.Source))); g.Group(e.Source) != g.Group(e.Target) {
				crossing++
			}
		}
		minority, _ := g.FindGroup("minority")
		if crossing /= float64(g.Edges()); crossing < across[0] || crossing > across[1] {
			t.Errorf("homophily %v: %.3f of the edges cross", homophily, crossing)
		}
		// Uniform attachment would leave the largest degree near 60.
		if math.Abs(float64(g.GroupSize(minority))-6000) > 300 || g.Edges() < 99_900 || widest < 200 || g.Dropped() != (graph.Dropped{}) {
			t.Errorf("homophily %v: minority %d, edges %d, largest degree %d", homophily, g.GroupSize(minority), g.Edges(), widest)
		}
	}
}

func TestEventsAreSeededAndMostlyTakeEffect(t *testing.T) {
	events := func(seed uint64) []graph.Event {
		model := Default(2000)
		model.Seed = seed
		return slices.Collect(New(model).Events(3000))
	}
	if !slices.Equal(events(1), events(1)) || slices.Equal(events(1), events(2)) || len(events(1)) != 3000 {
		t.Error("the events do not follow from the seed")
	}
	if changes := graphtest.Apply(t, New(Default(2000)).Graph(true), events(1)...); len(changes) < 2900 {
		t.Errorf("only %d changes", len(changes))
	}
}
