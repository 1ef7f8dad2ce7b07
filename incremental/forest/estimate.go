package forest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/parallel"
)

// A Figure is an estimate with its 95% half-width.
type Figure struct{ Value, Error float64 }

// An Estimate is what a sample says of its graph. Vectors have a value for each slot.
type Estimate struct {
	// Rank is PageRank.
	Rank []float64
	// Shares is each group's PageRank. The errors hold for all groups at once.
	Shares []Figure
	// SelfReturn is the mean of Π_ii.
	SelfReturn Figure
	// Reach is each node's personalised mass on the groups that were asked for.
	Reach map[graph.Group][]float64
	// Personal is the personalised vector of the source, if one was given.
	Personal []float64
}

// A walk that reaches a dangling node ends there. The part α of it stays, and the
// rest jumps, to end up as PageRank does. So each count is kept in two halves: of
// roots with out-edges, and of dangling roots. Whole counts add up exactly, in
// whatever order the cores take the forests.
type tally [2]int64

func (t tally) mass(restart float64) float64 { return float64(t[0]) + restart*float64(t[1]) }

// counts is one core's tally over its forests.
type counts struct {
	followers []int64      // of each root
	leaks     []int32      // how often each node's root is dangling
	reach     [][][2]int32 // by place in the groups asked for, then by node
}

type trait struct {
	group    graph.Group
	dangling int32 // 1 if so
}

// reading is the work of one Estimate.
type reading struct {
	*Sample
	g      *graph.View
	nodes  []trait
	places []int // of each group among those asked for, or -1

	// For each forest.
	inGroup  [][]tally
	all, own []tally
}

// Estimate reads the sample, in time linear in forests times nodes. g is the graph
// that it was taken of. source may be NoNode.
func (s *Sample) Estimate(g *graph.View, groups []graph.Group, source graph.Node) *Estimate {
	n, size := g.Slots(), len(s.forests)
	r := &reading{
		Sample: s, g: g, nodes: make([]trait, n), places: make([]int, g.Groups()),
		inGroup: make([][]tally, size), all: make([]tally, size), own: make([]tally, size),
	}
	for u := range graph.Node(n) {
		if r.nodes[u].group = g.Group(u); len(g.Out(u)) == 0 {
			r.nodes[u].dangling = 1
		}
	}
	for group := range r.places {
		r.places[group] = slices.Index(groups, graph.Group(group))
	}
	lanes := make([]counts, min(parallel.Cores(), 4))
	parallel.Each(len(lanes), func(lane int) {
		lanes[lane] = r.count(lane*size/len(lanes), (lane+1)*size/len(lanes), len(groups))
	})
	for _, other := range lanes[1:] {
		lanes[0].add(other)
	}
	return r.conclude(lanes[0], groups, source)
}

func (r *reading) count(from, to, groups int) counts {
	n := r.g.Slots()
	c, roots := counts{make([]int64, n), make([]int32, n), make([][][2]int32, groups)}, make([]graph.Node, n)
	for i := range c.reach {
		c.reach[i] = make([][2]int32, n)
	}
	full := r.g.Nodes() == n
	for i := from; i < to; i++ {
		r.forests[i].roots(roots)
		var all, own tally
		r.inGroup[i] = make([]tally, r.g.Groups())
		for u, root := range roots {
			half, group := r.nodes[root].dangling, r.nodes[root].group
			if int(root) == u {
				if !full && !r.g.Has(root) {
					continue
				}
				own[half]++
			}
			all[half]++
			c.followers[root]++
			c.leaks[u] += half
			if group != graph.NoGroup {
				if r.inGroup[i][group][half]++; r.places[group] >= 0 {
					c.reach[r.places[group]][u][half]++
				}
			}
		}
		r.all[i], r.own[i] = all, own
	}
	return c
}

func (c counts) add(other counts) {
	for u := range c.followers {
		c.followers[u] += other.followers[u]
		c.leaks[u] += other.leaks[u]
		for i := range c.reach {
			c.reach[i][u][0] += other.reach[i][u][0]
			c.reach[i][u][1] += other.reach[i][u][1]
		}
	}
}

func (r *reading) conclude(c counts, groups []graph.Group, source graph.Node) *Estimate {
	restart, size, n := r.options.Restart, float64(len(r.forests)), float64(r.g.Nodes())
	e := &Estimate{Rank: make([]float64, r.g.Slots()), Shares: make([]Figure, r.g.Groups()), Reach: map[graph.Group][]float64{}}
	if n == 0 {
		return e
	}
	kept := func(u graph.Node) float64 { return 1 - (1-restart)*float64(r.nodes[u].dangling) }
	leak := func(u int) float64 { return (1 - restart) * float64(c.leaks[u]) / size }
	total, returns := 0.0, 0.0
	for _, all := range r.all {
		total += all.mass(restart)
	}
	for u, followers := range c.followers {
		e.Rank[u] = float64(followers) * kept(graph.Node(u)) / total
		returns += leak(u) * e.Rank[u]
	}
	values := make([]float64, len(r.forests))
	for group := range e.Shares {
		e.Shares[group] = r.share(graph.Group(group), total, values)
	}
	for i, own := range r.own {
		values[i] = (own.mass(restart) + returns) / n
	}
	e.SelfReturn = Figure{stat.Mean(values, nil), halfWidth(values, 1) + returns/n/math.Sqrt(size)}
	for i, group := range groups {
		reach := make([]float64, r.g.Slots())
		for u, t := range c.reach[i] {
			reach[u] = tally{int64(t[0]), int64(t[1])}.mass(restart)/size + leak(u)*e.Shares[group].Value
		}
		e.Reach[group] = reach
	}
	if source != graph.NoNode {
		e.Personal = make([]float64, r.g.Slots())
		floats.AddScaled(e.Personal, leak(int(source)), e.Rank)
		for _, f := range r.forests {
			u := f.rootOf(source)
			e.Personal[u] += kept(u) / size
		}
	}
	return e
}

// share is a ratio of two means, so its error comes from the delta method.
func (r *reading) share(group graph.Group, total float64, scratch []float64) Figure {
	restart, size, share := r.options.Restart, float64(len(r.forests)), 0.0
	for _, tallies := range r.inGroup {
		share += tallies[group].mass(restart) / total
	}
	for i, tallies := range r.inGroup {
		scratch[i] = (tallies[group].mass(restart) - share*r.all[i].mass(restart)) * size / total
	}
	return Figure{share, halfWidth(scratch, r.g.Groups())}
}

// halfWidth is that of a mean's 95% interval, when that many intervals must all hold.
// It is wider than Student's, since a rare huge tree skews the values: that one alone
// missed 9.5% of the time with 32 forests.
func halfWidth(values []float64, intervals int) float64 {
	size := float64(len(values))
	quantile := distuv.StudentsT{Sigma: 1, Nu: size - 1}.Quantile(1 - 0.025/float64(intervals))
	return (1 + 2/math.Sqrt(size)) * quantile * stat.StdDev(values, nil) / math.Sqrt(size)
}
