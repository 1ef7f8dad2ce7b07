package pagerank

import (
	"context"
	"math"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// Guide estimates gains from the kept vectors, and from the walks that return in two
// steps. Once the group has reached the target, every gain is 0.
func (g *Goal) Guide(_ context.Context, in algos.Input) (algos.Guide, error) {
	adding := *g
	adding.Action, adding.Method = algos.Add, random // the lightest to set up
	p, err := adding.start(in)
	if err != nil {
		return nil, err
	}
	if share, bound := p.objective(); share >= p.Target-bound {
		return func(_, _ graph.Node) float64 { return 0 }, nil
	}
	r := p.newRound()
	if r.g, r.limits = in.Graph, nil; in.Graph.Kind().Directed {
		return r.quickGain, nil
	}
	k := newSketch(r, math.Inf(1))
	return func(source, target graph.Node) float64 {
		t := k.open(edit{source: source, replaces: graph.NoNode, weight: 1})
		t.nodes[atTarget], t.block[atTarget][atTarget] = r.member(target), k.returns[target]
		return t.gain(r)
	}, nil
}

func (r *round) quickGain(source, target graph.Node) float64 {
	p, from := r.moved(edit{source: source, replaces: graph.NoNode, weight: 1})
	back := 0.0
	if out := r.g.Out(target); len(out) <= 32 { // a longer list would hardly count
		if i := slices.Index(out, source); i >= 0 {
			back = r.restart * r.onward * weightAt(r.g.OutWeights(target), i) / r.g.Strength(target)
		}
	}
	return r.directedGain(source, p, r.reach[target]-from, -back)
}
