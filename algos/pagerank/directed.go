package pagerank

import (
	"container/heap"
	"context"
	"math"
	"slices"

	"github.com/fairsync/fairsync/graph"
)

// boundedSearch finds the best edit of a directed graph by branch and bound.
// Moving the share p of i's steps from j to k gains
//
//	(1−α)·p·σ_i·(η_k − η_j) / τ, where τ = α + (1−α)·p·(Π_ji − Π_ki),
//
// and adding a link is the same with j the mean of i's steps. Only τ needs more
// than the kept vectors, so sources are visited in order of a bound on their gain,
// and a column of Π is refined only while its source may still be the best.
type boundedSearch struct {
	column     *column
	thresholds []float64
	// margin is how much better than the best so far an edit must be able to be.
	margin float64

	r       *round
	targets *byReach
}

func newBoundedSearch(slots int, exact bool) *boundedSearch {
	if exact {
		return &boundedSearch{column: newColumn(slots), thresholds: []float64{0.1, 0.02, 2e-3, 1e-4, 1e-7}, margin: 1 + 1e-9}
	}
	return &boundedSearch{column: newColumn(slots), thresholds: []float64{0.1, 0.02, 0.004}, margin: 1.002}
}

func (s *boundedSearch) accept(*round, edit) {}

func (s *boundedSearch) search(ctx context.Context, r *round, c *choice) {
	s.r, s.targets = r, &byReach{r: r}
	top, ok := s.targets.at(0)
	if !ok {
		return
	}
	// The few heaviest nodes set a floor that rules out most others by mass alone.
	heavy := newLeaders[graph.Node](16)
	for u, mass := range r.mass {
		if mass > heavy.floor && r.limits.Open(graph.Node(u)) {
			heavy.add(graph.Node(u), mass)
		}
	}
	var first, rest contenders
	for _, source := range heavy.sorted() {
		first = append(first, contender{node: source.item, bound: s.bound(source.item, r.reach[top])})
	}
	s.visit(ctx, first, c)
	perMass, floor := r.unit*r.onward*r.reach[top]/s.leastTau(1), c.floor()*s.margin
	for u, mass := range r.mass {
		if mass*perMass <= floor {
			continue
		}
		source := contender{node: graph.Node(u), bound: s.bound(graph.Node(u), r.reach[top])}
		if source.bound > floor && !slices.ContainsFunc(first, func(seen contender) bool { return seen.node == source.node }) {
			rest = append(rest, source)
		}
	}
	s.visit(ctx, rest, c)
}

// visit always works on the source with the highest bound: it tightens that bound
// by one threshold or, at the last, offers the source's edits.
func (s *boundedSearch) visit(ctx context.Context, sources contenders, c *choice) {
	heap.Init(sources)
	for len(sources) > 0 && sources[0].bound > c.floor()*s.margin && ctx.Err() == nil {
		top := &sources[0]
		if s.column.r != s.r || s.column.node != top.node {
			s.column.reset(s.r, top.node)
		}
		s.column.refine(s.thresholds[top.level])
		if top.level++; top.level == len(s.thresholds) {
			s.scan(top.node, 0, c)
			top.bound = 0
		} else {
			bounds := newChoice(math.Inf(1))
			bounds.under.gain = c.floor()
			s.scan(top.node, s.column.slack, bounds)
			top.bound = bounds.floor()
		}
		heap.Fix(sources, 0)
	}
}

// contender is a source, a bound on its gain, and how many thresholds that has used.
type contender struct {
	node  graph.Node
	level int
	bound float64
}

// contenders is a heap with the highest bound on top. It never changes length.
type contenders []contender

func (h contenders) Len() int      { return len(h) }
func (h contenders) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h contenders) Push(any)      {}
func (h contenders) Pop() any      { return nil }
func (h contenders) Less(i, j int) bool {
	return h[i].bound > h[j].bound || h[i].bound == h[j].bound && h[i].node < h[j].node
}

// leastTau bounds τ from below whatever the column is.
func (s *boundedSearch) leastTau(p float64) float64 {
	return s.r.restart * s.r.restart / (s.r.restart + s.r.onward*s.r.onward*p)
}

// moved returns p and η_j for an opening.
func (s *boundedSearch) moved(e edit) (p, reach float64) {
	strength := s.r.g.Strength(e.source)
	if e.replaces != graph.NoNode {
		return e.weight / strength, s.r.reach[e.replaces]
	}
	return e.weight / (strength + e.weight), s.r.nextReach(e.source)
}

// bound returns a gain that no edit at the source exceeds.
func (s *boundedSearch) bound(source graph.Node, topReach float64) (best float64) {
	for e := range s.r.openings(source) {
		p, from := s.moved(e)
		best = max(best, p*(topReach-from)/s.leastTau(p))
	}
	return best * s.r.unit * s.r.onward * s.r.mass[source]
}

// scan offers the allowed edits at the column's source. With slack, their gains
// are bounds that allow for that much error in the column.
func (s *boundedSearch) scan(source graph.Node, slack float64, c *choice) {
	r, col := s.r, s.column
	var nearReach, nearReturns float64
	for _, u := range col.touched {
		if u != source {
			nearReach, nearReturns = max(nearReach, r.reach[u]), max(nearReturns, col.at(u)+slack)
		}
	}
	for e := range r.openings(source) {
		p, from := s.moved(e)
		back := (col.at(source) - r.restart) / r.onward
		if e.replaces != graph.NoNode {
			back = col.at(e.replaces)
		}
		gain := func(reach, returns float64) float64 {
			tau := max(r.restart+r.onward*p*(back-returns), s.leastTau(p))
			return r.unit * r.onward * p * r.mass[source] * (reach - from) / tau
		}
		try := func(target graph.Node) {
			e.target, e.gain = target, gain(r.reach[target], col.at(target)+slack)
			if c.wants(e.gain) && r.limits.MayLink(r.g, source, target) {
				c.offer(e)
			}
		}
		// Targets that hardly lead back to the source come in order of reach.
		for i := 0; ; i++ {
			target, ok := s.targets.at(i)
			if !ok || gain(r.reach[target], col.ceiling()+slack) <= c.floor()*s.margin {
				break
			}
			try(target)
		}
		if gain(nearReach, nearReturns) > c.floor()*s.margin {
			for _, target := range col.touched {
				try(target)
			}
		}
	}
}
