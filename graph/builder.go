package graph

import (
	"errors"
	"slices"
)

// A Builder loads a graph in bulk. It is faster than applying events, and lays
// the edges out in one block.
type Builder struct {
	g       *Graph
	pairs   [][2]Node
	weights []float64
	// queue has the ends of edges that are yet to be looked up, which is faster for many at once.
	queue   []string
	touched byte // keeps the early reads from being optimised away
}

const builderQueue = 128

// NewBuilder returns a builder of an empty graph.
func NewBuilder(kind Kind) *Builder { return &Builder{g: New(kind)} }

// Node adds a node with its group, "" for none. Giving one node two different
// groups is an error.
func (b *Builder) Node(id, group string) error {
	if err := (&Event{Op: SetNode, Source: id, Group: group}).Validate(); err != nil {
		return err
	}
	b.flush()
	u := b.g.ensure(nil, id)
	if group == "" {
		return nil
	}
	if old := b.g.Group(u); old != NoGroup && b.g.GroupName(old) != group {
		return errors.New("this id was already given another group")
	}
	if err := b.g.roomFor(group); err != nil {
		return err
	}
	b.g.regroup(nil, u, b.g.groupNamed(group))
	return nil
}

// Edge adds an edge and any missing end. Parallel edges add up their weights.
// An unweighted graph ignores the weight.
func (b *Builder) Edge(source, target string, weight float64) error {
	if err := (&Event{Op: Add, Source: source, Target: target}).Validate(); err != nil {
		return err
	}
	if b.g.kind.Weighted {
		if err := CheckWeight(weight); err != nil {
			return err
		}
	}
	if b.g.kind.Weighted && source != target {
		b.weights = append(b.weights, weight)
	}
	if b.queue = append(b.queue, source, target); len(b.queue) == builderQueue {
		b.flush()
	}
	return nil
}

func (b *Builder) flush() {
	if len(b.queue) == 0 {
		return
	}
	b.touched += b.g.ids.warm(b.queue)
	for ends := range slices.Chunk(b.queue, 2) {
		if u, v := b.g.ensure(nil, ends[0]), b.g.ensure(nil, ends[1]); u == v {
			b.g.dropped.SelfLoops++
		} else {
			b.pairs = append(b.pairs, [2]Node{u, v})
		}
	}
	b.queue = b.queue[:0]
}

// Graph returns what was built. The builder must not be used again.
func (b *Builder) Graph() *Graph {
	b.flush()
	g := b.g
	kept := b.fill(g.out, true, !g.kind.Directed)
	if g.kind.Directed {
		b.fill(g.in, false, true)
		g.edges = kept
	} else {
		g.edges = kept / 2
	}
	g.dropped.Parallel = len(b.pairs) - g.edges
	if g.kind.Weighted {
		for u := range Node(g.slots) {
			*g.strength.edit(int(u)) = sum(g.OutWeights(u))
		}
	}
	*b = Builder{}
	return g
}

// fill sorts the pairs into a's lists by counting, each pair forward, backward
// or both, and returns the number of distinct entries.
func (b *Builder) fill(a *adjacency, forward, backward bool) (kept int) {
	n := b.g.slots
	next := make([]int, n+1)
	for _, pair := range b.pairs {
		if forward {
			next[pair[0]+1]++
		}
		if backward {
			next[pair[1]+1]++
		}
	}
	for u := range n {
		next[u+1] += next[u]
	}
	all := block{nodes: make([]Node, next[n])}
	if a.weighted {
		all.weights = make([]float64, next[n])
	}
	place := func(edge int, u, v Node) {
		all.nodes[next[u]] = v
		if a.weighted {
			all.weights[next[u]] = b.weights[edge]
		}
		next[u]++
	}
	for i, pair := range b.pairs {
		if forward {
			place(i, pair[0], pair[1])
		}
		if backward {
			place(i, pair[1], pair[0])
		}
	}
	seenAt, start := slices.Repeat([]int{-1}, n), 0
	for u := range n {
		end := all.merge(start, next[u], seenAt, func(v Node) {
			if forward && (!backward || Node(u) < v) {
				b.g.repeats = append(b.g.repeats, [2]Node{Node(u), v})
			}
		})
		*a.lists.edit(u) = all.nodes[start:end:next[u]]
		if a.weighted {
			*a.weights.edit(u) = all.weights[start:end:next[u]]
		}
		if end-start > hubDegree {
			a.index(Node(u))
		}
		kept, start = kept+end-start, next[u]
	}
	return kept
}

// block is all lists of one direction, end to end.
type block struct {
	nodes   []Node
	weights []float64
}

// merge folds repeats in [start, end) into their first entry and returns the new
// end. seenAt holds where each node was last put; lists come in rising order.
func (b block) merge(start, end int, seenAt []int, repeated func(Node)) int {
	kept := start
	for i := start; i < end; i++ {
		v := b.nodes[i]
		if first := seenAt[v]; first >= start {
			if repeated(v); b.weights != nil {
				b.weights[first] = min(b.weights[first]+b.weights[i], maxWeight)
			}
			continue
		}
		seenAt[v], b.nodes[kept] = kept, v
		if b.weights != nil {
			b.weights[kept] = b.weights[i]
		}
		kept++
	}
	return kept
}
