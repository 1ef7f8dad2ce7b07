package stationary

import (
	"math"

	"github.com/fairsync/fairsync/graph"
)

// The functions here correct the residual for a change to the matrix or the
// right-hand side. They are linear and leave the graph alone, so a batch of
// changes can be corrected after all of them have been made.

func (v *vector) adjust(u graph.Node, by float64) {
	old := v.residual[u]
	v.residual[u] = old + by
	v.norm += math.Abs(old+by) - math.Abs(old)
	v.sum += by
	if !v.backward() || math.Abs(old+by) > v.threshold()*v.scale[u] {
		v.enqueue(u)
	}
}

func (v *vector) repair(c graph.Change) {
	u := c.Source
	v.roundings++
	switch c.Kind {
	case graph.NodeAdded:
		if v.role == fromAll || v.role == toAll {
			v.adjust(u, v.unit(u))
		}
	case graph.NodeRemoved: // its edges are gone, so no other equation mentions it
		v.adjust(u, -v.residual[u])
		v.visits -= v.estimate[u] * v.scale[u]
		v.estimate[u] = 0
		if v.source == u {
			v.source = graph.NoNode
		}
	case graph.GroupChanged:
		if v.role == toGroup && c.Group == v.group {
			v.adjust(u, v.scale[u])
		} else if v.role == toGroup && c.OldGroup == v.group {
			v.adjust(u, -v.scale[u])
		}
	case graph.EdgeAdded, graph.EdgeRemoved, graph.WeightChanged:
		v.repairArc(u, c.Target, c.Delta)
		if !v.g.Kind().Directed {
			v.repairArc(c.Target, u, c.Delta)
		}
	}
}

func (v *vector) repairArc(source, target graph.Node, delta float64) {
	if v.backward() {
		v.adjust(source, v.onward*delta*v.estimate[target])
		return
	}
	v.adjust(target, v.onward*delta*v.estimate[source])
	v.roundings += math.Abs(delta) / v.scale[source]
}

// repairScale corrects for u's entry of W having been old. The graph and the
// right-hand side must be final.
func (v *vector) repairScale(u graph.Node, old float64) {
	scale := v.scale[u]
	if v.backward() {
		gap := -v.estimate[u]
		if v.inside(u) {
			gap++
		}
		v.adjust(u, (scale-old)*gap)
		if v.g.Kind().Weighted { // what is left of heavy terms now counts against a light row
			v.roundings += v.heaviest / scale
		}
		return
	}
	if scale > 2*old || scale < old/2 {
		v.keepVisits(u, old)
		return
	}
	v.adjust(u, (old-scale)*v.estimate[u])
	v.visits += (scale - old) * v.estimate[u]
}

// keepVisits rescales u's estimate so that its visits are as before. After a
// large change of weight that is the better guess by orders of magnitude.
func (v *vector) keepVisits(u graph.Node, old float64) {
	wanted := v.estimate[u] * old / v.scale[u]
	step := wanted - v.estimate[u]
	v.estimate[u] = wanted
	nodes, weights := v.next(u)
	for i, w := range nodes {
		v.adjust(w, v.onward*step*weightAt(weights, i))
	}
}

func weightAt(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}
