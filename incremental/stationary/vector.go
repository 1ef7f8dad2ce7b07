package stationary

import (
	"math"

	"github.com/fairsync/fairsync/graph"
)

// role says which equation a vector solves.
type role uint8

const (
	// Forward vectors solve (W − (1−α)Aᵀ)·q = b. W·q counts the visits of walks.
	fromAll    role = iota // b is 1 at every node
	fromSource             // b is 1 at one node
	// Backward vectors solve (W − (1−α)A)·h = W·b. h counts visits to the nodes in b.
	toAll   // b is 1 at every node
	toGroup // b is 1 in one group
)

// vector is an estimate and its residual. Between updates the residual is the
// right-hand side less the matrix times the estimate, up to rounding.
type vector struct {
	*system
	role      role
	source    graph.Node
	group     graph.Group
	tolerance float64

	estimate, residual []float64
	// queue holds nodes whose residual may be worth pushing. For a backward vector
	// that is all of them, unless crowded says that there were too many to list.
	queue   []graph.Node
	crowded bool

	// Kept for forward vectors only.
	norm, sum float64 // of the residual
	visits    float64 // the sum of W·estimate

	// roundings counts, in units of the machine's precision, how far the residual
	// may have strayed since it was last computed from the estimate.
	roundings float64
}

func (v *vector) backward() bool { return v.role >= toAll }

// plain is true of PageRank on an undirected, unweighted graph. Its matrix is symmetric and well scaled.
func (v *vector) plain() bool { return v.role == fromAll && v.g.Kind() == graph.Kind{} }

func (v *vector) grow() {
	if missing := len(v.scale) - len(v.estimate); missing > 0 {
		v.estimate = append(v.estimate, make([]float64, missing)...)
		v.residual = append(v.residual, make([]float64, missing)...)
	}
}

// inside reports whether b is 1 at u.
func (v *vector) inside(u graph.Node) bool {
	switch v.role {
	case fromSource:
		return u == v.source
	case toGroup:
		return v.g.Group(u) == v.group
	default:
		return v.g.Nodes() == v.g.Slots() || v.g.Has(u)
	}
}

// next returns the nodes that a push at u reaches, and their weights if any.
func (v *vector) next(u graph.Node) ([]graph.Node, []float64) {
	if v.backward() {
		return v.g.In(u), v.g.InWeights(u)
	}
	return v.g.Out(u), v.g.OutWeights(u)
}

// value returns the visits at u if forward, and from u if backward. Counting the
// residual as settled is free, and cuts the error by the factor 1−α.
func (v *vector) value(u int) float64 {
	if v.backward() {
		return v.estimate[u] + v.residual[u]/v.scale[u]
	}
	return v.estimate[u]*v.scale[u] + v.residual[u]
}

// total is the sum of a forward vector's values.
func (v *vector) total() float64 { return v.visits + v.sum }

// truncation bounds the error that the residual stands for: the L1 error of a
// forward vector once normalised or credited, or the largest error of α times a
// backward one. The sum counts besides the norm because it shifts every entry.
func (v *vector) truncation() float64 {
	switch {
	case v.backward():
		return v.onward * v.worst()
	case v.role == fromSource:
		return v.onward * (v.norm + math.Abs(v.sum))
	case v.g.Nodes() == 0:
		return 0
	case v.total() <= 0:
		return math.Inf(1)
	}
	return v.onward * (v.norm + math.Abs(v.sum)) / (v.restart * v.total())
}

// worst bounds a backward vector's residual over W.
func (v *vector) worst() float64 {
	worst := v.threshold()
	if v.crowded || len(v.queue) > 0 {
		for u, r := range v.residual {
			if math.Abs(r) > worst*v.scale[u] {
				worst = math.Abs(r) / v.scale[u]
			}
		}
	}
	return worst
}

// threshold is the residual, over W, that a backward vector leaves in place.
func (v *vector) threshold() float64 { return truncationShare * v.tolerance }

// The tolerance is split between the residual and rounding.
const (
	truncationShare = 0.98
	roundingShare   = 0.01
)

// drift bounds the error from rounding since the last refresh.
func (v *vector) drift() float64 { return v.roundings * 0x1p-50 / v.restart }

// rounding adds to the drift what even a fresh residual has from its longest sum.
func (v *vector) rounding() float64 { return v.drift() + float64(v.widest+16)*0x1p-52/v.restart }

func (v *vector) bound() float64 { return v.truncation() + v.rounding() }

// refresh computes the residual from the estimate, which wipes out any drift.
func (v *vector) refresh() {
	for u := range v.residual {
		v.residual[u] = -v.scale[u] * v.estimate[u]
		if v.inside(graph.Node(u)) {
			v.residual[u] += v.unit(graph.Node(u))
		}
	}
	if v.plain() {
		v.inBlocks(func(from, to int) (_, _ float64) {
			for u := from; u < to; u++ {
				v.residual[u] += v.onward * around(v.g, v.estimate, u)
			}
			return 0, 0
		})
	} else {
		for u, x := range v.estimate {
			if x != 0 {
				nodes, weights := v.next(graph.Node(u))
				scatter(v.residual, nodes, weights, v.onward*x)
			}
		}
	}
	v.roundings = 0
	v.survey()
}

// unit is the right-hand side at a node where b is 1.
func (v *vector) unit(u graph.Node) float64 {
	if v.backward() {
		return v.scale[u]
	}
	return 1
}

// survey reads the whole residual: for the totals of a forward vector, and for
// the queue of a backward one.
func (v *vector) survey() {
	v.queue, v.crowded = v.queue[:0], false
	scale := v.scale[:len(v.residual)]
	if v.backward() {
		threshold := v.threshold()
		for u, r := range v.residual {
			if math.Abs(r) > threshold*scale[u] {
				if v.enqueue(graph.Node(u)); v.crowded {
					return
				}
			}
		}
		return
	}
	var norm, sum, visits float64
	estimate := v.estimate[:len(v.residual)]
	for u, r := range v.residual {
		norm, sum, visits = norm+math.Abs(r), sum+r, visits+estimate[u]*scale[u]
	}
	v.norm, v.sum, v.visits = norm, sum, visits
}

func (v *vector) enqueue(u graph.Node) {
	if len(v.queue) > 64+len(v.residual)/16 {
		v.crowded = true
		return
	}
	v.queue = append(v.queue, u)
}
