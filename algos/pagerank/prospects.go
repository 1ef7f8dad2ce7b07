package pagerank

import (
	"context"
	"math"
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/leaders"
)

// How much a round of prospectSearch examines.
const (
	prospectSources  = 96
	prospectOpenings = 3  // of each source
	prospectTargets  = 8  // with the highest reach
	prospectLoops    = 3  // targets that lead back, for each source
	prospectVisited  = 32 // more sources and targets, for a personalised walk
	prospectLife     = 25 // rounds before all sources are rated again
)

// prospectSearch is for directed graphs where boundedSearch costs too much. A
// central node's column of Π covers the whole graph, but τ needs only two of its
// entries, and short walks from the edit's other two nodes estimate those.
type prospectSearch struct {
	// rating is each source's gain per unit of mass. That changes slowly, while the
	// mass is read afresh in each round.
	rating []float32
	rounds int
	row    row
}

func (s *prospectSearch) accept(*round, edit) {}

func (s *prospectSearch) search(ctx context.Context, r *round, c *choice) {
	targets := r.topNodes(prospectTargets, func(u int) float64 { return r.reach[u] })
	if len(targets) == 0 {
		return
	}
	sources := s.sources(r, r.reach[targets[0]])
	if r.personal { // the best edits close the walk in among the few nodes that it visits most
		visited := r.topNodes(prospectVisited, func(u int) float64 { return r.mass[u] })
		sources = slices.Compact(slices.Sorted(slices.Values(slices.Concat(sources, visited))))
		targets = slices.Concat(r.topNodes(prospectVisited, func(u int) float64 { return r.reach[u] }), visited)
	}
	returns := make([][]float64, len(targets))
	for i, target := range targets {
		s.row.walk(r, target)
		for _, source := range sources {
			returns[i] = append(returns[i], s.row.at(source))
		}
	}
	for place, source := range sources {
		if ctx.Err() != nil || math.IsInf(c.floor(), 1) {
			return
		}
		options := map[graph.Node]float64{}
		for i, target := range targets {
			options[target] = returns[i][place]
		}
		for _, e := range bestOpenings(r, source, r.reach[targets[0]]) {
			s.examine(r, e, targets, options, c)
		}
	}
}

// examine offers an opening's edits. returns caches Π[target, source].
func (s *prospectSearch) examine(r *round, e edit, targets []graph.Node, returns map[graph.Node]float64, c *choice) {
	p, from := r.moved(e)
	var back float64
	if e.replaces == graph.NoNode {
		s.row.walk(r, e.source)
		back = (s.row.at(e.source) - r.restart) / r.onward
	} else {
		s.row.walk(r, e.replaces)
		back = s.row.at(e.source)
	}
	try := func(targets []graph.Node) (best float64) {
		for _, target := range targets {
			if !r.limits.MayLink(r.g, e.source, target) {
				continue
			}
			if _, known := returns[target]; !known {
				s.row.walk(r, target)
				returns[target] = s.row.at(e.source)
			}
			e.target, e.gain = target, r.directedGain(e.source, p, r.reach[target]-from, back-returns[target])
			best = max(best, e.gain)
			c.offer(e)
		}
		return best
	}
	if near, limited := r.limits.Near(e.source); limited {
		top := leaders.New[graph.Node](prospectLoops)
		for _, u := range near {
			if r.reach[u] > top.Floor && r.limits.MayLink(r.g, e.source, u) {
				top.Add(u, r.reach[u])
			}
		}
		targets = top.Best()
	}
	best := max(try(targets), try(loops(r, e, prospectLoops)))
	if best > c.needed+closeEnough && !c.landed() { // a weaker target may land on the fair share
		wanted := from + (c.needed+landing/4)/r.directedGain(e.source, p, 1, back-r.rank[e.source])
		try(r.topNodes(prospectTargets, func(u int) float64 { return -math.Abs(r.reach[u] - wanted) }))
	}
}

func (s *prospectSearch) sources(r *round, topReach float64) []graph.Node {
	if s.rounds%prospectLife == 0 {
		s.rating = make([]float32, r.g.Slots())
		r.inChunks(func(_ int, from, to graph.Node) {
			for u := from; u < to; u++ {
				s.rating[u] = rate(r, u, topReach)
			}
		})
	}
	s.rounds++
	sources := r.topNodes(prospectSources, func(u int) float64 { return r.mass[u] * float64(s.rating[u]) })
	for _, u := range sources {
		s.rating[u] = rate(r, u, topReach)
	}
	return sources
}

func bestOpenings(r *round, source graph.Node, topReach float64) []edit {
	top := leaders.New[edit](prospectOpenings)
	for e := range r.openings(source) {
		p, from := r.moved(e)
		top.Add(e, p*(topReach-from))
	}
	return top.Best()
}

// loopGain estimates the gain, per unit of mass, of linking to the source's i-th
// follower. The walk then goes round in a circle of two, which τ rewards.
func loopGain(r *round, source graph.Node, i int, p, from float64) float64 {
	follower := r.g.In(source)[i]
	back := weightAt(r.g.InWeights(source), i) / r.g.Strength(follower)
	return p * (r.reach[follower] - from) / (1 - r.onward*r.onward*p*back)
}

// loops returns the followers that an opening would best be turned to.
func loops(r *round, e edit, count int) []graph.Node {
	p, from := r.moved(e)
	top := leaders.New[graph.Node](count)
	for i, follower := range r.g.In(e.source) {
		if p*(r.reach[follower]-from) <= top.Floor*(1-r.onward*r.onward*p) {
			continue
		}
		if gain := loopGain(r, e.source, i, p, from); gain > top.Floor && r.limits.MayLink(r.g, e.source, follower) {
			top.Add(follower, gain)
		}
	}
	return top.Best()
}

// rate estimates a source's best gain per unit of mass.
func rate(r *round, source graph.Node, topReach float64) float32 {
	var best, p, from float64
	for e := range r.openings(source) {
		if moved, reach := r.moved(e); moved*(topReach-reach) > best {
			best, p, from = moved*(topReach-reach), moved, reach
		}
	}
	for i, follower := range r.g.In(source) {
		if p*(r.reach[follower]-from) > best*(1-r.onward*r.onward*p) && !slices.Contains(r.g.Out(source), follower) {
			best = max(best, loopGain(r, source, i, p, from))
		}
	}
	return float32(best)
}
