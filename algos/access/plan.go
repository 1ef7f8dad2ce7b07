package access

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/limits"
)

const (
	// autoCells is the size of dense tables up to which auto is exact.
	autoCells = 4_000_000
	// fruitless is how many proposals in a row may fail to help before a method gives up.
	fruitless = 12
)

// A link joins two rows.
type link = [2]int32

// A proposer picks up to count links for the plan's present graph, through plan.take.
// Whatever it believes of them, they are judged afterwards.
type proposer func(ctx context.Context, count int) error

// A plan is a set of links as it grows. Its component's solver has them all.
type plan struct {
	*component
	goal      Goal
	objective objective
	in        algos.Input
	random    *rand.Rand
	propose   proposer

	now      levels
	diagonal []float64
	least    float64 // the smallest gain that is more than rounding
	limits   *limits.Limits
	links    []link
	result   algos.Result

	// trial is limits with the proposed links taken too.
	trial    *limits.Limits
	proposed []link
}

func newPlan(goal Goal, o objective, in algos.Input) (*plan, error) {
	p := &plan{component: newComponent(in.Graph), goal: goal, objective: o, in: in, random: rand.New(rand.NewPCG(in.Seed, 0)), limits: limits.Undirected(in)}
	if len(p.nodes) == 0 {
		return nil, errors.New("the graph has no nodes")
	}
	n, method := float64(len(p.nodes)), goal.Method
	cells := n * n / 2 * float64(len(p.groups)+2)
	needed := 8*cells + 4*n*n
	if method == "auto" && cells <= autoCells && needed <= float64(goal.Memory<<20) {
		method = "exact"
	}
	p.result = algos.Result{Method: method, Recommendations: []algos.Recommendation{}}
	switch method {
	case "exact", "gradient", "resistance":
		p.propose = p.dense(method)
	case "hull":
		p.propose, needed = p.byHull, 4*n*float64(p.hullDimensions())
	case "auto":
		p.propose, needed = p.byPool, 0
	default:
		p.propose, needed = p.baseline(method), 0
	}
	if needed > float64(goal.Memory<<20) {
		return nil, fmt.Errorf("method %s needs %.0f MiB for %.0f nodes, and memory is %d MiB; raise that, or use method auto", method, needed/(1<<20)+0.5, n, goal.Memory)
	}
	return p, nil
}

func (p *plan) open(row int32) bool { return p.trial.Open(p.nodes[row]) }

func (p *plan) allowed(u, v int32) bool { return p.trial.MayLink(p.g, p.nodes[u], p.nodes[v]) }

func (p *plan) take(u, v int32) {
	p.trial.Use(p.nodes[u], p.nodes[v], graph.NoNode)
	p.proposed = append(p.proposed, link{u, v})
}

// keep judges the earlier links.
func (p *plan) keep(ctx context.Context) error {
	for in := p.in; len(in.Keep) > 0 && len(p.links) < in.Budget; in.Keep = in.Keep[min(len(in.Keep), judged):] {
		some := in
		some.Keep, p.trial, p.proposed = in.Keep[:min(len(in.Keep), judged)], p.limits.Clone(), nil
		for nodes := range p.trial.Kept(some, func() bool { return len(p.links)+len(p.proposed) < in.Budget }) {
			if u, v := p.rows[nodes[0]], p.rows[nodes[1]]; min(u, v) >= 0 && nodes[2] == graph.NoNode {
				p.take(u, v)
			}
		}
		if err := p.judge(ctx, p.proposed); err != nil {
			return err
		}
	}
	return nil
}

func (p *plan) run(ctx context.Context, start *figures) (algos.Result, error) {
	p.now, p.diagonal, p.result.Before = start.levels, slices.Clone(start.diagonal), p.objective.value(start.levels)
	p.least = 1e-11*p.result.Before + 1e-9*start.total/float64(len(p.nodes))
	if err := p.keep(ctx); err != nil {
		return algos.Result{}, err
	}
	for failures := 0; len(p.links) < p.in.Budget && !p.in.KeepOnly; {
		p.trial, p.proposed = p.limits.Clone(), nil
		if err := p.propose(ctx, min(p.in.Budget-len(p.links), judged)); err != nil {
			return algos.Result{}, err
		}
		had := len(p.links)
		if err := p.judge(ctx, p.proposed); err != nil {
			return algos.Result{}, err
		}
		if failures++; len(p.links) > had {
			failures = 0
		}
		if len(p.proposed) == 0 || failures == fruitless {
			p.result.Stopped = "the method finds no more allowed links that help"
			break
		}
		if p.in.Progress != nil {
			p.in.Progress(len(p.links))
		}
	}
	p.result.After = p.objective.value(p.now)
	p.result.Error = max(p.objective.error(start, start.levels), p.objective.error(start, p.now))
	return p.result, nil
}
