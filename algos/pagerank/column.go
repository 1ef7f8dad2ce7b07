package pagerank

import "github.com/fairsync/fairsync/graph"

// column computes one column of Π at a time by pushing backward from its node,
// touching only the nodes where it is large.
type column struct {
	r    *round
	node graph.Node
	// The column lies between the values and the values plus slack.
	slack   float64
	cells   []struct{ settled, residual float64 }
	touched []graph.Node
	queue   []graph.Node
}

func newColumn(slots int) *column {
	return &column{cells: make([]struct{ settled, residual float64 }, slots)}
}

func (c *column) reset(r *round, node graph.Node) {
	for _, u := range c.touched {
		c.cells[u].settled, c.cells[u].residual = 0, 0
	}
	c.r, c.node, c.slack, c.touched = r, node, 1, append(c.touched[:0], node)
	c.cells[node].residual = 1
}

// refine pushes until no residual is above the threshold. Walks end at dangling
// nodes here; at credits what leaks there.
func (c *column) refine(threshold float64) {
	g, cells, queue := c.r.g, c.cells, c.queue[:0]
	for _, u := range c.touched {
		if cells[u].residual > threshold {
			queue = append(queue, u)
		}
	}
	for head := 0; head < len(queue); head++ {
		if head > len(cells) { // keeps the queue from growing with the work
			queue, head = queue[:copy(queue, queue[head:])], 0
		}
		v := queue[head]
		amount := cells[v].residual
		cells[v].settled, cells[v].residual = cells[v].settled+amount, 0
		weights := g.InWeights(v)
		for i, u := range g.In(v) {
			cell := &cells[u]
			before := cell.residual
			if before == 0 && cell.settled == 0 {
				c.touched = append(c.touched, u)
			}
			cell.residual += c.r.onward * amount * weightAt(weights, i) / g.Strength(u)
			if cell.residual > threshold && before <= threshold {
				queue = append(queue, u)
			}
		}
	}
	c.queue, c.slack = queue, c.r.onward*threshold
}

// at returns Π[u, node].
func (c *column) at(u graph.Node) float64 {
	return c.r.restart*(c.cells[u].settled+c.cells[u].residual) + c.r.leak[u]*c.r.rank[c.node]
}

// ceiling bounds at(u) for every u that was not touched.
func (c *column) ceiling() float64 { return c.r.mostLeak * c.r.rank[c.node] }
