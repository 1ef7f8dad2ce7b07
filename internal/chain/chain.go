// Package chain solves the linear systems of a random walk that ends at some exits.
//
// Its matrix is M = D − βA − (1−β)·d·aᵀ − β·z·uᵀ. A has the weights among the chain's
// nodes, D their strengths d, and β is the chance to walk on. A restart goes by a, and a
// dangling node, marked by z, jumps by u. M⁻¹d has the expected steps to an exit.
package chain

import (
	"slices"

	"github.com/fairsync/fairsync/graph"
)

// sparse has row i's entries below the diagonal from start[i], and the others from middle[i].
type sparse struct {
	start, middle []int
	columns       []int32
	weights       []float64
}

// A Chain is not safe for concurrent use.
type Chain struct {
	// Nodes has the node of each row, furthest from an exit first.
	Nodes []graph.Node
	// Stuck counts the first rows, which have no path to an exit.
	Stuck int
	// Inner and Exit are each row's weight to other rows, and to exits.
	Inner, Exit []float64
	// Restart and Jump are a and u. If they are nil, a restart or a jump ends the walk.
	Restart, Jump []float64

	onward    float64
	symmetric bool
	out, in   sparse    // βA and its transpose
	pivots    []float64 // of the incomplete factor that changes only the diagonal
	returns   []float64 // Σ β²·A_ij·A_ji/d_j
	work      [7][]float64
}

// Rows maps a graph's nodes to the rows of the chain that was made last. One can serve
// many chains in turn, so that a small one costs little.
type Rows []int32

// Of returns a node's row, or −1.
func (r Rows) Of(c *Chain, u graph.Node) int32 {
	if row := r[u]; int(row) < len(c.Nodes) && c.Nodes[row] == u {
		return row
	}
	return -1
}

// New makes the chain on some nodes. Their edges to others lead out if isExit says
// so, and are ignored if not.
func New(g *graph.View, nodes []graph.Node, rows Rows, onward float64, isExit func(graph.Node) bool) *Chain {
	c := &Chain{Nodes: nodes, onward: onward, symmetric: !g.Kind().Directed}
	c.arrange(g, rows, isExit)
	n := len(nodes)
	c.Inner, c.Exit = make([]float64, n), make([]float64, n)
	c.out = c.gather(rows, g.Out, g.OutWeights, func(row int, v graph.Node, inside bool, weight float64) {
		if inside {
			c.Inner[row] += weight
		} else if isExit(v) {
			c.Exit[row] += weight
		}
	})
	if c.in = c.out; !c.symmetric {
		c.in = c.gather(rows, g.In, g.InWeights, func(int, graph.Node, bool, float64) {})
	}
	c.factor()
	return c
}

// arrange orders the nodes by a search back from the exits. The factor is then exact on trees.
func (c *Chain) arrange(g *graph.View, rows Rows, isExit func(graph.Node) bool) {
	for row, u := range c.Nodes {
		rows[u] = int32(row)
	}
	order, seen := make([]graph.Node, 0, len(c.Nodes)), make([]bool, len(c.Nodes))
	for row, u := range c.Nodes {
		if seen[row] = slices.ContainsFunc(g.Out(u), isExit); seen[row] {
			order = append(order, u)
		}
	}
	for head := 0; head < len(order) && len(order) < len(c.Nodes); head++ {
		for _, u := range g.In(order[head]) {
			if row := rows.Of(c, u); row >= 0 && !seen[row] {
				seen[row], order = true, append(order, u)
			}
		}
	}
	c.Stuck = len(c.Nodes) - len(order)
	for row, u := range c.Nodes {
		if !seen[row] {
			order = append(order, u)
		}
	}
	slices.Reverse(order)
	for row, u := range order {
		rows[u] = int32(row)
	}
	c.Nodes = order
}

func (c *Chain) gather(rows Rows, list func(graph.Node) []graph.Node, weightsOf func(graph.Node) []float64, visit func(int, graph.Node, bool, float64)) sparse {
	arcs := 0
	for _, u := range c.Nodes {
		arcs += len(list(u))
	}
	s := sparse{make([]int, len(c.Nodes)+1), make([]int, len(c.Nodes)), make([]int32, 0, arcs), make([]float64, 0, arcs)}
	for i, u := range c.Nodes {
		weights, middle := weightsOf(u), s.start[i]
		for k, v := range list(u) {
			j, weight := rows.Of(c, v), 1.0
			if weights != nil {
				weight = weights[k]
			}
			if visit(i, v, j >= 0, weight); j < 0 {
				continue
			}
			last := len(s.columns)
			if s.columns, s.weights = append(s.columns, j), append(s.weights, c.onward*weight); int(j) < i {
				s.columns[last], s.columns[middle] = s.columns[middle], s.columns[last]
				s.weights[last], s.weights[middle] = s.weights[middle], s.weights[last]
				middle++
			}
		}
		s.middle[i], s.start[i+1] = middle, len(s.columns)
	}
	return s
}

func (c *Chain) factor() {
	n := len(c.Nodes)
	c.pivots, c.returns = make([]float64, n), make([]float64, n)
	back := make([]float64, n)
	for i := range n {
		for k := c.in.start[i]; k < c.in.start[i+1]; k++ {
			back[c.in.columns[k]] = c.in.weights[k]
		}
		pivot, least := c.Strength(i), c.leak(i)
		for k := c.out.start[i]; k < c.out.start[i+1]; k++ {
			j, weight := c.out.columns[k], c.out.weights[k]
			if c.returns[i] += weight * back[j] / c.Strength(int(j)); k < c.out.middle[i] {
				pivot -= weight * back[j] / c.pivots[j]
			} else {
				least += weight
			}
		}
		c.pivots[i] = max(pivot, least) // only rounding takes it lower
		for _, j := range c.in.columns[c.in.start[i]:c.in.start[i+1]] {
			back[j] = 0
		}
	}
}

// Dangling reports whether a row has no edge.
func (c *Chain) Dangling(row int) bool { return c.Inner[row]+c.Exit[row] == 0 }

// Strength returns d, which is 1 for a dangling row.
func (c *Chain) Strength(row int) float64 {
	if c.Dangling(row) {
		return 1
	}
	return c.Inner[row] + c.Exit[row]
}

// leak is the row's sum of D − βA.
func (c *Chain) leak(row int) float64 {
	if c.Dangling(row) {
		return 1
	}
	return (1-c.onward)*c.Inner[row] + c.Exit[row]
}

// Symmetric reports whether M is.
func (c *Chain) Symmetric() bool { return c.symmetric && c.Restart == nil }

// Work is in proportion to the time of one iteration.
func (c *Chain) Work() int { return len(c.out.columns) + 4*len(c.Nodes) }

// Link gives a row one more edge of weight 1 to an exit.
func (c *Chain) Link(row int) {
	old := c.Strength(row)
	c.Exit[row]++
	c.pivots[row] += c.Strength(row) - old
	for k := c.in.start[row]; k < c.in.start[row+1]; k++ {
		c.returns[c.in.columns[k]] *= old / c.Strength(row) // it must stay a lower bound
	}
}

// LeastDiagonal is a bound below a row's diagonal entry of (D − βA)⁻¹, from the walks that return at once.
func (c *Chain) LeastDiagonal(row int) float64 {
	return 1 / max(c.Strength(row)-c.returns[row], c.leak(row), 1e-9*c.Strength(row))
}

// Clone returns a chain that is linked apart from c.
func (c *Chain) Clone() *Chain {
	clone := *c
	clone.Exit, clone.pivots, clone.returns, clone.work = slices.Clone(c.Exit), slices.Clone(c.pivots), slices.Clone(c.returns), [7][]float64{}
	return &clone
}
