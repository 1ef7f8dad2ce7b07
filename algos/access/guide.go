package access

import (
	"context"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// Guide estimates gains from a sketch of L†, which takes 256 bytes a node. A link with an
// end outside the largest component has a gain of 0.
func (g *Goal) Guide(ctx context.Context, in algos.Input) (algos.Guide, error) {
	if err := g.Check(); err != nil {
		return nil, err
	}
	goal := g.withDefaults()
	goal.Method = "random" // the lightest to set up
	p, err := newPlan(goal, objective{*goal.Lambda, goal.Objective == "gap"}, in)
	if err != nil {
		return nil, err
	}
	start, err := p.measure(ctx, in.Seed, algos.Kept[*Measurement](in).start(in.Graph), (*figures).excess)
	if err != nil {
		return nil, err
	}
	p.now = start.levels
	weights, scale := p.scaledWeights()
	k, err := p.newSketch(ctx, weights, signsFor(weights), poolTolerance)
	rows, halves := p.rows, make([]float32, len(p.nodes))
	for row := range halves { // a node's half of 1 + bᵀz, for ends that have a neighbour in common
		halves[row] = 0.5 + 1/float32(max(p.degree(int32(row)), 1))
	}
	return func(source, target graph.Node) float64 {
		u, v := rows[source], rows[target]
		if min(u, v) < 0 {
			return 0
		}
		return scale * k.effect(u, v) / float64(halves[u]+halves[v])
	}, err
}
