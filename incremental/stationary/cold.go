package stationary

import (
	"math"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/parallel"
)

// blockNodes is fixed, so that sums are the same with any number of threads.
const blockNodes = 1024

// inBlocks calls do for ranges of nodes on all cores, and adds up what it returns.
func (s *system) inBlocks(do func(from, to int) (a, b float64)) (a, b float64) {
	n := len(s.scale)
	parts := make([][2]float64, (n+blockNodes-1)/blockNodes)
	parallel.Each(len(parts), func(i int) {
		parts[i][0], parts[i][1] = do(i*blockNodes, min(n, (i+1)*blockNodes))
	})
	for _, part := range parts {
		a, b = a+part[0], b+part[1]
	}
	return a, b
}

// around sums x over the neighbours of u.
func around[T float32 | float64](g *graph.View, x []T, u int) (sum float64) {
	nodes := g.Out(graph.Node(u))
	var other float64 // two sums, so that each addition need not wait for the last
	for ; len(nodes) > 1; nodes = nodes[2:] {
		sum, other = sum+float64(x[nodes[0]]), other+float64(x[nodes[1]])
	}
	if len(nodes) > 0 {
		sum += float64(x[nodes[0]])
	}
	return sum + other
}

// approach brings the estimate of a plain vector from nothing to about its tolerance by conjugate
// gradients, which need fewer passes than pushing does, and use all cores. The bound does not rest on it.
func (v *vector) approach() {
	var linked, strength float64
	for u, scale := range v.scale {
		if len(v.g.Out(graph.Node(u))) > 0 {
			linked, strength = linked+1, strength+scale
		}
	}
	// The start has the right total, which takes out the slowest part of the error. The direction is read at
	// random, so it is kept in half the bytes.
	x, r, direction, image := v.estimate, v.residual, make([]float32, len(v.scale)), make([]float64, len(v.scale))
	energy, norm := v.inBlocks(func(from, to int) (energy, norm float64) {
		for u := from; u < to; u++ {
			if len(v.g.Out(graph.Node(u))) > 0 {
				x[u], r[u] = linked/strength/v.restart, 1-v.scale[u]*linked/strength
				energy, norm = energy+r[u]*r[u]/v.scale[u], norm+math.Abs(r[u])
			} else if v.inside(graph.Node(u)) {
				x[u] = 1
			}
		}
		return energy, norm
	})
	for tries, momentum := 500, 0.0; tries > 0 && v.onward*norm > 0.9*v.tolerance*linked; tries-- {
		for u, d := range direction {
			direction[u] = float32(r[u]/v.scale[u] + momentum*float64(d))
		}
		curvature, _ := v.inBlocks(func(from, to int) (curvature, _ float64) {
			for u := from; u < to; u++ {
				image[u] = v.scale[u]*float64(direction[u]) - v.onward*around(v.g, direction, u)
				curvature += image[u] * float64(direction[u])
			}
			return curvature, 0
		})
		step, before := energy/curvature, energy
		energy, norm = v.inBlocks(func(from, to int) (energy, norm float64) {
			for u := from; u < to; u++ {
				x[u], r[u] = x[u]+step*float64(direction[u]), r[u]-step*image[u]
				energy, norm = energy+r[u]*r[u]/v.scale[u], norm+math.Abs(r[u])
			}
			return energy, norm
		})
		momentum = energy / before
	}
}
