package forest

import (
	"slices"

	"github.com/fairsync/fairsync/graph"
)

// forest is one sample, with the cycles that were popped to reach it.
type forest struct {
	key    uint64
	parent []graph.Node // each node's top arrow
	last   []int32      // its last popped arrow, in popped; 0 for none
	popped []popped     // entry 0 is unused, and has depth -1
	free   int32        // a list through below
}

// popped is an arrow that left its stack as part of a cycle.
type popped struct {
	node  graph.Node
	depth int32
	next  int32 // the cycle's arrow at the node that this one points to
	below int32 // the node's previous popped arrow
}

func newForest(key uint64) *forest { return &forest{key: key, popped: []popped{{depth: -1}}} }

// grow adds nodes, as roots.
func (f *forest) grow(n int) {
	f.parent, f.last = slices.Grow(f.parent, n-len(f.parent)), slices.Grow(f.last, n-len(f.last))
	for len(f.parent) < n {
		f.parent, f.last = append(f.parent, root), append(f.last, 0)
	}
}

func (f *forest) depth(u graph.Node) int32 { return f.popped[f.last[u]].depth + 1 }

func (f *forest) target(entry int32) graph.Node { return f.popped[f.popped[entry].next].node }

func (f *forest) clone() *forest {
	return &forest{f.key, slices.Clone(f.parent), slices.Clone(f.last), slices.Clone(f.popped), f.free}
}

// push records that u's top arrow is popped, and returns its entry.
func (f *forest) push(u graph.Node) int32 {
	entry := f.free
	if entry == 0 {
		entry, f.popped = int32(len(f.popped)), append(f.popped, popped{})
	} else {
		f.free = f.popped[entry].below
	}
	f.popped[entry], f.last[u] = popped{node: u, depth: f.depth(u), below: f.last[u]}, entry
	return entry
}

func (f *forest) rootOf(u graph.Node) graph.Node {
	for f.parent[u] != root {
		u = f.parent[u]
	}
	return u
}

// roots fills into with each node's root.
func (f *forest) roots(into []graph.Node) {
	for u := range into {
		into[u] = graph.NoNode
	}
	for start := range graph.Node(len(into)) {
		u := start
		for into[u] == graph.NoNode && f.parent[u] != root {
			u = f.parent[u]
		}
		if into[u] == graph.NoNode {
			into[u] = u
		}
		for v := start; v != u; v = f.parent[v] {
			into[v] = into[u]
		}
	}
}
