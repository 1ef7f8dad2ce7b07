package pagerank

import "github.com/fairsync/fairsync/graph"

// byReach lists a round's open nodes by falling reach. It sorts only as many as are asked for.
type byReach struct {
	r        *round
	nodes    []graph.Node
	complete bool
}

// at returns the node in place i, if there is one.
func (b *byReach) at(i int) (graph.Node, bool) {
	for i >= len(b.nodes) && !b.complete {
		wanted := max(64, 16*len(b.nodes))
		b.nodes = b.r.topNodes(wanted, func(u int) float64 { return b.r.reach[u] })
		b.complete = len(b.nodes) < wanted
	}
	if i >= len(b.nodes) {
		return graph.NoNode, false
	}
	return b.nodes[i], true
}
