package laplacian

import (
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/lanes"
)

// stiffDepth is the mean distance from a hub at which approximate Cholesky repays its set-up.
const stiffDepth = 8

func newMatrix(rows, entries int) lanes.Matrix {
	return lanes.Matrix{Bounds: make([]int32, 1, rows+1), Columns: make([]int32, 0, entries+lanes.Padding), Weights: make([]float32, 0, entries)}
}

// Arrange numbers a connected component for the solver: first its hanging trees, leaves
// before parents, and then the rest by rising degree. It returns the graph, the node of
// each row, and the row of each slot, or −1.
func Arrange(lists [][]graph.Node, component []graph.Node) (g *lanes.Matrix, nodes []graph.Node, rows []int32) {
	left, nodes := make([]int32, len(lists)), make([]graph.Node, 0, len(component))
	for _, u := range component {
		if left[u] = int32(len(lists[u])); left[u] <= 1 {
			nodes = append(nodes, u)
		}
	}
	for i := 0; i < len(nodes); i++ {
		for _, v := range lists[nodes[i]] {
			if left[v]--; left[v] == 1 {
				nodes = append(nodes, v)
			}
		}
	}
	starts := make([]int32, len(component)+1)
	for _, u := range component {
		if left[u] > 1 {
			starts[left[u]+1]++
		}
	}
	starts[0], nodes = int32(len(nodes)), nodes[:len(component)]
	for d := range component {
		starts[d+1] += starts[d]
	}
	for _, u := range component {
		if left[u] > 1 {
			nodes[starts[left[u]]] = u
			starts[left[u]]++
		}
	}

	g, rows = &lanes.Matrix{Bounds: make([]int32, len(nodes)+1)}, slices.Repeat([]int32{-1}, len(lists))
	next := left
	for i, u := range nodes {
		rows[u], next[u], g.Bounds[i+1] = int32(i), g.Bounds[i], g.Bounds[i]+int32(len(lists[u]))
	}
	g.Columns = make([]int32, g.Bounds[len(nodes)], int(g.Bounds[len(nodes)])+lanes.Padding)
	for i, u := range nodes { // the matrix is symmetric, and filling it by columns sorts its rows
		for _, v := range lists[u] {
			g.Columns[next[v]] = int32(i)
			next[v]++
		}
	}
	return g, nodes, rows
}

// deep reports whether the graph is like a road map or a grid, and not a small world.
func deep(g *lanes.Matrix) bool {
	n := g.Rows()
	if n == 0 {
		return false
	}
	seen, queue, total := make([]bool, n), append(make([]int32, 0, n), int32(n-1)), 0
	seen[n-1] = true
	for done := 0; done < len(queue) && len(queue) < n && total <= stiffDepth*n; {
		total += n - len(queue) // all who are unseen lie one step further
		level := queue[done:]
		done = len(queue)
		for _, u := range level {
			for _, v := range g.Row(u) {
				if !seen[v] {
					seen[v], queue = true, append(queue, v)
				}
			}
		}
	}
	return total > stiffDepth*n
}

func linked(g *lanes.Matrix, edges [][2]int32) *lanes.Matrix {
	var arcs [][2]int32
	for _, e := range edges {
		arcs = append(arcs, e, [2]int32{e[1], e[0]})
	}
	slices.SortFunc(arcs, func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
	m := &lanes.Matrix{Bounds: make([]int32, len(g.Bounds)), Columns: make([]int32, 0, len(g.Columns)+len(arcs)+lanes.Padding)}
	for u := range int32(g.Rows()) {
		row := g.Row(u)
		for ; len(arcs) > 0 && arcs[0][0] == u; arcs = arcs[1:] {
			at, _ := slices.BinarySearch(row, arcs[0][1])
			m.Columns, row = append(append(m.Columns, row[:at]...), arcs[0][1]), row[at:]
		}
		m.Columns = append(m.Columns, row...)
		m.Bounds[u+1] = int32(len(m.Columns))
	}
	return m
}
