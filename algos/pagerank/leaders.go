package pagerank

import (
	"cmp"
	"math"
	"slices"

	"github.com/fairsync/fairsync/graph"
)

type scored[T any] struct {
	item  T
	score float64
}

// leaders keeps the highest-scoring of many items, in amortised constant time each.
// Of equal scores the earlier wins.
type leaders[T any] struct {
	size  int
	floor float64
	items []scored[T]
}

func newLeaders[T any](size int) *leaders[T] { return &leaders[T]{size: size, floor: math.Inf(-1)} }

func (l *leaders[T]) add(item T, score float64) {
	if score > l.floor {
		if l.items = append(l.items, scored[T]{item, score}); len(l.items) >= 2*l.size {
			l.floor = l.sorted()[l.size-1].score
		}
	}
}

// sorted returns the leaders, best first.
func (l *leaders[T]) sorted() []scored[T] {
	slices.SortStableFunc(l.items, func(a, b scored[T]) int { return cmp.Compare(b.score, a.score) })
	l.items = l.items[:min(l.size, len(l.items))]
	return l.items
}

// byReach lists a round's open nodes by falling reach. It sorts only as many as are asked for.
type byReach struct {
	r        *round
	nodes    []scored[graph.Node]
	complete bool
}

// at returns the node in place i, if there is one.
func (b *byReach) at(i int) (graph.Node, bool) {
	for i >= len(b.nodes) && !b.complete {
		top := newLeaders[graph.Node](max(64, 16*len(b.nodes)))
		for u, reach := range b.r.reach {
			if reach > top.floor && b.r.limits.Open(graph.Node(u)) {
				top.add(graph.Node(u), reach)
			}
		}
		b.nodes = top.sorted()
		b.complete = len(b.nodes) < top.size
	}
	if i >= len(b.nodes) {
		return graph.NoNode, false
	}
	return b.nodes[i].item, true
}
