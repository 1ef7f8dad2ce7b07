package laplacian

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/fairsync/fairsync/internal/lanes"
)

// cholesky is the approximate factor of Gao, Kyng and Spielman, "Robust and Practical
// Solution of Laplacian Equations by Approximate Elimination". Nodes go by least degree,
// and the clique that each would leave is replaced by a random tree with the same mean.
// That is exact up to two neighbours, so paths and trees need no iteration.
type cholesky struct {
	forward, backward lanes.Matrix
	order, reversed   []int32
	ones, inverses    []float32 // the last node is grounded: its inverse pivot is 0
}

type wire struct {
	to     int32
	weight float32
}

// elimination is the graph that remains. A wire to a node that has gone stays in its list.
type elimination struct {
	wires  [][]wire
	degree []int32 // counts parallel wires; −1 once gone
	seenAt []int32
	// buckets lists nodes by degree. An entry is void if the degree has changed since.
	buckets [256][]int32
	least   int
}

func (e *elimination) bucket(u int32) int { return min(int(e.degree[u]), len(e.buckets)-1) }

func (e *elimination) queue(u int32) {
	b := e.bucket(u)
	e.buckets[b], e.least = append(e.buckets[b], u), min(e.least, b)
}

// take removes a node of least degree, and returns its wires, merged and by rising weight.
func (e *elimination) take() (u int32, star []wire) {
	for found := false; !found; {
		if list := e.buckets[e.least]; len(list) == 0 {
			e.least++
		} else {
			u, e.buckets[e.least] = list[len(list)-1], list[:len(list)-1]
			found = e.bucket(u) == e.least
		}
	}
	star = e.wires[u][:0]
	for _, w := range e.wires[u] {
		if e.degree[w.to] < 0 {
			continue
		}
		e.degree[w.to]--
		if at := int(e.seenAt[w.to]); at < len(star) && star[at].to == w.to {
			star[at].weight += w.weight
		} else {
			e.seenAt[w.to], star = int32(len(star)), append(star, w)
		}
	}
	e.degree[u], e.wires[u] = -1, nil
	slices.SortFunc(star, func(a, b wire) int { return cmp.Compare(a.weight, b.weight) })
	return u, star
}

func (e *elimination) join(u, v int32, weight float32) {
	e.wires[u], e.wires[v] = append(e.wires[u], wire{v, weight}), append(e.wires[v], wire{u, weight})
	e.degree[u]++
	e.degree[v]++
}

func newElimination(g *lanes.Matrix) *elimination {
	n := g.Rows()
	e := &elimination{wires: make([][]wire, n), degree: make([]int32, n), seenAt: make([]int32, n)}
	block := make([]wire, 2*len(g.Columns))
	for u := range int32(n) {
		e.wires[u] = block[2*g.Bounds[u] : 2*g.Bounds[u] : 2*g.Bounds[u+1]]
		for _, v := range g.Row(u) {
			e.wires[u] = append(e.wires[u], wire{v, 1})
		}
		e.degree[u] = int32(len(e.wires[u]))
		e.queue(u)
	}
	return e
}

func newCholesky(g *lanes.Matrix) *cholesky {
	n, e, random := g.Rows(), newElimination(g), rand.New(rand.NewPCG(1, 1))
	c, factor := &cholesky{ones: slices.Repeat([]float32{1}, n)}, newMatrix(n, len(g.Columns))
	var sums []float64
	for range n {
		u, star := e.take()
		var pivot, inverse float64
		sums = sums[:0]
		for _, w := range star {
			pivot += float64(w.weight)
			sums, inverse = append(sums, pivot), 1/pivot
		}
		for i, w := range star {
			factor.Columns, factor.Weights = append(factor.Columns, w.to), append(factor.Weights, float32(float64(w.weight)*inverse))
			if rest := pivot - sums[i]; i < len(star)-1 {
				j, _ := slices.BinarySearch(sums[i+1:len(star)-1], sums[i]+random.Float64()*rest)
				e.join(w.to, star[i+1+j].to, float32(float64(w.weight)*rest*inverse))
			}
			e.queue(w.to)
		}
		factor.Bounds = append(factor.Bounds, int32(len(factor.Columns)))
		c.order, c.inverses = append(c.order, u), append(c.inverses, float32(inverse))
	}
	c.store(&factor)
	return c
}

// store lays the factor's columns out for both sweeps, each of which gathers.
func (c *cholesky) store(factor *lanes.Matrix) {
	n, entries := factor.Rows(), len(factor.Columns)
	c.backward, c.forward = newMatrix(n, entries), newMatrix(n, entries)
	next := make([]int32, n)
	for k := int32(n) - 1; k >= 0; k-- {
		c.backward.Columns = append(c.backward.Columns, factor.Row(k)...)
		c.backward.Weights = append(c.backward.Weights, factor.Weights[factor.Bounds[k]:factor.Bounds[k+1]]...)
		c.backward.Bounds, c.reversed = append(c.backward.Bounds, int32(len(c.backward.Columns))), append(c.reversed, c.order[k])
	}
	slices.Reverse(c.inverses)
	for _, v := range factor.Columns {
		next[v]++
	}
	for k, u := range c.order {
		c.forward.Bounds = append(c.forward.Bounds, c.forward.Bounds[k]+next[u])
		next[u] = c.forward.Bounds[k]
	}
	c.forward.Columns, c.forward.Weights = c.forward.Columns[:entries], c.forward.Weights[:entries]
	for k, u := range c.order {
		for at := factor.Bounds[k]; at < factor.Bounds[k+1]; at++ {
			v := factor.Columns[at]
			c.forward.Columns[next[v]], c.forward.Weights[next[v]] = u, factor.Weights[at]
			next[v]++
		}
	}
}

func (c *cholesky) correct(w *worker, run *run) lanes.Wide {
	k, none := w.Kernels, lanes.Row{}
	clear(w.y)
	clear(w.p)
	for {
		copy(w.t, w.r)
		k.Sweep(w.t, &c.forward, c.order, c.ones)
		k.Sweep(w.t, &c.backward, c.reversed, c.inverses)
		beta, more := run.turn(k.Dot(w.r, w.t))
		if !more {
			return k.Accumulate(w.x, w.y, c.ones)
		}
		k.Combine(w.p, w.t, w.p, beta, none)
		alpha := run.stride(k.Flow(w.t, w.p, w.Graph), 0.5)
		k.Combine(w.y, w.y, w.p, alpha, none)
		for lane := range alpha {
			alpha[lane] = -alpha[lane]
		}
		k.Combine(w.r, w.r, w.t, alpha, none)
	}
}
