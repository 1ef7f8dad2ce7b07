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

// best returns the leaders without their scores.
func (l *leaders[T]) best() []T {
	items := make([]T, 0, l.size)
	for _, leader := range l.sorted() {
		items = append(items, leader.item)
	}
	return items
}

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
