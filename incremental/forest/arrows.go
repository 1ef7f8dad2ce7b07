package forest

import (
	"math"
	"slices"

	"github.com/fairsync/fairsync/graph"
)

// root is the arrow of a node where walks end.
const root = graph.NoNode

// rejections is how many tries a weighted choice gets before it scans the list.
const rejections = 64

// arrows defines every node's stack. Its choices are consistent: when a node gains
// or loses one of d neighbours, only about 2/d of its arrows change.
type arrows struct {
	g       *graph.View
	restart uint64    // α as a fraction of 2⁶⁴
	ceiling []float64 // a power of two above each node's weights; weighted graphs only
}

func newArrows(g *graph.View, restart float64) *arrows {
	a := &arrows{g: g, restart: uint64(math.Ldexp(restart, 64))}
	for u := range graph.Node(g.Slots()) {
		a.refresh(u)
	}
	return a
}

// refresh takes in a change to u's out-edges.
func (a *arrows) refresh(u graph.Node) {
	if !a.g.Kind().Weighted {
		return
	}
	a.ceiling = append(a.ceiling, make([]float64, a.g.Slots()-len(a.ceiling))...)
	if weights := a.g.OutWeights(u); len(weights) > 0 {
		_, exponent := math.Frexp(math.Nextafter(slices.Max(weights), 0))
		a.ceiling[u] = math.Ldexp(1, exponent)
	}
}

const golden = 0x9e3779b97f4a7c15

// mix is the finaliser of Steele, Lea and Flood's SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// uniform maps a hash into (0, 1].
func uniform(hash uint64) float64 { return float64(int64(hash>>11)+1) * 0x1p-53 }

// at returns the arrow at a depth of u's stack, in the forest with a key.
func (a *arrows) at(key uint64, u graph.Node, depth int32) graph.Node {
	hash := mix(key + golden*(uint64(u)<<32|uint64(depth)))
	if hash < a.restart {
		return root
	}
	out := a.g.Out(u)
	if len(out) == 0 {
		return root
	}
	if a.ceiling == nil {
		return out[pick(hash, len(out))]
	}
	weights := a.g.OutWeights(u)
	for range rejections {
		hash = mix(hash + golden)
		if i := pick(hash, len(out)); uniform(mix(^hash))*a.ceiling[u] <= weights[i] {
			return out[i]
		}
	}
	// A race of exponential clocks has the same odds, however skewed the weights are.
	first, soonest := root, math.Inf(1)
	for i, v := range out {
		if clock := -math.Log(uniform(mix(hash+golden*uint64(v+1)))) / weights[i]; clock < soonest {
			first, soonest = v, clock
		}
	}
	return first
}

// pick is Lamping and Veach's jump consistent hash: uniform below n, and changed
// by a rise of n only to the new place.
func pick(hash uint64, n int) int {
	place := 0
	for {
		hash += golden
		next := float64(place+1) / uniform(mix(hash))
		if next >= float64(n) {
			return place
		}
		place = int(next)
	}
}
