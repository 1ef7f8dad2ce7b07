package stationary

import (
	"math"

	"github.com/fairsync/fairsync/graph"
)

// A forward vector's residual is judged by its density: its size over the cost
// of pushing it. These factors affect only speed, and that weakly.
const (
	localDensity = 10  // times the mean that the tolerance allows: pushed from the queue
	sweepDensity = 0.8 // times the present mean: pushed by a sweep; below 1, so some always is
)

func (v *vector) settled() bool {
	switch {
	case v.drift() > roundingShare*v.tolerance:
		return false
	case v.backward():
		return len(v.queue) == 0 && !v.crowded
	}
	return v.truncation() <= truncationShare*v.tolerance
}

// settle brings the bound within the tolerance. The tries are limited because a
// tolerance near the machine's precision may leave no room for any drift.
func (v *vector) settle(reachSteps int) {
	for try := 0; try < 3 && !v.settled() && (reachSteps > 0 || !v.backward()); try++ {
		if v.drift() > roundingShare*v.tolerance {
			v.refresh()
		}
		if v.backward() {
			reachSteps = v.pushBackward(reachSteps)
		} else {
			v.pushForward()
		}
	}
}

// pushBackward returns how many of its steps are left.
func (v *vector) pushBackward(steps int) int {
	for steps > 0 && !v.drain(v.threshold(), v.scale, 64+v.size()/64) {
		steps -= v.sweep(v.threshold(), v.scale) + v.size()/64
		v.survey()
	}
	return steps
}

func (v *vector) pushForward() {
	goal := truncationShare * v.tolerance
	if v.truncation() <= goal {
		return
	}
	allowed := v.norm * goal / v.truncation()
	v.drain(localDensity*allowed/float64(v.size()), v.fan, v.size()/16)
	for centring := v.role == fromAll; v.truncation() > goal; {
		before := v.truncation()
		work := v.sweep(sweepDensity*v.norm/float64(v.size()), v.fan)
		v.survey()
		if centring && work > v.size()/8 {
			v.recentre()
			// Plain sweeps always converge. Recentred ones, which skip nodes, can go in circles.
			centring = v.truncation() < before*(1-v.restart/4) && v.drift() < goal
		}
	}
}

// drain pushes from the queue until no residual that it reaches is above
// threshold × size. It gives up, returning false, after budget steps.
func (v *vector) drain(threshold float64, size []float64, budget int) bool {
	if v.crowded {
		return false
	}
	residual, queue := v.residual, v.queue
	norm, sum, head := v.norm, v.sum, 0
	for ; head < len(queue) && budget > 0; head++ {
		u := queue[head]
		r := residual[u]
		if math.Abs(r) <= threshold*size[u] {
			continue
		}
		step := r / v.scale[u]
		v.estimate[u] += step
		residual[u] = 0
		norm, sum, v.visits = norm-math.Abs(r), sum-r, v.visits+r
		nodes, weights := v.next(u)
		for i, w := range nodes {
			share := v.onward * step * weightAt(weights, i)
			before, after, limit := math.Abs(residual[w]), math.Abs(residual[w]+share), threshold*size[w]
			residual[w] += share
			norm, sum = norm+(after-before), sum+share
			if after > limit && before <= limit {
				queue = append(queue, w)
			}
		}
		budget -= 1 + len(nodes)
		v.roundings++
	}
	v.norm, v.sum, v.queue, v.crowded = norm, sum, queue[:0], head < len(queue)
	return !v.crowded
}

// sweep is a Gauss–Seidel pass that skips residuals up to threshold × size, and
// returns its work. It follows the direction that most arcs point in, so that
// residual travels far in one pass.
func (v *vector) sweep(threshold float64, size []float64) (work int) {
	residual := v.residual
	size = size[:len(residual)]
	u, stride := 0, 1
	if (v.downhill > 0) != v.backward() {
		u, stride = len(residual)-1, -1
	}
	var box *outbox
	if len(residual) > gatherNodes && !v.g.Kind().Weighted && !v.ordered() {
		box = new(outbox)
	}
	for ; uint(u) < uint(len(residual)); u += stride {
		r := residual[u]
		if math.Abs(r) <= threshold*size[u] {
			continue
		}
		step := r / v.scale[u]
		v.estimate[u] += step
		residual[u] = 0
		nodes, weights := v.next(graph.Node(u))
		if work += 1 + len(nodes); box != nil {
			box.post(residual, nodes, v.onward*step)
		} else {
			scatter(residual, nodes, weights, v.onward*step)
		}
	}
	if box != nil {
		box.deliver(residual)
	}
	v.roundings++
	return work
}

func scatter(into []float64, nodes []graph.Node, weights []float64, amount float64) {
	if weights == nil {
		for _, w := range nodes {
			into[w] += amount
		}
		return
	}
	for i, w := range nodes {
		into[w] += amount * weights[i]
	}
}

// recentre scales the estimate so that the residual sums to zero. That removes
// the error that sweeps shrink most slowly: the one in the total.
func (v *vector) recentre() {
	n := float64(v.g.Nodes())
	if v.sum >= n*(1-v.restart/2) {
		return
	}
	factor, norm, full, estimate := n/(n-v.sum), 0.0, v.g.Nodes() == v.g.Slots(), v.estimate[:len(v.residual)]
	for u, r := range v.residual {
		estimate[u] *= factor
		if full || v.g.Has(graph.Node(u)) {
			r = r*factor + (1 - factor)
			v.residual[u], norm = r, norm+math.Abs(r)
		}
	}
	v.norm, v.sum, v.visits = norm, 0, v.visits*factor
	v.roundings = v.roundings*factor + 1 // earlier rounding is scaled with the rest
}
