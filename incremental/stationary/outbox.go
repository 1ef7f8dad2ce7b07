package stationary

import "github.com/fairsync/fairsync/graph"

// gatherNodes is the size from which the residual no longer fits in a core's cache.
const gatherNodes = 1 << 17

// outbox delays a sweep's pushes so as to make them in long, branch-free runs. The
// processor then overlaps their cache misses, which the end of each short list
// would otherwise interrupt.
type outbox struct {
	lists   [64][]graph.Node
	amounts [64]float64
	posted  int

	targets [1024]graph.Node
	shares  [1024]float64
	touch   graph.Node // keeps the early reads from being optimised away
}

func (b *outbox) post(into []float64, nodes []graph.Node, amount float64) {
	switch {
	case len(nodes) > 64:
		scatter(into, nodes, nil, amount)
	case len(nodes) > 0:
		b.lists[b.posted], b.amounts[b.posted] = nodes, amount
		if b.posted++; b.posted == len(b.lists) {
			b.deliver(into)
		}
	}
}

func (b *outbox) deliver(into []float64) {
	var touch graph.Node
	for _, nodes := range b.lists[:b.posted] {
		touch += nodes[0] + nodes[len(nodes)-1]
	}
	filled := 0
	for i, nodes := range b.lists[:b.posted] {
		if filled+len(nodes) > len(b.targets) {
			b.flush(into, filled)
			filled = 0
		}
		for _, w := range nodes {
			b.targets[filled], b.shares[filled] = w, b.amounts[i]
			filled++
		}
	}
	b.flush(into, filled)
	b.posted, b.touch = 0, touch
}

func (b *outbox) flush(into []float64, filled int) {
	for i, w := range b.targets[:filled] {
		into[w] += b.shares[i]
	}
}
