package bridge

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/graph"
)

// A Measurement has the times that the simple walk takes to leave each group, to six
// digits. It is immutable.
type Measurement struct {
	// Groups has every group with members, by name.
	Groups map[string]Group
	times  []float64
}

// Group describes the walks that start in the largest strongly connected component of
// a group's own subgraph.
type Group struct {
	// Stationary weighs the component's nodes by the stationary vector of a walk on it alone.
	Stationary, Mean, Max float64
	// Nodes is the size of that component.
	Nodes int
	// Reason, if set, says why there are no times.
	Reason string
}

// Measure solves one sparse system for each group, and another in a directed graph.
// earlier may be nil, or a measurement of a snapshot that g descends from, to start from.
func Measure(ctx context.Context, g *graph.View, earlier *Measurement) (*Measurement, error) {
	s, m := newSubgraphs(g, graph.NoGroup), &Measurement{map[string]Group{}, make([]float64, g.Slots())}
	s.earlier = earlier
	for group := range graph.Group(g.Groups()) {
		if len(s.members[group]) == 0 {
			continue
		}
		entry := Group{Nodes: len(s.largest[group])}
		if w, err := s.solve(ctx, Goal{}.withDefaults(), group, graph.NoGroup); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			entry.Reason = err.Error()
		} else {
			entry.Stationary, entry.Mean, entry.Max = floats.Dot(w.stationary, w.times), floats.Dot(w.mean, w.times), w.times[w.furthest(w.times)]
			for row, u := range w.Nodes {
				m.times[u] = w.times[row]
			}
		}
		m.Groups[g.GroupName(group)] = entry
	}
	return m, nil
}

// HittingTime returns the expected steps from u until it leaves its group. It is false
// for a node that no measured walk visits.
func (m *Measurement) HittingTime(u graph.Node) (float64, bool) {
	if u < 0 || int(u) >= len(m.times) {
		return 0, false
	}
	return m.times[u], m.times[u] > 0
}
