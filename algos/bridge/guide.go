package bridge

import (
	"context"
	"math"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// Guide estimates gains with the diagonal of M⁻¹ taken from the walks that return at once, and
// with the starting weights as they are. For the maximum, it gives the gain in the mean.
func (g *Goal) Guide(ctx context.Context, in algos.Input) (algos.Guide, error) {
	if err := g.Check(); err != nil {
		return nil, err
	}
	w, err := g.withDefaults().slowest(ctx, in)
	if err != nil {
		return nil, err
	}
	s, weights := &search{plan: &plan{walk: w, chain: w.Chain}, visits: make([]float64, len(w.Nodes))}, w.mean
	if w.goal.Objective == "stationary" {
		weights = w.stationary
	}
	if err := w.SolveTransposed(ctx, s.visits, weights, 10*loose); err != nil {
		return nil, err
	}
	// A link from a node saves it the steps of slack, less those from the far end, at each visit.
	type entry struct{ visits, slack, steps float32 }
	entries, times, chance := slices.Repeat([]entry{{steps: float32(math.NaN())}}, in.Graph.Slots()), s.shiftOf(w.times), 1.0
	if w.Restart != nil {
		chance = onward
	}
	for u := range in.Graph.All() {
		if w.isExit(u) {
			entries[u].steps = 0
		}
	}
	for row, u := range w.Nodes {
		entries[u] = entry{float32(s.visits[row] / (1 + w.LeastDiagonal(row))), float32(s.slack(row, times)), float32(chance * w.times[row])}
	}
	mutual := !in.Graph.Kind().Directed
	return func(source, target graph.Node) float64 {
		a, b := entries[source], entries[target]
		gain := a.visits * (a.slack - b.steps)
		if mutual {
			gain += b.visits * (b.slack - a.steps)
		}
		if math.IsNaN(float64(gain)) { // no walk visits that end now
			return 0
		}
		return float64(gain)
	}, nil
}
