package betweenness

import (
	"errors"
	"math"

	"github.com/fairsync/fairsync/internal/shortest"
)

const (
	unreachable = math.MaxUint16
	pairBytes   = 10
)

// tables hold every pair's distance and number of shortest paths, so a link's effect is exact.
type tables struct {
	*shortest.Links
	distance [][]uint16
	paths    [][]float64
	own      *tableTrial
}

func newTables(l *shortest.Links) (*tables, []float64, error) {
	n := len(l.Of)
	t := &tables{Links: l, distance: make([][]uint16, n), paths: make([][]float64, n)}
	values, inRange := shortest.Brandes(l, func(source node, s *shortest.Search) {
		t.distance[source], t.paths[source] = make([]uint16, n), append([]float64{}, s.Paths...)
		for v, depth := range s.Depth {
			t.distance[source][v] = uint16(depth) // −1 becomes unreachable
		}
	})
	if !inRange {
		return nil, nil, errors.New("some pairs have too many shortest paths to count")
	}
	t.own = t.newTableTrial()
	return t, values, nil
}

// A tableTrial finds the effect of a link without changing the tables.
type tableTrial struct {
	*tables
	change []float64
	steps  int

	// The targets that sources[i] is affected for are targets[spans[i][0]:spans[i][1]].
	sources, targets []node
	spans            [][2]int
	seen             []bool
	parts            []float64 // what each node sends over the link, or gets
	demand, flow     []float64
	levels           [][]node
}

func (t *tables) newTableTrial() *tableTrial {
	n := len(t.Of)
	floats := func() []float64 { return make([]float64, n) }
	return &tableTrial{tables: t, change: floats(), parts: floats(), demand: floats(), flow: floats(), seen: make([]bool, n), levels: make([][]node, n+1)}
}

func (t *tables) newTrial() trial {
	r := t.newTableTrial()
	return func(l link) ([]float64, int) {
		r.run(l)
		return r.change, r.steps
	}
}

// run returns the link as it was used: its first end has the fewer nodes nearer to it, and those are the sources.
func (r *tableTrial) run(l link) link {
	balance := 0
	for s, du := range r.distance[l[0]] {
		if dv := r.distance[l[1]][s]; du < dv {
			balance++
		} else if dv < du {
			balance--
		}
	}
	if balance > 0 {
		l = link{l[1], l[0]}
	}
	clear(r.change)
	r.steps = 16 * len(r.Of) // for the passes over all nodes, here and in the Gini
	r.findPairs(l)
	for i, s := range r.sources {
		targets := r.targets[r.spans[i][0]:r.spans[i][1]]
		for _, t := range targets {
			part := 1.0
			if length, paths := r.across(l, s, t); length == int(r.distance[s][t]) {
				part = paths / (paths + r.paths[s][t])
			}
			r.parts[s] += part
			r.parts[t] += part
			r.demand[t] = -part
		}
		r.send(s, targets)
	}
	for side, nodes := range [2][]node{r.sources, r.targets[r.spans[0][0]:r.spans[0][1]]} {
		for _, w := range nodes {
			if r.demand[w], r.parts[w], r.seen[w] = r.parts[w], 0, false; w != l[side] {
				r.change[l[side]] += r.demand[w]
			}
		}
		r.send(l[side], nodes)
	}
	return l
}

// across returns the length and the number of the paths from s to t over the link.
func (t *tables) across(l link, source, target node) (int, float64) {
	return int(t.distance[l[0]][source]) + 1 + int(t.distance[l[1]][target]), t.paths[l[0]][source] * t.paths[l[1]][target]
}

// findPairs walks out from the first end. A source's targets are among those of the node before it.
func (r *tableTrial) findPairs(l link) {
	fromU, fromV := r.distance[l[0]], r.distance[l[1]]
	targets := r.targets[:0]
	for t, d := range fromV {
		if d < fromU[t] {
			targets = append(targets, node(t))
		}
	}
	r.sources, r.spans = append(r.sources[:0], l[0]), append(r.spans[:0], [2]int{0, len(targets)})
	for i := 0; i < len(r.sources); i++ {
		before, span := r.sources[i], r.spans[i]
		for _, s := range r.Of[before] {
			if fromU[s] != fromU[before]+1 || fromU[s] >= fromV[s] || r.seen[s] {
				continue
			}
			first, lead, direct := len(targets), int(fromU[s])+1, r.distance[s]
			for _, t := range targets[span[0]:span[1]] {
				if lead+int(fromV[t]) <= int(direct[t]) {
					targets = append(targets, t)
				}
			}
			r.seen[s], r.sources, r.spans = true, append(r.sources, s), append(r.spans, [2]int{first, len(targets)})
			r.steps += span[1] - span[0]
		}
	}
	r.targets = targets
}

// send takes the nodes' demands back to a root, and credits the nodes in between.
func (r *tableTrial) send(root node, nodes []node) {
	distance, paths, demand, flow, deepest := r.distance[root], r.paths[root], r.demand, r.flow, 0
	for _, w := range nodes {
		if d := int(distance[w]); d > 1 && d != unreachable {
			r.levels[d], deepest = append(r.levels[d], w), max(deepest, d)
		} else {
			demand[w] = 0
		}
	}
	for d := deepest; d > 0; d-- {
		nearer := r.levels[d-1]
		for _, w := range r.levels[d] {
			perPath, left := (flow[w]+demand[w])/paths[w], paths[w]
			if r.change[w], flow[w], demand[w] = r.change[w]+flow[w], 0, 0; d == 1 {
				continue
			}
			r.steps += 4 + len(r.Of[w])
			for _, p := range r.Of[w] {
				if int(distance[p]) != d-1 {
					continue
				}
				if flow[p] == 0 && demand[p] == 0 {
					nearer = append(nearer, p)
				}
				flow[p] += perPath * paths[p]
				// Small counts are exact, so they tell when the rest of the list can be skipped.
				if left -= paths[p]; left == 0 && paths[w] < 1<<53 {
					break
				}
			}
		}
		r.levels[d], r.levels[d-1] = r.levels[d][:0], nearer
	}
}

func (t *tables) add(l link, s *scores) (gain, halfWidth float64) {
	r := t.own
	l = r.run(l)
	if gain = s.gain(r.change, make([]float64, len(s.rising))); !(gain > leastGain) {
		return 0, 0
	}
	// Only pairs with a node on each side change, and across reads none of those.
	for i, source := range r.sources {
		for _, target := range r.targets[r.spans[i][0]:r.spans[i][1]] {
			length, paths := t.across(l, source, target)
			if length == int(t.distance[source][target]) {
				paths += t.paths[source][target]
			}
			t.distance[source][target], t.distance[target][source] = uint16(length), uint16(length)
			t.paths[source][target], t.paths[target][source] = paths, paths
		}
	}
	t.Apply(shortest.Edit{U: l[0], V: l[1], Add: true})
	s.shift(r.change)
	return gain, 0
}
