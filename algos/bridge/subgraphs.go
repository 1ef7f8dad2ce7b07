package bridge

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/within"
	"github.com/fairsync/fairsync/internal/chain"
	"github.com/fairsync/fairsync/internal/network"
)

// subgraphs describes what each group is by itself.
type subgraphs struct {
	g                *graph.View
	members, largest [][]graph.Node // by group
	size             []int32        // κ, of each node's strongly connected component
	rows             chain.Rows
	seen             []graph.Group // the group whose walk last came by each node, plus 1
	kept             *within.Vectors
	earlier          *Measurement
}

// newSubgraphs covers one group, or all for NoGroup.
func newSubgraphs(g *graph.View, only graph.Group) *subgraphs {
	s := &subgraphs{
		g: g, members: make([][]graph.Node, g.Groups()), largest: make([][]graph.Node, g.Groups()),
		size: make([]int32, g.Slots()), rows: make(chain.Rows, g.Slots()), seen: make([]graph.Group, g.Slots()),
	}
	groups := slices.Repeat([]graph.Group{graph.NoGroup}, g.Slots())
	for u := range g.All() {
		if group := g.Group(u); group != graph.NoGroup && (only == graph.NoGroup || group == only) {
			groups[u], s.members[group] = group, append(s.members[group], u)
		}
	}
	var block []graph.Node
	inner := func(u graph.Node) []graph.Node {
		if len(block)+len(g.Out(u)) > cap(block) {
			block = make([]graph.Node, 0, max(1<<14, len(g.Out(u))))
		}
		start := len(block)
		for _, v := range g.Out(u) {
			if groups[v] == groups[u] {
				block = append(block, v)
			}
		}
		return block[start:]
	}
	network.Components(g.Slots(), slices.Values(slices.Concat(s.members...)), inner, func(component []graph.Node) {
		for _, u := range component {
			s.size[u] = int32(len(component))
		}
		largest := &s.largest[groups[component[0]]]
		if len(component) > len(*largest) || len(component) == len(*largest) && slices.Min(component) < slices.Min(*largest) {
			*largest = append((*largest)[:0], component...)
		}
	})
	return s
}

// innerWeight sums a list's weights to the nodes of a group. weights may be nil.
func (s *subgraphs) innerWeight(group graph.Group, list []graph.Node, weights []float64) (sum float64) {
	for i, v := range list {
		if s.g.Group(v) == group && weights != nil {
			sum += weights[i]
		} else if s.g.Group(v) == group {
			sum++
		}
	}
	return sum
}

func normalised(x []float64) []float64 {
	floats.Scale(1/floats.Sum(x), x)
	return x
}

// personalization returns where the PageRank walk restarts, in the order of the members.
func (s *subgraphs) personalization(group graph.Group, rule string) []float64 {
	members := s.members[group]
	sizes, degrees := make([]float64, len(members)), make([]float64, len(members))
	for i, u := range members {
		if sizes[i] = float64(s.size[u]); rule == "uniform" {
			sizes[i] = 1
		} else if rule == "size-degree" {
			degrees[i] = s.innerWeight(group, s.g.Out(u), nil) + s.innerWeight(group, s.g.In(u), nil)
		}
	}
	if total := floats.Sum(degrees); total > 0 { // degree/4m + κ/2n, times 2n
		floats.AddScaled(sizes, float64(len(members))/total, degrees)
	}
	return normalised(sizes)
}

// simpleStationary returns the simple walk's stationary vector on the largest component, in its order.
func (s *subgraphs) simpleStationary(ctx context.Context, group graph.Group) ([]float64, error) {
	g, nodes := s.g, s.largest[group]
	visits := make([]float64, len(nodes))
	if len(nodes) == 1 {
		return []float64{1}, nil
	}
	for i, u := range nodes {
		if s.kept != nil && !g.Kind().Directed {
			visits[i] = s.kept.Strength[u]
		} else {
			visits[i] = s.innerWeight(group, g.In(u), g.InWeights(u))
		}
	}
	if !g.Kind().Directed {
		return normalised(visits), nil
	}
	// Visits between two returns to one node are in proportion to it, whatever the period.
	home := nodes[floats.MaxIdx(visits)]
	c := chain.New(g, slices.DeleteFunc(slices.Clone(nodes), func(u graph.Node) bool { return u == home }), s.rows, 1, func(u graph.Node) bool { return u == home })
	first, x, weights := make([]float64, len(c.Nodes)), make([]float64, len(c.Nodes)), g.OutWeights(home)
	for i, v := range g.Out(home) {
		if row := s.rows.Of(c, v); row >= 0 {
			if first[row] = 1; weights != nil {
				first[row] = weights[i]
			}
		}
	}
	err := c.SolveTransposed(ctx, x, normalised(first), tight)
	for i, u := range nodes {
		if visits[i] = 1; u != home {
			visits[i] = max(x[s.rows[u]], 0) * c.Strength(int(s.rows[u]))
		}
	}
	return normalised(visits), err
}

// rankStationary returns PageRank on the subgraph, in the order of the members.
func (s *subgraphs) rankStationary(ctx context.Context, group graph.Group, restarts []float64) ([]float64, error) {
	members := s.members[group]
	c := chain.New(s.g, members, s.rows, onward, func(graph.Node) bool { return false })
	// A walk from a start ends at its first restart or jump. jumps is the chance of the latter.
	visitsFrom := func(start, x []float64) (visits []float64, jumps float64, err error) {
		b := make([]float64, len(members))
		for i, u := range members {
			b[s.rows[u]] = start[i]
		}
		err = c.SolveTransposed(ctx, x, b, tight)
		for _, u := range members {
			row := int(s.rows[u])
			if visits = append(visits, x[row]*c.Strength(row)); c.Dangling(row) {
				jumps += onward * x[row]
			}
		}
		return visits, jumps, err
	}
	x, ends := make([]float64, len(members)), 1-onward
	for row := 0; row < len(x) && s.kept != nil; row++ {
		if x[row] = s.kept.Rank[c.Nodes[row]] / c.Strength(row); c.Dangling(row) {
			ends += onward * x[row]
		}
	}
	floats.Scale(1/ends, x)
	afterJump, jumpsAgain, err := visitsFrom(s.personalization(group, "uniform"), x)
	if err != nil {
		return nil, err
	}
	visits, jumps, err := visitsFrom(restarts, x)
	floats.AddScaled(visits, jumps/(1-jumpsAgain), afterJump)
	return normalised(visits), err
}
