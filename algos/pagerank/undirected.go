package pagerank

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/parallel"
)

const (
	// exactTriples is the number of edits up to which auto tries every one.
	exactTriples = 1_000_000
	// maxDenseNodes keeps the exact method to a few minutes and under a gigabyte.
	maxDenseNodes = 5000
)

// poolSearch finds the best edit of an undirected graph among a pool of nodes. It
// holds the pool's block of Π, which gives every edit's gain and is updated in
// closed form after each. The exact method's pool is the whole graph.
type poolSearch struct {
	exact bool

	nodes   []graph.Node
	place   map[graph.Node]int
	sources []graph.Node
	targets []int      // places
	block   *mat.Dense // block[b][a] is Π[a, b], so that a column is contiguous
	members []member
	age     int // edits since the pool was picked
}

func newPoolSearch(g *graph.View, exact bool) (*poolSearch, error) {
	if n := float64(g.Nodes()); exact && n > maxDenseNodes {
		return nil, fmt.Errorf("the exact method takes undirected graphs of up to %d nodes; these %d would need %.1f GB, so use auto",
			maxDenseNodes, g.Nodes(), 16*n*n/1e9)
	}
	return &poolSearch{exact: exact}, nil
}

func (s *poolSearch) search(ctx context.Context, r *round, c *choice) {
	if s.block != nil && (s.exact || s.age < poolLife(r.g)) {
		s.tryAll(ctx, r, c)
		// A pool that has been picked over may miss what a fresh one has.
		if e, found := c.pick(); s.exact || found && e.gain < c.needed {
			return
		}
	}
	if s.age = 0; s.exact {
		s.poolEveryone(r)
	} else {
		s.poolLeaders(r, c.needed)
	}
	s.tryAll(ctx, r, c)
}

// enlist puts u in the pool if it is not yet, and returns its place.
func (s *poolSearch) enlist(u graph.Node) int {
	place, ok := s.place[u]
	if !ok {
		place, s.nodes = len(s.nodes), append(s.nodes, u)
		s.place[u] = place
	}
	return place
}

// poolEveryone inverts the whole matrix.
func (s *poolSearch) poolEveryone(r *round) {
	s.place = map[graph.Node]int{}
	for u := range r.g.All() {
		s.sources, s.targets = append(s.sources, u), append(s.targets, s.enlist(u))
	}
	n := len(s.nodes)
	s.block = mat.NewDense(n, n, nil)
	for a, u := range s.nodes {
		for i, v := range r.g.Out(u) {
			s.block.Set(s.place[v], a, -r.onward*weightAt(r.g.OutWeights(u), i)/r.g.Strength(u))
		}
		for b := 0; b < n && len(r.g.Out(u)) == 0; b++ {
			s.block.Set(b, a, -r.onward/float64(n))
		}
		s.block.Set(a, a, s.block.At(a, a)+1)
	}
	_ = s.block.Inverse(s.block) // diagonally dominant by α, so never singular
	s.block.Scale(r.restart, s.block)
}

// trio returns an opening with its source and replaced node filled in, or false
// if the replaced node is outside the pool.
func (s *poolSearch) trio(e edit) (t trio, places [3]int, ok bool) {
	t = trio{weight: e.weight, rewire: e.replaces != graph.NoNode}
	i := s.place[e.source]
	places[atSource], t.nodes[atSource], t.block[atSource][atSource] = i, s.members[i], s.block.At(i, i)
	if !t.rewire {
		return t, places, true
	}
	j, ok := s.place[e.replaces]
	places[atReplaced], t.nodes[atReplaced], t.block[atReplaced][atReplaced] = j, s.members[j], s.block.At(j, j)
	t.block[atSource][atReplaced], t.block[atReplaced][atSource] = s.block.At(j, i), s.block.At(i, j)
	return t, places, ok
}

// aim fills in the trio's target.
func (s *poolSearch) aim(t *trio, places *[3]int, k int) {
	raw := s.block.RawMatrix()
	at := func(a, b int) float64 { return raw.Data[b*raw.Stride+a] }
	i, j := places[atSource], places[atReplaced]
	places[atTarget], t.nodes[atTarget], t.block[atTarget][atTarget] = k, s.members[k], at(k, k)
	t.block[atSource][atTarget], t.block[atTarget][atSource] = at(i, k), at(k, i)
	if t.rewire {
		t.block[atReplaced][atTarget], t.block[atTarget][atReplaced] = at(j, k), at(k, j)
	}
}

func (s *poolSearch) tryAll(ctx context.Context, r *round, c *choice) {
	s.members = s.members[:0]
	for _, u := range s.nodes {
		s.members = append(s.members, r.member(u))
	}
	var parts [chunks]choice
	parallel.Each(chunks, func(part int) {
		local := *c
		for i := part; i < len(s.sources) && ctx.Err() == nil; i += chunks {
			for e := range r.openings(s.sources[i]) {
				s.tryTargets(r, e, &local)
			}
		}
		parts[part] = local
	})
	for i := range parts {
		c.merge(&parts[i])
	}
}

func (s *poolSearch) tryTargets(r *round, e edit, c *choice) {
	t, places, ok := s.trio(e)
	if !ok {
		return
	}
	for _, k := range s.targets {
		s.aim(&t, &places, k)
		if e.target, e.gain = s.nodes[k], t.gain(r); c.wants(e.gain) && r.limits.MayLink(r.g, e.source, e.target) {
			c.offer(e)
		}
	}
}

// accept applies Woodbury's identity to the block. The members are still those
// from before the edit.
func (s *poolSearch) accept(r *round, e edit) {
	t, places, _ := s.trio(e)
	s.aim(&t, &places, s.place[e.target])
	changed := places[:2]
	if t.rewire {
		changed = places[:]
	}
	capacitance := t.capacitance(r)
	var columns [3][]float64
	for a, place := range changed {
		columns[a] = mat.Row(nil, place, s.block)
	}
	for b := range s.nodes {
		column, entries, own := s.block.RawRowView(b), [3]float64{}, -1
		for a, place := range changed {
			if entries[a] = column[place]; place == b {
				own = a
			}
		}
		y := times(&capacitance, t.columnSteps(r, entries, own, s.members[b].rank))
		for a := range changed {
			floats.AddScaled(column, y[a], columns[a])
		}
	}
	s.age++
}
