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

// take returns an allowed far end for u, and records the link.
func (e *ends) take(u graph.Node) (v graph.Node, ok bool) {
	if v, ok = e.plausible(u); !ok {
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
	e.limits.Use(u, v, graph.NoNode)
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
