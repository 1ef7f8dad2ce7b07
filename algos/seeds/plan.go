package seeds

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/internal/limits"
)

// settled is the relative improvement below which doubling the sample is no longer worth it.
const settled = 0.005

// A plan is one run of the goal.
type plan struct {
	*sample
	goal             Goal
	in               algos.Input
	forward          *cascade
	welfare, spread  objective
	candidates, kept []node
	k                int
}

// A choice is seeds, judged. certified is the part of the optimum that they are shown to reach, or 0.
type choice struct {
	*judgement
	certified float64
}

func newPlan(goal Goal, in algos.Input) (*plan, error) {
	forward, err := goal.newCascade(in.Graph, false)
	if err != nil {
		return nil, err
	}
	reversed, err := goal.newCascade(in.Graph, true)
	if err != nil {
		return nil, err
	}
	p := &plan{goal: goal, in: in, forward: forward, sample: &sample{parts: newParts(in.Graph, in.Seed), reversed: reversed, seed: in.Seed, room: goal.Memory << 20}}
	p.welfare, p.spread = p.objective(len(p.groups), goal.Aversion), p.objective(len(p.members), 1)
	allowed := limits.New(in)
	p.candidates = slices.DeleteFunc(slices.Collect(in.Graph.All()), func(u node) bool { return !allowed.Open(u) })
	p.k = min(in.Budget, len(p.candidates))
	for _, r := range in.Keep {
		if u, ok := in.Graph.Find(r.Source); ok && allowed.Open(u) && len(p.kept) < p.k && !slices.Contains(p.kept, u) {
			p.kept = append(p.kept, u)
		}
	}
	if in.KeepOnly {
		p.k = len(p.kept)
	}
	return p, nil
}

func (p *plan) run(ctx context.Context) (algos.Result, error) {
	if !p.double(ctx, p.in.Graph.Nodes()) {
		return algos.Result{}, cmp.Or(ctx.Err(), fmt.Errorf("even the smallest sample needs more than the memory option's %d MiB, since cascades reach so far", p.goal.Memory))
	}
	// While sets are this cheap, even the last fraction of a percent is worth having.
	for p.entries() < min(leastWork/16, 2000*p.in.Graph.Nodes()) {
		if !p.double(ctx, p.in.Graph.Nodes()) {
			break
		}
	}
	plain := p.choose(ctx, p.spread, nil, nil)
	chosen := plain
	switch p.goal.Method {
	case "auto", "fimm":
		chosen = p.choose(ctx, p.welfare, nil, p.kept)
	case "imm":
		if len(p.kept) > 0 {
			chosen = p.choose(ctx, p.spread, nil, p.kept)
		}
	case "group-imm":
		chosen = p.choose(ctx, p.spread, p.quotas(), p.kept)
	case "group-degree":
		chosen = choice{judgement: p.judge(ctx, p.byDegree())}
	}
	for ctx.Err() == nil { // a seed that adds nothing is left out
		var useful []node
		for i, gain := range chosen.gains(p.welfare) {
			if gain > 0 {
				useful = append(useful, chosen.seeds[i])
			}
		}
		if len(useful) == len(chosen.seeds) {
			return p.result(chosen, plain.judgement), nil
		}
		if chosen.judgement = p.judge(ctx, useful); p.goal.Method == "imm" {
			chosen.certified = 0 // it was for the spread, which the others did add to
		}
	}
	return algos.Result{}, ctx.Err()
}

// choose doubles the sample until that stops improving the seeds and they are certified, or memory runs out.
func (p *plan) choose(ctx context.Context, o objective, quotas []int, kept []node) choice {
	var earlier []node
	for batches := max(len(p.batches)-1, 1); ; batches++ {
		c, old := p.newCover(o, batches, quotas), p.newCover(o, batches, quotas)
		for _, u := range kept {
			if c.gain(u) > 0 && (quotas == nil || c.quotas[c.of[u]] > 0) {
				c.add(u)
			}
		}
		bound := c.greedy(ctx, p.candidates, p.k)
		for _, u := range earlier {
			old.add(u)
		}
		// The new seeds were fitted to this sample, so this overstates the improvement.
		var found choice
		if earlier = c.seeds; batches > 1 && c.value() <= (1+settled)*old.value() {
			if found = p.certify(ctx, c, bound); quotas != nil || len(kept) > 0 || len(c.seeds) == 0 || found.certified >= 1-1/math.E-p.goal.Epsilon {
				return found
			}
		}
		if ctx.Err() != nil || batches == len(p.batches) && !p.double(ctx, p.in.Graph.Nodes()) {
			if found.judgement == nil {
				found = p.certify(ctx, c, bound)
			}
			return found
		}
	}
}

func (p *plan) certify(ctx context.Context, c *cover, bound float64) choice {
	found := choice{judgement: p.judge(ctx, c.seeds)}
	if value, halfWidth := found.value(c.objective); c.quotas == nil && value > halfWidth {
		found.certified = min((value-halfWidth)/c.optimum(bound, c.totals), 1)
	}
	return found
}

// quotas shares the seeds among the groups by size. Each goes to the group that is furthest below its due.
func (p *plan) quotas() []int {
	quotas, open, total := make([]int, len(p.members)), make([]int, len(p.members)), 0.0
	for _, u := range p.candidates {
		open[p.of[u]]++
	}
	for _, size := range p.welfare.sizes {
		total += size
	}
	for range p.k {
		best, most := -1, math.Inf(-1)
		for part, size := range p.welfare.sizes {
			if owed := float64(p.k)*size/total - float64(quotas[part]); owed > most && quotas[part] < open[part] {
				best, most = part, owed
			}
		}
		if best >= 0 {
			quotas[best]++
		}
	}
	return quotas
}

func (p *plan) byDegree() (seeds []node) {
	quotas, order := p.quotas(), slices.Clone(p.candidates)
	slices.SortStableFunc(order, func(u, v node) int { return cmp.Compare(p.forward.fans[v].count, p.forward.fans[u].count) })
	for _, u := range order {
		if quotas[p.of[u]]--; quotas[p.of[u]] >= 0 {
			seeds = append(seeds, u)
		}
	}
	return seeds
}
