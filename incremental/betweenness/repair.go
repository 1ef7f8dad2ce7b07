package betweenness

import "github.com/fairsync/fairsync/internal/shortest"

// repairer redoes the pairs that an edit of the edge u–v affects, for sources nearer
// to u. For each source it takes back the credit of the affected targets, finds
// their new distances from their unaffected neighbours, and credits them again.
type repairer struct {
	*exact
	edit
	gains      []float64
	steps      int
	overflowed bool

	// Of the source in hand.
	distance []uint16
	paths    []float64
	targets  []node
	affected []bool
	flow     []float64
	levels   [][]node // nodes by distance
}

func (r *repairer) run(change edit, fromV []uint16, sources []node) {
	if n := len(r.Of); len(r.gains) != n {
		r.gains, r.affected, r.flow, r.levels = make([]float64, n), make([]bool, n), make([]float64, n), make([][]node, n+1)
	}
	clear(r.gains)
	r.edit, r.steps, r.overflowed = change, 0, false
	for _, source := range sources {
		r.distance, r.paths = r.exact.distance[source], r.exact.paths[source]
		r.findTargets(fromV)
		r.credit(-1, !r.Add)
		r.measure(r.Add)
		r.credit(+1, r.Add)
		for _, t := range r.targets {
			r.exact.distance[t][source], r.exact.paths[t][source], r.affected[t] = r.distance[t], r.paths[t], false
		}
	}
}

// findTargets lists the nodes that the edge leads to by a shortest path, or would.
func (r *repairer) findTargets(fromV []uint16) {
	viaEdge := int(r.distance[r.U]) + 1
	r.targets, r.affected[r.V] = append(r.targets[:0], r.V), true
	for i := 0; i < len(r.targets); i++ {
		t := r.targets[i]
		r.steps += len(r.Of[t])
		for _, w := range r.Of[t] {
			if viaEdge+int(fromV[w]) <= int(r.distance[w]) && !r.affected[w] {
				r.targets, r.affected[w] = append(r.targets, w), true
			}
		}
	}
}

// neighbours returns w's list, and the one to pass over if the edge does not count.
func (r *repairer) neighbours(w node, withEdge bool) ([]node, node) {
	if r.steps += len(r.Of[w]); w == r.V && !withEdge {
		return r.Of[w], r.U
	}
	return r.Of[w], -1
}

// credit sends one unit from each target back along the shortest paths.
func (r *repairer) credit(sign float64, withEdge bool) {
	deepest := 0
	for _, t := range r.targets {
		if d := int(r.distance[t]); d != unreachable {
			r.levels[d], deepest = append(r.levels[d], t), max(deepest, d)
		}
	}
	for d := deepest; d > 0; d-- {
		for _, w := range r.levels[d] {
			through := r.flow[w]
			if r.gains[w], r.flow[w] = r.gains[w]+sign*through, 0; d == 1 {
				continue
			}
			if r.affected[w] {
				through++
			}
			perPath := through / r.paths[w]
			list, skip := r.neighbours(w, withEdge)
			for _, p := range list {
				if int(r.distance[p]) != d-1 || p == skip {
					continue
				}
				if r.flow[p] == 0 && !r.affected[p] {
					r.levels[d-1] = append(r.levels[d-1], p)
				}
				r.flow[p] += perPath * r.paths[p]
			}
		}
		r.levels[d] = r.levels[d][:0]
	}
}

// measure computes the targets' distances and path counts anew. Nothing is
// subtracted, so the counts cannot drift.
func (r *repairer) measure(withEdge bool) {
	nearest, furthest := unreachable, 0
	for _, t := range r.targets {
		best, paths := unreachable-1, 0.0
		list, skip := r.neighbours(t, withEdge)
		for _, p := range list {
			if d := int(r.distance[p]); d <= best && !r.affected[p] && p != skip {
				if d < best {
					best, paths = d, 0
				}
				paths += r.paths[p]
			}
		}
		if r.distance[t], r.paths[t] = uint16(best+1), paths; best+1 != unreachable {
			r.levels[best+1], nearest, furthest = append(r.levels[best+1], t), min(nearest, best+1), max(furthest, best+1)
		}
	}
	for d := nearest; d <= furthest; d++ {
		for _, t := range r.levels[d] {
			if int(r.distance[t]) != d { // it was found nearer since
				continue
			}
			r.overflowed, r.steps = r.overflowed || r.paths[t] > shortest.MaxPaths, r.steps+len(r.Of[t])
			for _, w := range r.Of[t] {
				if !r.affected[w] || int(r.distance[w]) <= d {
					continue
				}
				if int(r.distance[w]) > d+1 {
					r.distance[w], r.paths[w] = uint16(d+1), 0
					r.levels[d+1], furthest = append(r.levels[d+1], w), max(furthest, d+1)
				}
				r.paths[w] += r.paths[t]
			}
		}
		r.levels[d] = r.levels[d][:0]
	}
}
