package access

import (
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/laplacian"
	"github.com/fairsync/fairsync/internal/network"
)

// A component is the largest one of a graph. Its nodes are known by their rows in the
// solver, and the groups that have members in it are numbered as parts.
type component struct {
	g      *graph.View
	solver *laplacian.Solver
	nodes  []graph.Node // of each row
	rows   []int32      // of each slot, or −1
	tour   []graph.Node // in depth-first order
	groups []graph.Group
	part   []int32 // of each row; len(groups) for a node in no group
	sizes  []int   // of each part, that one included
}

func newComponent(g *graph.View) *component {
	lists := network.Undirected(g)
	c := &component{g: g, tour: network.Largest(g.Slots(), g.All(), func(u graph.Node) []graph.Node { return lists[u] })}
	matrix, nodes, rows := laplacian.Arrange(lists, c.tour)
	c.solver, c.nodes, c.rows, c.part = laplacian.New(matrix), nodes, rows, make([]int32, len(nodes))
	members := make([]int32, g.Groups())
	for _, u := range nodes {
		if group := g.Group(u); group != graph.NoGroup {
			members[group]++
		}
	}
	partOf := members
	for group, count := range members {
		if count > 0 {
			partOf[group], c.groups = int32(len(c.groups)), append(c.groups, graph.Group(group))
		}
	}
	c.sizes = make([]int, len(c.groups)+1)
	for row, u := range nodes {
		if c.part[row] = int32(len(c.groups)); g.Group(u) != graph.NoGroup {
			c.part[row] = partOf[g.Group(u)]
		}
		c.sizes[c.part[row]]++
	}
	return c
}

// scale is n/n_g, which turns a part's sum of L†_vv into its own share of I.
func (c *component) scale(part int) float64 { return float64(len(c.nodes)) / float64(c.sizes[part]) }

// work is in proportion to the time of one iteration on one block.
func (c *component) work() int { return len(c.solver.Graph.Columns) + 8*len(c.nodes) }

func (c *component) degree(row int32) int { return len(c.solver.Graph.Row(row)) }
