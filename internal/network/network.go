// Package network derives plain structures from a graph: its undirected view, and its
// largest component.
package network

import (
	"math"
	"slices"

	"github.com/fairsync/fairsync/graph"
)

// Undirected lists each slot's neighbours in either direction, once each. The lists
// are the caller's own, and may be appended to.
func Undirected(g *graph.View) [][]graph.Node {
	lists, block := make([][]graph.Node, g.Slots()), make([]graph.Node, 0, 2*g.Edges())
	seen := slices.Repeat([]graph.Node{graph.NoNode}, g.Slots())
	for u := range graph.Node(g.Slots()) {
		start := len(block)
		if block = append(block, g.Out(u)...); g.Kind().Directed {
			for _, v := range g.Out(u) {
				seen[v] = u
			}
			for _, v := range g.In(u) {
				if seen[v] != u {
					block = append(block, v)
				}
			}
		}
		lists[u] = block[start:len(block):len(block)]
	}
	return lists
}

// Components calls found with each strongly connected component that can be reached
// from the roots, in depth-first order, by Tarjan's algorithm. A component comes after
// all that it can reach. found must copy what it keeps.
func Components(slots int, roots func(yield func(graph.Node) bool), out func(graph.Node) []graph.Node, found func([]graph.Node)) {
	type frame struct {
		rest       []graph.Node
		place, low int32
	}
	const finished = math.MaxInt32
	place := make([]int32, slots) // on the stack, from 1
	var stack []graph.Node
	var path []frame
	enter := func(u graph.Node) {
		stack = append(stack, u)
		place[u] = int32(len(stack))
		path = append(path, frame{out(u), place[u], place[u]})
	}
	for root := range roots {
		if place[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			for len(top.rest) > 0 && place[top.rest[0]] != 0 {
				top.low, top.rest = min(top.low, place[top.rest[0]]), top.rest[1:]
			}
			if len(top.rest) > 0 {
				enter(top.rest[0])
				continue
			}
			if path = path[:len(path)-1]; top.low < top.place {
				path[len(path)-1].low = min(path[len(path)-1].low, top.low)
				continue
			}
			for _, u := range stack[top.place-1:] {
				place[u] = finished
			}
			found(stack[top.place-1:])
			stack = stack[:top.place-1]
		}
	}
}

// Largest returns the largest of those components. Of equals, it is the one with the lowest slot.
func Largest(slots int, roots func(yield func(graph.Node) bool), out func(graph.Node) []graph.Node) (largest []graph.Node) {
	Components(slots, roots, out, func(members []graph.Node) {
		if len(members) > len(largest) || len(members) == len(largest) && slices.Min(members) < slices.Min(largest) {
			largest = append(largest[:0], members...)
		}
	})
	return largest
}
