package betweenness

import (
	"math"
	"slices"

	"github.com/fairsync/fairsync/internal/parallel"
	"github.com/fairsync/fairsync/internal/shortest"
)

const (
	// lanes is how many parts sources are split into. It is fixed so that sums are
	// taken in the same order on any machine.
	lanes = 16

	unreachable = math.MaxUint16
	// pairBytes is the memory of one ordered pair's distance and path count.
	pairBytes = 10
	// editsPerRebuild keeps rounding from building up in the scores.
	editsPerRebuild = 100_000
)

// exact keeps true scores. Its tables are built only once edits come a few at a time.
type exact struct {
	*shortest.Links
	scores []float64
	// tabulate says that the tables are allowed, and tabled that they are current.
	tabulate, tabled bool
	inRange          bool
	distance         [][]uint16
	paths            [][]float64

	workers  [lanes]*repairer
	editCost int // a running mean of the steps that one edit takes
	edits    int // since the last rebuild
}

func newExact(l *shortest.Links, tabulate bool) *exact {
	e := &exact{Links: l, tabulate: tabulate}
	e.rebuild(false)
	return e
}

func (e *exact) rebuild(tables bool) {
	var keep func(node, *shortest.Search)
	if tables {
		e.grow()
		keep = func(source node, s *shortest.Search) {
			for v, depth := range s.Depth {
				e.distance[source][v] = uint16(depth) // -1 becomes unreachable
			}
			copy(e.paths[source], s.Paths)
		}
	}
	e.scores, e.inRange = shortest.Brandes(e.Links, keep)
	e.tabled, e.edits = tables && e.inRange, 0
}

// grow makes the tables cover every node, with some to spare. New nodes are isolated.
func (e *exact) grow() {
	n := len(e.Of)
	if e.scores = append(e.scores, make([]float64, n-len(e.scores))...); n <= len(e.distance) {
		return
	}
	size := n + 64
	for u := range size {
		distance, paths := slices.Repeat([]uint16{unreachable}, size), make([]float64, size)
		if distance[u], paths[u] = 0, 1; u == len(e.distance) {
			e.distance, e.paths = append(e.distance, nil), append(e.paths, nil)
		}
		copy(distance, e.distance[u])
		copy(paths, e.paths[u])
		e.distance[u], e.paths[u] = distance, paths
	}
}

// update takes the edits one at a time for as long as that looks cheaper than Brandes.
func (e *exact) update(edits []edit) {
	if e.tabled {
		e.grow()
	}
	e.scores = append(e.scores, make([]float64, len(e.Of)-len(e.scores))...)
	for i, next := range edits {
		// A repair's steps are scattered, and take about four times as long as a search's.
		few := 4*(len(edits)-i)*max(e.editCost, e.Size()) <= len(e.Of)*e.Size() || len(edits) == 1
		if !few || !e.tabled || e.edits >= editsPerRebuild {
			e.Apply(edits[i:]...)
			e.editCost -= e.editCost / 16 // so that one dear edit is not believed for ever
			e.rebuild(few && e.tabulate && e.inRange)
			return
		}
		if e.repair(next); !e.inRange {
			e.Apply(edits[i+1:]...)
			e.rebuild(false)
			return
		}
	}
}

// repair makes one edit. A pair is affected only if one of its nodes is nearer to
// each end of the edge, so the smaller of those two sides supplies the sources.
func (e *exact) repair(change edit) {
	var sides [2][]node
	for s := range node(len(e.Of)) {
		if du, dv := e.distance[change.U][s], e.distance[change.V][s]; du < dv {
			sides[0] = append(sides[0], s)
		} else if dv < du {
			sides[1] = append(sides[1], s)
		}
	}
	sources := sides[0]
	if len(sides[1]) < len(sources) {
		sources, change.U, change.V = sides[1], change.V, change.U
	}
	// The edge is in the lists throughout, and is passed over where it does not count.
	if change.Add {
		e.Apply(change)
	}
	beyond, used := slices.Clone(e.distance[change.V]), min(lanes, 1+len(sources)/32)
	parallel.Each(used, func(lane int) {
		if e.workers[lane] == nil {
			e.workers[lane] = &repairer{exact: e}
		}
		e.workers[lane].run(change, beyond, sources[lane*len(sources)/used:(lane+1)*len(sources)/used])
	})
	steps := 0
	for _, w := range e.workers[:used] {
		for u, gain := range w.gains {
			e.scores[u] += gain
		}
		steps, e.inRange = steps+w.steps, e.inRange && !w.overflowed
	}
	if !change.Add {
		e.Apply(change)
	}
	e.editCost, e.edits = e.editCost+(steps-e.editCost)/8, e.edits+1
}

// values wipes out what rounding leaves of a score that has gone: no true one is below 1/n.
func (e *exact) values() []float64 {
	values := slices.Clone(e.scores)
	for u, score := range values {
		if score < 0.5/float64(len(values)) {
			values[u] = 0
		}
	}
	return values
}
