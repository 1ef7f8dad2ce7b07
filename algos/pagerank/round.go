package pagerank

import (
	"iter"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/leaders"
	"github.com/fairsync/fairsync/internal/limits"
	"github.com/fairsync/fairsync/internal/parallel"
)

// round is what is known of the graph before one edit is chosen.
type round struct {
	g        *graph.View
	limits   *limits.Limits
	group    graph.Group
	rewire   bool
	personal bool
	restart  float64 // α
	onward   float64 // 1−α

	rank  []float64 // PageRank
	mass  []float64 // σ: the rank, or the source's personalised vector
	reach []float64 // η
	leak  []float64
	unit  float64 // the objective's gain for a unit of mass that the group gains
	share float64 // of PageRank, which is also the mean reach

	mostLeak float64
}

func (p *plan) newRound() *round {
	vectors := p.tracker.Snapshot()
	r := &round{
		g: &p.g.View, limits: p.limits, group: p.group, rewire: p.Action == algos.Rewire,
		restart: p.Restart, onward: 1 - p.Restart, unit: 1,
		rank: vectors.Rank.Values, mass: vectors.Rank.Values, reach: vectors.Reach[p.group].Values, leak: vectors.Leak.Values,
	}
	if p.Source != "" {
		r.personal, r.mass, r.unit = true, vectors.Personal[p.Source].Values, 1/r.onward
	}
	for u, x := range r.reach {
		if r.share += x; r.leak[u] > r.mostLeak {
			r.mostLeak = r.leak[u]
		}
	}
	r.share /= float64(r.g.Nodes())
	return r
}

// nextReach returns the mean reach one step on from u, by the equation that
// defines reach. It holds for a dangling node's jump too.
func (r *round) nextReach(u graph.Node) float64 {
	if r.g.Group(u) == r.group {
		return (r.reach[u] - r.restart) / r.onward
	}
	return r.reach[u] / r.onward
}

// openings yields the edits at u that are allowed so far, without their target.
// A rewired edge keeps its weight, and an added one weighs 1.
func (r *round) openings(u graph.Node) iter.Seq[edit] {
	return func(yield func(edit) bool) {
		if !r.limits.Open(u) {
			return
		}
		if !r.rewire {
			yield(edit{source: u, replaces: graph.NoNode, weight: 1})
			return
		}
		weights := r.g.OutWeights(u)
		for i, v := range r.g.Out(u) {
			if r.limits.MayUnlink(u, v) && !yield(edit{source: u, replaces: v, weight: weightAt(weights, i)}) {
				return
			}
		}
	}
}

func weightAt(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}

// moved returns the share p of its source's steps that an opening would move, and
// the reach that they have now.
func (r *round) moved(e edit) (p, reach float64) {
	strength := r.g.Strength(e.source)
	if e.replaces != graph.NoNode {
		return e.weight / strength, r.reach[e.replaces]
	}
	return e.weight / (strength + e.weight), r.nextReach(e.source)
}

// topNodes returns the open nodes that score highest, best first.
func (r *round) topNodes(count int, score func(u int) float64) []graph.Node {
	top := leaders.New[graph.Node](count)
	for u := range r.mass {
		if x := score(u); x > top.Floor && r.limits.Open(graph.Node(u)) {
			top.Add(graph.Node(u), x)
		}
	}
	return top.Best()
}

// chunks is how many pieces a search is cut into, however many cores share them.
const chunks = 16

// inChunks runs do in parallel on consecutive ranges of the graph's slots.
func (r *round) inChunks(do func(part int, from, to graph.Node)) {
	n := r.g.Slots()
	parallel.Each(chunks, func(part int) { do(part, graph.Node(part*n/chunks), graph.Node((part+1)*n/chunks)) })
}
