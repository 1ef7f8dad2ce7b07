package pagerank

import (
	"context"
	"math"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/limits"
)

const (
	// exactArcs is the size up to which auto keeps tight vectors, and tries to be exact on a directed graph.
	exactArcs = 300_000
	// leastGain is the gain below which an edit cannot be told from rounding.
	leastGain = 1e-12
	// maxMisses is how many picks in a row may turn out useless before the plan stops.
	maxMisses = 50
)

// edit links source to target, in place of replaces unless that is NoNode.
type edit struct {
	source, target, replaces graph.Node
	weight                   float64
	gain                     float64 // as predicted
}

// A searcher is one method of finding the next edit.
type searcher interface {
	// search offers the round's promising edits to the choice.
	search(context.Context, *round, *choice)
	// accept is told of the edit that was made in that round.
	accept(*round, edit)
}

// plan is the greedy loop. It makes each edit on a fork of the graph and reads the
// gain off a tracker, so every method reports true figures.
type plan struct {
	Goal
	in       algos.Input
	g        *graph.Graph
	tracker  *stationary.Tracker
	limits   *limits.Limits
	group    graph.Group
	searcher searcher
}

func newPlan(goal Goal, in algos.Input) (*plan, error) {
	p := &plan{Goal: goal, in: in, g: in.Graph.Fork(), limits: limits.New(in)}
	if err := p.chooseMethod(); err != nil {
		return nil, err
	}
	// A share's error is the product of these two, so loose ones still give it to six digits.
	options := stationary.Options{Restart: p.Restart, Tolerance: 4e-6, ReachTolerance: 3e-3}
	if p.Method == exact || arcs(in.Graph) <= exactArcs {
		options.Tolerance, options.ReachTolerance = 1e-10, 1e-9
	}
	var err error
	if p.tracker, err = stationary.Resume(&p.g.View, algos.Kept[*stationary.Vectors](in), options); err != nil {
		return nil, err
	}
	if p.Source != "" {
		p.tracker.KeepSource(p.Source)
	}
	var named bool
	if p.group, named = p.g.FindGroup(p.Group); !named {
		p.group = p.furthestBehind()
	}
	if p.Target == 0 {
		p.Target = p.population(p.group)
	}
	return p, nil
}

func arcs(g *graph.View) int {
	if g.Kind().Directed {
		return g.Edges()
	}
	return 2 * g.Edges()
}

func (p *plan) chooseMethod() (err error) {
	switch g := p.in.Graph; {
	case p.Method == random:
		p.searcher = newRandomSearch(p.in.Seed)
	case p.Method == sampled:
		p.searcher, err = newForestSearch(p)
	case !g.Kind().Directed:
		p.searcher, err = newPoolSearch(g, p.Method == exact || g.Nodes()*(g.Nodes()+arcs(g)) <= exactTriples)
	case p.Method == exact:
		p.searcher = newBoundedSearch(g.Slots(), nil)
	case arcs(g) <= exactArcs || p.Source != "":
		p.searcher = newBoundedSearch(g.Slots(), &prospectSearch{})
	default:
		p.searcher = &prospectSearch{}
	}
	return err
}

// method names what was run: exact, if auto never had to be less.
func (p *plan) method() string {
	switch s := p.searcher.(type) {
	case *boundedSearch:
		if !s.gaveUp {
			return exact
		}
	case *poolSearch:
		if s.exact {
			return exact
		}
	}
	return p.Method
}

func (p *plan) population(group graph.Group) float64 {
	return float64(p.g.GroupSize(group)) / float64(p.g.Nodes())
}

func (p *plan) furthestBehind() graph.Group {
	vectors := p.tracker.Snapshot()
	mass, total := vectors.Rank.Values, 1.0
	shares := make([]float64, p.g.Groups())
	if source, ok := p.g.Find(p.Source); ok {
		mass, total = vectors.Personal[p.Source].Values, 1-p.Restart
		mass[source] -= p.Restart
	}
	for u, x := range mass {
		if group := p.g.Group(graph.Node(u)); group != graph.NoGroup {
			shares[group] += x / total
		}
	}
	behind, widest := graph.NoGroup, math.Inf(-1)
	for group := range graph.Group(len(shares)) {
		if gap := p.population(group) - shares[group]; gap > widest && p.g.GroupSize(group) > 0 {
			behind, widest = group, gap
		}
	}
	return behind
}

// objective returns the share that is being raised, and a bound on its error.
func (p *plan) objective() (share, bound float64) {
	source, personal := p.g.Find(p.Source)
	if !personal {
		return p.tracker.Share(p.group)
	}
	share, bound = p.tracker.PersonalShare(p.Source, p.group)
	if p.g.Group(source) == p.group {
		share -= p.Restart
	}
	return share / (1 - p.Restart), bound / (1 - p.Restart)
}

func (p *plan) run(ctx context.Context) (algos.Result, error) {
	result := algos.Result{
		Goal: "pagerank", Group: p.g.GroupName(p.group), Target: p.Target,
		Recommendations: []algos.Recommendation{},
	}
	result.Before, result.Error = p.objective()
	result.After = result.Before
	if err := p.keep(ctx, &result); err != nil {
		return algos.Result{}, err
	}
	for misses := 0; len(result.Recommendations) < p.in.Budget && !p.in.KeepOnly; {
		if result.After >= p.Target-result.Error {
			result.Stopped = "target reached"
			break
		}
		r, c := p.newRound(), newChoice(p.Target-result.After)
		p.searcher.search(ctx, r, c)
		if err := ctx.Err(); err != nil {
			return algos.Result{}, err
		}
		e, found := c.pick()
		if !found || misses == maxMisses {
			result.Stopped = c.whyNone()
			break
		}
		recommendation := p.describe(e, len(result.Recommendations)+1)
		if err := p.swap(e.source, e.replaces, e.target, e.weight); err != nil {
			return algos.Result{}, err
		}
		share, bound := p.objective()
		if recommendation.Gain = share - result.After; !c.confirms(e, recommendation.Gain) {
			if err := p.swap(e.source, e.target, e.replaces, e.weight); err != nil {
				return algos.Result{}, err
			}
			p.limits.Bar(e.source, e.target)
			misses++
			continue
		}
		p.limits.Use(e.source, e.target, e.replaces)
		p.searcher.accept(r, e)
		result.After, result.Error, misses = share, max(result.Error, bound), 0
		result.Recommendations = append(result.Recommendations, recommendation)
		if p.in.Progress != nil {
			p.in.Progress(len(result.Recommendations))
		}
	}
	result.Method = p.method()
	return result, nil
}

// keep makes the earlier edits that still bring the share nearer to the target.
func (p *plan) keep(ctx context.Context, result *algos.Result) error {
	room := func() bool {
		return len(result.Recommendations) < p.in.Budget && ctx.Err() == nil && (p.in.KeepOnly || result.After < p.Target-result.Error)
	}
	for nodes := range p.limits.Kept(p.in, room) {
		e := edit{source: nodes[0], target: nodes[1], replaces: nodes[2], weight: 1}
		if e.replaces != graph.NoNode {
			e.weight = weightAt(p.g.OutWeights(e.source), slices.Index(p.g.Out(e.source), e.replaces))
		}
		if err := p.swap(e.source, e.replaces, e.target, e.weight); err != nil {
			return err
		}
		r := p.describe(e, len(result.Recommendations)+1)
		share, bound := p.objective()
		if r.Gain = share - result.After; r.Gain > leastGain && (p.in.KeepOnly || newChoice(p.Target-result.After).nearer(r.Gain)) {
			p.limits.Use(e.source, e.target, e.replaces)
			result.After, result.Error, result.Recommendations = share, max(result.Error, bound), append(result.Recommendations, r)
		} else if err := p.swap(e.source, e.target, e.replaces, e.weight); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (p *plan) describe(e edit, rank int) algos.Recommendation {
	r := algos.Recommendation{Rank: rank, Action: algos.Add, Source: p.g.ID(e.source), Target: p.g.ID(e.target)}
	if e.replaces != graph.NoNode {
		r.Action, r.Replaces = algos.Rewire, p.g.ID(e.replaces)
	}
	if p.g.Kind().Weighted {
		r.Weight = e.weight
	}
	return r
}

// swap moves source's edge from one node to another. Either may be NoNode.
func (p *plan) swap(source, from, to graph.Node, weight float64) (err error) {
	var changes []graph.Change
	if from != graph.NoNode {
		changes, err = p.g.Apply(changes, graph.Event{Op: graph.Remove, Source: p.g.ID(source), Target: p.g.ID(from)})
	}
	if to != graph.NoNode && err == nil {
		changes, err = p.g.Apply(changes, graph.Event{Op: graph.Add, Source: p.g.ID(source), Target: p.g.ID(to), Weight: weight})
	}
	p.tracker.Update(changes)
	if s, ok := p.searcher.(*forestSearch); ok {
		s.forests.Update(changes)
	}
	return err
}
