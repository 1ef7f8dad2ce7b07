package bridge

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/chain"
)

const (
	// onward is the chance that the PageRank walk does not restart.
	onward = 0.85
	// tight is the tolerance of what is reported, and loose of what guides a search.
	tight, loose = 1e-9, 1e-6
	// relativeError is what a figure is stated to.
	relativeError = 1e-7
)

// A walk goes from one group to its exits. Its slices have an entry for each row of the chain.
type walk struct {
	*chain.Chain
	g        *graph.View
	goal     Goal
	from, to graph.Group

	starts           []int32 // the rows that the mean and the maximum are taken over
	stationary, mean []float64
	times            []float64
}

func (w *walk) isExit(u graph.Node) bool {
	if w.to == graph.NoGroup {
		return w.g.Group(u) != w.from
	}
	return w.g.Group(u) == w.to
}

func (w *walk) value(times []float64) float64 {
	switch w.goal.Objective {
	case "mean":
		return floats.Dot(w.mean, times)
	case "max":
		return times[w.furthest(times)]
	}
	return floats.Dot(w.stationary, times)
}

func (w *walk) furthest(times []float64) int32 {
	best := w.starts[0]
	for _, row := range w.starts {
		if times[row] > times[best] {
			best = row
		}
	}
	return best
}

// solveTimes brings times from a guess to the hitting times of a chain.
func solveTimes(ctx context.Context, c *chain.Chain, times []float64) error {
	strengths := make([]float64, len(times))
	for row := range strengths {
		strengths[row] = c.Strength(row)
	}
	return c.Solve(ctx, times, strengths, tight)
}

// reachable lists the nodes that a walk can visit before it ends.
func (s *subgraphs) reachable(w *walk, starts []graph.Node) []graph.Node {
	if w.to == graph.NoGroup && (!s.g.Kind().Directed || len(starts) == len(s.members[w.from])) {
		return starts
	}
	nodes := slices.Clone(starts)
	for _, u := range nodes {
		s.seen[u] = w.from + 1
	}
	for head := 0; head < len(nodes); head++ {
		for _, v := range s.g.Out(nodes[head]) {
			if s.seen[v] != w.from+1 && !w.isExit(v) {
				s.seen[v], nodes = w.from+1, append(nodes, v)
			}
		}
	}
	return nodes
}

// solve returns a group's walk with its hitting times, or why it has none.
func (s *subgraphs) solve(ctx context.Context, goal Goal, from, to graph.Group) (w *walk, err error) {
	w = &walk{g: s.g, goal: goal, from: from, to: to}
	simple, starts, chance := goal.Walk == "simple", s.largest[from], 1.0
	var stationary, restarts []float64
	if simple {
		stationary, err = s.simpleStationary(ctx, from)
	} else {
		starts, chance, restarts = s.members[from], onward, s.personalization(from, goal.Personalization)
		stationary, err = s.rankStationary(ctx, from, restarts)
	}
	w.Chain = chain.New(s.g, s.reachable(w, starts), s.rows, chance, w.isExit)
	switch {
	case w.Stuck == len(w.Nodes) && (!simple || len(starts) == len(s.members[from])):
		return nil, errors.New("no walk arrives, since no path leads out to where walks end")
	case w.Stuck > 0 && simple:
		return nil, fmt.Errorf("the simple walk may never arrive: %d of the nodes that it visits have no way out; try the pagerank walk", w.Stuck)
	case err != nil:
		return nil, err
	}
	byRow := func(values []float64) []float64 {
		placed := make([]float64, len(w.Nodes))
		for i, u := range starts {
			placed[s.rows[u]] = values[i]
		}
		return placed
	}
	w.stationary, w.mean = byRow(stationary), byRow(slices.Repeat([]float64{1 / float64(len(starts))}, len(starts)))
	if !simple {
		w.Restart, w.Jump = byRow(restarts), w.mean
	}
	for _, u := range starts {
		w.starts = append(w.starts, s.rows[u])
	}
	w.times = make([]float64, len(w.Nodes))
	for row := 0; row < len(w.times) && s.earlier != nil; row++ {
		w.times[row], _ = s.earlier.HittingTime(w.Nodes[row])
	}
	return w, solveTimes(ctx, w.Chain, w.times)
}
