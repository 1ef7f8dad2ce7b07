package pagerank

import (
	"math"

	"github.com/fairsync/fairsync/graph"
)

// column computes one column of Π at a time by pushing backward from its node,
// touching only the nodes where it is large.
type column struct {
	r    *round
	node graph.Node
	// The column lies between the values and the values plus slack.
	slack   float64
	cells   []cell
	touched []graph.Node
	queue   []graph.Node
	steps   int // that it may still take
}

type cell struct {
	settled, residual float64
	perWeight         float64 // 1−α over the node's strength; 0 until it is touched
}

func newColumn(slots int) *column {
	return &column{cells: make([]cell, slots), steps: math.MaxInt}
}

func (c *column) reset(r *round, node graph.Node) {
	for _, u := range c.touched {
		c.cells[u] = cell{}
	}
	c.r, c.node, c.slack, c.touched = r, node, 1, append(c.touched[:0], node)
	c.cells[node] = cell{residual: 1, perWeight: r.onward / r.g.Strength(node)}
}

// refine pushes until no residual is above the threshold, and returns false if it
// runs out of steps. Walks end at dangling nodes here; at credits what leaks there.
func (c *column) refine(threshold float64) bool {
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
		if c.steps -= 1 + len(g.In(v)); c.steps < 0 {
			return false
		}
		amount := cells[v].residual
		cells[v].settled, cells[v].residual = cells[v].settled+amount, 0
		weights := g.InWeights(v)
		for i, u := range g.In(v) {
			cell := &cells[u]
			before := cell.residual
			if cell.perWeight == 0 {
				cell.perWeight, c.touched = c.r.onward/g.Strength(u), append(c.touched, u)
			}
			cell.residual += amount * weightAt(weights, i) * cell.perWeight
			if cell.residual > threshold && before <= threshold {
				queue = append(queue, u)
			}
		}
	}
	c.queue, c.slack = queue, c.r.onward*min(threshold, 1)
	return true
}

// at returns Π[u, node].
func (c *column) at(u graph.Node) float64 {
	return c.r.restart*(c.cells[u].settled+c.cells[u].residual) + c.r.leak[u]*c.r.rank[c.node]
}

// ceiling bounds at(u) for every u that was not touched.
func (c *column) ceiling() float64 { return c.r.mostLeak * c.r.rank[c.node] }
