package bridge

import (
	"context"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/internal/chain"
	"github.com/fairsync/fairsync/internal/limits"
)

// These count a chain's work times the solves on it.
const (
	// exactWork is what auto may spend on being exact.
	exactWork = 60_000_000
	// checkWork is what parity and random may spend on the gains of single links.
	checkWork = 100_000_000
)

// A plan is a set of links as it grows.
type plan struct {
	*walk
	in    algos.Input
	chain *chain.Chain // with the links
	ends  *ends
	now   []float64 // the times at the last check

	links []algos.Recommendation
	// checked counts the links that have their gain. Until then, a link's Gain is its claim to one.
	checked int
	after   float64
}

func (w *walk) newPlan(in algos.Input) *plan {
	return &plan{walk: w, in: in, chain: w.Clone(), ends: newEnds(w, limits.New(in), in.Budget), now: slices.Clone(w.times), after: w.value(w.times)}
}

// bestPlan runs the method. No greedy one is sure to beat parity, so that is tried too.
func (w *walk) bestPlan(ctx context.Context, in algos.Input) (*plan, error) {
	checks := max(1, checkWork/w.Work())
	if in.Budget > checks { // they cannot all be checked, so a few will do
		checks = max(1, checks/64)
	}
	best := w.newPlan(in)
	switch w.goal.Method {
	case "parity":
		return best, best.follow(ctx, best.byEscape(), checks)
	case "random":
		return best, best.follow(ctx, best.atRandom(), checks)
	}
	spare := max(exactWork/w.Work()-3*in.Budget, 0)
	if w.goal.Method == "exact" {
		spare = -1
	}
	if err := best.greedy(ctx, spare, false); err != nil {
		return nil, err
	}
	in.Progress = nil
	if w.goal.Objective == "max" && w.goal.Method == "auto" {
		soft := w.newPlan(in)
		if err := soft.greedy(ctx, spare, true); err != nil {
			return nil, err
		} else if soft.after < best.after {
			best = soft
		}
	}
	parity := w.newPlan(in)
	if err := parity.follow(ctx, parity.byEscape(), 1); err != nil || parity.after >= best.after*(1-10*tight) {
		return best, err
	}
	parity = w.newPlan(in)
	return parity, parity.follow(ctx, parity.byEscape(), max(checks, in.Budget))
}

// mayStart reports whether a link from a row is allowed and can help.
func (p *plan) mayStart(row int) bool {
	u := p.Nodes[row]
	return p.g.Group(u) == p.from && p.ends.limits.Open(u) && (p.chain.Inner[row] > 0 || p.chain.Dangling(row))
}

// link adds one from a row, unless it has no allowed far end.
func (p *plan) link(row int, claim float64) bool {
	v, ok := p.ends.take(p.Nodes[row])
	if !ok {
		return false
	}
	r := algos.Recommendation{Rank: len(p.links) + 1, Action: algos.Add, Source: p.g.ID(p.Nodes[row]), Target: p.g.ID(v), Gain: claim}
	if p.g.Kind().Weighted {
		r.Weight = 1
	}
	p.chain.Link(row)
	p.links = append(p.links, r)
	return true
}

// check solves for the true times, and shares their fall among the links since the last
// check by their claims. A fall that could be rounding waits for the next.
func (p *plan) check(ctx context.Context) error {
	if err := solveTimes(ctx, p.chain, p.now); err != nil {
		return err
	}
	value, pending, claims := p.value(p.now), p.links[p.checked:], 0.0
	if p.after-value <= tight*p.after || len(pending) == 0 {
		return nil
	}
	for _, r := range pending {
		claims += r.Gain
	}
	for i := range pending {
		pending[i].Gain *= (p.after - value) / claims
	}
	if p.checked, p.after = len(p.links), value; p.in.Progress != nil {
		p.in.Progress(p.checked)
	}
	return nil
}

// follow takes links from next until it has none, with about that many checks.
func (p *plan) follow(ctx context.Context, next func() bool, checks int) error {
	stride := (p.in.Budget-1)/checks + 1
	for len(p.links) < p.in.Budget && ctx.Err() == nil && next() {
		if len(p.links)%stride == 0 && len(p.links) < p.in.Budget {
			if err := p.check(ctx); err != nil {
				return err
			}
		}
	}
	return p.check(ctx)
}

func (p *plan) finish() algos.Result {
	result := algos.Result{
		Method: p.goal.Method, Group: p.g.GroupName(p.from), Before: p.value(p.times), After: p.after,
		Recommendations: append([]algos.Recommendation{}, p.links[:p.checked]...),
	}
	if result.Error = relativeError * result.Before; p.checked < p.in.Budget {
		result.Stopped = "no more allowed links shorten the walk"
	}
	return result
}
