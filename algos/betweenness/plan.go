package betweenness

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	tracker "github.com/fairsync/fairsync/incremental/betweenness"
	"github.com/fairsync/fairsync/internal/gini"
	"github.com/fairsync/fairsync/internal/limits"
	"github.com/fairsync/fairsync/internal/shortest"
)

const (
	// leastGain is well above rounding.
	leastGain = 1e-12
	// autoMemory is the MiB of tables beyond which sampling finds better links in the same time.
	autoMemory = 256
)

type (
	node = graph.Node
	link [2]node
)

// A model knows what links do to betweenness.
type model interface {
	newTrial() trial
	// add makes a link and updates the scores, if it lowers their Gini. If not, the gain is 0.
	add(link, *scores) (gain, halfWidth float64)
}

// A trial returns the change that a link would make to the scores, which is good until
// its next call, and the steps that it took. Each serves one goroutine.
type trial func(link) (change []float64, steps int)

// A plan is a set of links as it grows.
type plan struct {
	goal   Goal
	in     algos.Input
	limits *limits.Limits
	random *rand.Rand
	links  *shortest.Links
	scores *scores
	model  model
	tables *tables // the model, unless that is a sample
	result algos.Result
	// gainError sums the half-widths of the gains.
	gainError float64
}

func newPlan(ctx context.Context, goal Goal, in algos.Input) (*plan, error) {
	g := in.Graph
	p := &plan{goal: goal, in: in, limits: limits.Undirected(in), random: rand.New(rand.NewPCG(in.Seed, 0)), links: shortest.NewLinks(g)}
	p.result = algos.Result{Method: goal.Method, Recommendations: []algos.Recommendation{}}
	dense, allowed := slices.Contains([]string{"exact", "radial", "closeness"}, goal.Method), goal.Memory
	if !dense {
		allowed = min(allowed, autoMemory)
	}
	var err error
	var values []float64
	if need := pairBytes * float64(g.Slots()) * float64(g.Slots()) / (1 << 20); need > float64(allowed) {
		err = fmt.Errorf("%d nodes need %.0f MiB of tables, and the memory option allows %d", g.Nodes(), math.Ceil(need), allowed)
	} else if g.Slots() >= unreachable {
		err = fmt.Errorf("tables hold fewer than %d nodes", unreachable)
	} else if p.tables, values, err = newTables(p.links); err == nil {
		p.model, p.scores = p.tables, newScores(slices.Collect(g.All()), values)
		p.result.Before = p.scores.gini
		return p, nil
	}
	if dense {
		return nil, fmt.Errorf("method %s: %w; auto needs none", goal.Method, err)
	}
	return p, p.startSampling(ctx)
}

func (p *plan) startSampling(ctx context.Context) error {
	g, options, kept := p.in.Graph, tracker.Options{Seed: p.in.Seed, Memory: min(p.goal.Memory, autoMemory) << 20}, algos.Kept[*tracker.Scores](p.in)
	live := kept != nil && g.Edges() > gini.LiveEdges
	if kept == nil {
		fresh, err := tracker.New(g, options)
		if err != nil {
			return err
		}
		kept = fresh.Snapshot()
	}
	kept, summary := gini.Refine(g, kept, options, live)
	nodes, snapshot := slices.Collect(g.All()), (*shortest.Snapshot)(kept)
	s, values := newSample(p.links, g.Nodes(), snapshot.Pairs(), p.in.Seed), slices.Clone(snapshot.Values())
	if values == nil {
		values = s.roughScores(ctx, nodes)
	}
	p.model, p.scores, p.result.Before, p.result.Error = s, newScores(nodes, values), summary.Gini, summary.GiniError
	return ctx.Err()
}

func (p *plan) run(ctx context.Context) (algos.Result, error) {
	p.result.After = p.result.Before
	for nodes := range p.limits.Kept(p.in, func() bool { return p.left() > 0 && ctx.Err() == nil }) {
		if nodes[2] == graph.NoNode {
			p.take(link{nodes[0], nodes[1]})
		}
	}
	next := p.baseline
	switch p.goal.Method {
	case "auto", "exact":
		next = newSearch(p).next
	case "radial":
		next = newRadial(p).next
	}
	for p.left() > 0 && ctx.Err() == nil && !p.in.KeepOnly {
		if !next(ctx) {
			if p.result.Stopped = "no other link that was tried lowers the Gini"; !p.anyAllowed() {
				p.result.Stopped = "no more links are allowed"
			}
			break
		}
	}
	if s, ok := p.model.(*sample); ok && len(s.pairs) > 0 { // its pairs give a second opinion
		again := (*tracker.Scores)(shortest.NewSnapshot(nil, s.pairs)).Summarise(p.in.Graph)
		p.result.Error = max(p.result.Error, math.Abs(again.Gini-p.result.After)+again.GiniError)
	} else {
		p.result.Error += p.gainError
	}
	return p.result, ctx.Err()
}

func (p *plan) left() int { return p.in.Budget - len(p.result.Recommendations) }

func (p *plan) allowed(u, v node) bool { return p.limits.MayLink(p.in.Graph, u, v) }

// nearby moves a link's second end to within the limit on hops, if there is one.
func (p *plan) nearby(l link) link {
	if near, limited := p.limits.Near(l[0]); limited && !p.allowed(l[0], l[1]) {
		l[1] = near[p.random.IntN(len(near))]
	}
	return l
}

func (p *plan) open(nodes []node) []node {
	return slices.DeleteFunc(slices.Clone(nodes), func(u node) bool { return !p.limits.Open(u) })
}

// pairsOf yields the allowed links among some nodes, in their order.
func (p *plan) pairsOf(nodes []node) func(yield func(link) bool) {
	nodes = p.open(nodes)
	return func(yield func(link) bool) {
		for i, u := range nodes {
			for _, v := range nodes[i+1:] {
				if p.allowed(u, v) && !yield(link{u, v}) {
					return
				}
			}
		}
	}
}

func (p *plan) anyAllowed() bool {
	for range p.pairsOf(p.scores.rising) {
		return true
	}
	return false
}

// take recommends a link if it lowers the Gini.
func (p *plan) take(l link) bool {
	gain, halfWidth := p.model.add(l, p.scores)
	if gain == 0 {
		return false
	}
	p.limits.Use(l[0], l[1], graph.NoNode)
	r := algos.Recommendation{Rank: len(p.result.Recommendations) + 1, Action: algos.Add, Source: p.in.Graph.ID(l[0]), Target: p.in.Graph.ID(l[1]), Gain: gain}
	if p.in.Graph.Kind().Weighted {
		r.Weight = 1
	}
	p.result.Recommendations, p.gainError = append(p.result.Recommendations, r), p.gainError+halfWidth
	if p.result.After = max(p.result.After-gain, 0); p.in.Progress != nil {
		p.in.Progress(r.Rank)
	}
	return true
}
