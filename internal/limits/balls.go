package limits

import (
	"sync"
	"sync/atomic"

	"github.com/fairsync/fairsync/graph"
)

const ballBytes = 128 << 20

// balls remembers who is within some hops of the nodes that were asked about lately. It is safe for concurrent use.
type balls struct {
	g     *graph.View
	hops  int
	known sync.Map
	bytes atomic.Int64
}

type ball struct {
	nodes []graph.Node // with the centre
	bits  []uint64
}

func (b *ball) has(u graph.Node) bool { return b.bits[u>>6]&(1<<(u&63)) != 0 }

func (b *ball) add(nodes ...graph.Node) {
	for _, u := range nodes {
		if !b.has(u) {
			b.bits[u>>6] |= 1 << (u & 63)
			b.nodes = append(b.nodes, u)
		}
	}
}

func (c *balls) around(centre graph.Node) *ball {
	if known, ok := c.known.Load(centre); ok {
		return known.(*ball)
	}
	b := &ball{bits: make([]uint64, c.g.Slots()/64+1)}
	b.add(centre)
	for hop, first := 0, 0; hop < c.hops && first < len(b.nodes); hop++ {
		front := b.nodes[first:]
		first = len(b.nodes)
		for _, u := range front {
			if b.add(c.g.Out(u)...); c.g.Kind().Directed {
				b.add(c.g.In(u)...)
			}
		}
	}
	if c.bytes.Add(int64(4*len(b.nodes)+8*len(b.bits))) > ballBytes {
		c.known.Clear()
		c.bytes.Store(0)
	}
	c.known.Store(centre, b)
	return b
}
