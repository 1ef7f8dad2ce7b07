package bridge

import (
	"context"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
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

// keep makes the earlier links that still lead out of the group.
func (p *plan) keep(ctx context.Context) error {
	rows := make(chain.Rows, p.g.Slots()) // the shared one may be another group's by now
	for row, u := range p.Nodes {
		rows[u] = int32(row)
	}
	for nodes := range p.ends.limits.Kept(p.in, func() bool { return len(p.links) < p.in.Budget }) {
		row := int(rows.Of(p.Chain, nodes[0]))
		if row < 0 || !p.mayStart(row) || !p.isExit(nodes[1]) || nodes[2] != graph.NoNode {
			continue
		}
		if p.linkTo(row, nodes[1], max(p.escapeGain(row), tight)); len(p.links) <= 100 { // more than that share one check
			if err := p.check(ctx); err != nil {
				return err
			}
		}
	}
	if len(p.links) == p.checked {
		return nil
	}
	return p.check(ctx)
}

// branch returns a plan that goes on from p.
func (p *plan) branch() *plan {
	b := *p
	b.chain, b.ends, b.now, b.links = p.chain.Clone(), newEnds(p.walk, p.ends.limits.Clone(), p.in.Budget), slices.Clone(p.now), slices.Clone(p.links)
	return &b
}

// bestPlan runs the method. No greedy one is sure to beat parity, so that is tried too.
func (w *walk) bestPlan(ctx context.Context, in algos.Input) (*plan, error) {
	checks := max(1, checkWork/w.Work())
	if in.Budget > checks { // they cannot all be checked, so a few will do
		checks = max(1, checks/64)
	}
	kept := w.newPlan(in)
	if err := kept.keep(ctx); err != nil || in.KeepOnly || kept.checked == in.Budget {
		return kept, err
	}
	best := kept.branch()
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
	kept.in.Progress = nil
	if w.goal.Objective == "max" && w.goal.Method == "auto" {
		soft := kept.branch()
		if err := soft.greedy(ctx, spare, true); err != nil {
			return nil, err
		} else if soft.after < best.after {
			best = soft
		}
	}
	parity := kept.branch()
	if err := parity.follow(ctx, parity.byEscape(), 1); err != nil || parity.after >= best.after*(1-10*tight) {
		return best, err
	}
	parity = kept.branch()
	return parity, parity.follow(ctx, parity.byEscape(), max(checks, in.Budget))
}

// mayStart reports whether a link from a row is allowed and can help.
func (p *plan) mayStart(row int) bool {
	u := p.Nodes[row]
	return p.g.Group(u) == p.from && p.ends.limits.Open(u) && (p.chain.Inner[row] > 0 || p.chain.Dangling(row))
}

// link adds one from a row, unless it has no allowed far end.
func (p *plan) link(row int, claim float64) bool {
	v, ok := p.ends.find(p.Nodes[row])
	if ok {
		p.linkTo(row, v, claim)
	}
	return ok
}

func (p *plan) linkTo(row int, v graph.Node, claim float64) {
	p.ends.limits.Use(p.Nodes[row], v, graph.NoNode)
	r := algos.Recommendation{Rank: len(p.links) + 1, Action: algos.Add, Source: p.g.ID(p.Nodes[row]), Target: p.g.ID(v), Gain: claim}
	if p.g.Kind().Weighted {
		r.Weight = 1
	}
	p.chain.Link(row)
	p.links = append(p.links, r)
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
