package graphtest

import (
	"math/rand/v2"
	"strconv"

	"github.com/fairsync/fairsync/graph"
)

// Shapes give the earlier nodes that node u of n links to. Each makes a connected graph.
var Shapes = map[string]func(r *rand.Rand, u, n int) []int{
	"path": func(_ *rand.Rand, u, _ int) []int { return []int{u - 1} },
	"star": func(*rand.Rand, int, int) []int { return []int{0} },
	"tree": func(r *rand.Rand, u, _ int) []int { return []int{r.IntN(u)} },
	"random": func(r *rand.Rand, u, _ int) []int {
		return []int{r.IntN(u), r.IntN(u), r.IntN(1 + r.IntN(u))}[:1+r.IntN(3)]
	},
	"grid": func(_ *rand.Rand, u, n int) []int {
		side := 1
		for side*side < n {
			side++
		}
		if u%side == 0 {
			return []int{u - side}
		}
		return []int{u - 1, u - side}
	},
	// A small world with a long tail looks easy from its hub, and is not.
	"kite": func(r *rand.Rand, u, n int) []int {
		if u > n-n/50 {
			return []int{u - 1, u - 2, u - 3}
		}
		return []int{r.IntN(u), r.IntN(1 + r.IntN(u)), r.IntN(min(u, 10))}
	},
	// Cliques of ten, each joined to an earlier one by a single edge.
	"caves": func(r *rand.Rand, u, _ int) (earlier []int) {
		for v := u - u%10; v < u; v++ {
			earlier = append(earlier, v)
		}
		if u%10 == 0 {
			return []int{r.IntN(u)}
		}
		return earlier
	},
}

// Shape builds an undirected graph of one of the Shapes. Its nodes fall at random
// into the groups g0, g1, …, and one in ten into none.
func Shape(t Fataler, shape string, n, groups int, seed uint64) *graph.Graph {
	t.Helper()
	r, b := Rand(seed), graph.NewBuilder(graph.Kind{})
	for u := range n {
		group := ""
		if groups > 0 && r.IntN(10) > 0 {
			group = "g" + strconv.Itoa(r.IntN(groups))
		}
		if err := b.Node(strconv.Itoa(u), group); err != nil {
			t.Fatalf("%v", err)
		}
	}
	for u := 1; u < n; u++ {
		for _, v := range Shapes[shape](r, u, n) {
			if v < 0 {
				continue
			}
			if err := b.Edge(strconv.Itoa(u), strconv.Itoa(v), 1); err != nil {
				t.Fatalf("%v", err)
			}
		}
	}
	return b.Graph()
}
