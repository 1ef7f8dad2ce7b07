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
	column *column
	// fallback, if set, takes over for good once the columns have cost too much.
	fallback searcher
	gaveUp   bool

	r       *round
	targets *byReach
}

// The steps that columns may take before auto gives up being exact: about a
// quarter of a second, and a tenth more for each edit.
const (
	firstSteps    = 25_000_000
	stepsEachEdit = 10_000_000
)

// precisions are the stages of refinement: how far p times the column may be off.
var precisions = [...]float64{0.02, 4e-3, 5e-4, 3e-5, 1e-7}

// margin keeps rounding from making edits of equal gain worth a look.
const margin = 1 + 1e-9

func newBoundedSearch(slots int, fallback searcher) *boundedSearch {
	s := &boundedSearch{column: newColumn(slots), fallback: fallback}
	if fallback != nil {
		s.column.steps = firstSteps
	}
	return s
}

func (s *boundedSearch) accept(r *round, _ edit) {
	switch {
	case s.fallback == nil:
	case r.personal: // the fallback is weaker here
		s.column.steps += 5 * stepsEachEdit
	default:
		s.column.steps += stepsEachEdit
	}
}

func (s *boundedSearch) search(ctx context.Context, r *round, c *choice) {
	if !s.gaveUp {
		s.searchAll(ctx, r, c)
	}
	if s.gaveUp {
		s.fallback.search(ctx, r, c)
	}
}

func (s *boundedSearch) searchAll(ctx context.Context, r *round, c *choice) {
	s.r, s.targets = r, &byReach{r: r}
	top, ok := s.targets.at(0)
	if !ok {
		return
	}
	// The heaviest sources set a floor, which rules out most others by their mass alone.
	heavy := r.topNodes(16, func(u int) float64 { return r.mass[u] })
	s.visit(ctx, s.contenders(heavy, r.reach[top]), c)
	var rest []graph.Node
	perMass, floor := r.unit*r.onward*r.reach[top]/r.leastTau(1), c.floor()*margin
	for u, mass := range r.mass {
		if mass*perMass > floor && !slices.Contains(heavy, graph.Node(u)) {
			rest = append(rest, graph.Node(u))
		}
	}
	s.visit(ctx, s.contenders(rest, r.reach[top]), c)
}

// contenders bounds each source's gain without its column.
func (s *boundedSearch) contenders(sources []graph.Node, topReach float64) contenders {
	all := make(contenders, len(sources))
	for i, source := range sources {
		all[i].node = source
		for e := range s.r.openings(source) {
			p, from := s.r.moved(e)
			all[i].bound, all[i].most = max(all[i].bound, p*(topReach-from)/s.r.leastTau(p)), max(all[i].most, p)
		}
		all[i].bound *= s.r.unit * s.r.onward * s.r.mass[source]
	}
	return all
}

// visit always works on the source with the highest bound: it tightens that bound
// by one step or, at the last, offers the source's edits.
func (s *boundedSearch) visit(ctx context.Context, sources contenders, c *choice) {
	heap.Init(sources)
	for len(sources) > 0 && sources[0].bound > c.floor()*margin && ctx.Err() == nil {
		top := &sources[0]
		if s.column.r != s.r || s.column.node != top.node {
			s.column.reset(s.r, top.node)
		}
		if s.gaveUp = !s.column.refine(precisions[top.level] / top.most); s.gaveUp {
			return
		}
		if top.level++; top.level == len(precisions) {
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

// contender is a source, a bound on its gain, and how many steps have refined that.
type contender struct {
	node  graph.Node
	level int
	bound float64
	most  float64 // its largest p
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
func (r *round) leastTau(p float64) float64 {
	return r.restart * r.restart / (r.restart + r.onward*r.onward*p)
}

// directedGain is the formula above, given η_k − η_j and Π_ji − Π_ki.
func (r *round) directedGain(source graph.Node, p, reach, returns float64) float64 {
	return r.unit * r.onward * p * r.mass[source] * reach / max(r.restart+r.onward*p*returns, r.leastTau(p))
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
		p, from := r.moved(e)
		back := (col.at(source) - r.restart) / r.onward
		if e.replaces != graph.NoNode {
			back = col.at(e.replaces)
		}
		gain := func(reach, returns float64) float64 {
			return r.directedGain(source, p, reach-from, back-returns)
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
			if !ok || gain(r.reach[target], col.ceiling()+slack) <= c.floor()*margin {
				break
			}
			try(target)
		}
		if gain(nearReach, nearReturns) > c.floor()*margin {
			for _, target := range col.touched {
				try(target)
			}
		}
	}
}
