package bridge

import (
	"cmp"
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/limits"
)

// scanSteps is about what the search for all far ends may take.
const scanSteps = 6_000_000

// ends chooses where links go. That does not affect a hitting time, so it takes the
// exit with the most neighbours in common.
type ends struct {
	g      *graph.View
	limits *limits.Limits
	exits  []graph.Node // those that may still be open
	common []int32      // −1 for a node that is no exit
	steps  int          // for one link
	met    []graph.Node
}

func newEnds(w *walk, l *limits.Limits, budget int) *ends {
	e := &ends{g: w.g, limits: l, common: slices.Repeat([]int32{-1}, w.g.Slots()), steps: max(scanSteps/max(budget, 1), 64)}
	for u := range w.g.All() {
		if w.isExit(u) {
			e.exits, e.common[u] = append(e.exits, u), 0
		}
	}
	return e
}

// nearest returns an allowed exit within the limit on hops, or NoNode. It is false if there is no such limit.
func (e *ends) nearest(u graph.Node) (_ graph.Node, limited bool) {
	near, limited := e.limits.Near(u)
	if i := slices.IndexFunc(near, func(v graph.Node) bool { return e.common[v] >= 0 && e.limits.MayLink(e.g, u, v) }); i >= 0 {
		return near[i], true
	}
	return graph.NoNode, limited
}

// find returns an allowed far end for u.
func (e *ends) find(u graph.Node) (v graph.Node, ok bool) {
	if v, ok = e.plausible(u); !ok {
		if v, limited := e.nearest(u); limited {
			return v, v != graph.NoNode
		}
		for len(e.exits) > 0 && !e.limits.Open(e.exits[0]) {
			e.exits = e.exits[1:]
		}
		i := slices.IndexFunc(e.exits, func(v graph.Node) bool { return e.limits.MayLink(e.g, u, v) })
		if i < 0 {
			return graph.NoNode, false
		}
		// Taking the exits in turn spreads such links.
		v, e.exits[i] = e.exits[i], e.exits[0]
		e.exits = append(e.exits[1:], v)
	}
	return v, true
}

func (e *ends) plausible(u graph.Node) (graph.Node, bool) {
	friends, steps := e.g.Out(u), e.steps
	friends, e.met = friends[:min(len(friends), steps/8)], e.met[:0]
	for i, friend := range friends {
		list := e.g.Out(friend)
		list = list[:min(len(list), steps/(len(friends)-i))] // a hub gets no more than its part
		steps -= len(list)
		for _, v := range list {
			if e.common[v] == 0 {
				e.met = append(e.met, v)
			}
			if e.common[v] >= 0 {
				e.common[v]++
			}
		}
	}
	slices.SortFunc(e.met, func(a, b graph.Node) int { return cmp.Or(cmp.Compare(e.common[b], e.common[a]), cmp.Compare(a, b)) })
	for _, v := range e.met {
		e.common[v] = 0
	}
	if i := slices.IndexFunc(e.met, func(v graph.Node) bool { return e.limits.MayLink(e.g, u, v) }); i >= 0 {
		return e.met[i], true
	}
	return graph.NoNode, false
}
