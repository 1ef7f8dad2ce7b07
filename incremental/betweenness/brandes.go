package betweenness

import (
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/internal/parallel"
)

// lanes is how many parts sources are split into. It is fixed so that sums are
// taken in the same order on any machine.
const lanes = 16

// maxPaths is the path count above which a search is repeated with logarithms. A
// chain of a thousand diamonds has more shortest paths than a float64 can hold.
const maxPaths = 1e150

// search is a breadth-first search from one source that counts shortest paths.
type search struct {
	depth []int32 // -1 if not reached
	paths []float64
	owed  []float64
	order []node
	// The arcs of shortest paths out of order[i] are next[ends[i]:ends[i+1]].
	next []node
	ends []int
}

func newSearch(l *links) *search {
	n := len(l.of)
	s := &search{depth: make([]int32, n), paths: make([]float64, n), owed: make([]float64, n), next: make([]node, l.arcs/2+1)}
	for u := range s.depth {
		s.depth[u] = -1
	}
	return s
}

// run reports whether the path counts stayed in range.
func (s *search) run(l *links, source node) bool {
	depth, paths, next := s.depth, s.paths, s.next
	for _, u := range s.order {
		depth[u], paths[u] = -1, 0
	}
	s.order, s.ends = append(s.order[:0], source), append(s.ends[:0], 0)
	order, ends, arcs, inRange := s.order, s.ends, 0, true
	depth[source], paths[source] = 0, 1
	for head := 0; head < len(order); head++ {
		u, first := order[head], arcs
		further := uint32(depth[u] + 1)
		// As unsigned, "not reached" is further too, so this loop needs no branch.
		for _, v := range l.of[u] {
			if next[arcs] = v; uint32(depth[v]) >= further {
				arcs++
			}
		}
		for _, v := range next[first:arcs] {
			if paths[v] += paths[u]; depth[v] < 0 {
				depth[v], order = int32(further), append(order, v)
			}
		}
		ends, inRange = append(ends, arcs), inRange && paths[u] <= maxPaths
	}
	s.order, s.ends = order, ends
	return inRange
}

// credit adds each node's share of the source's shortest paths, by Brandes's recursion.
func (s *search) credit(scores []float64) {
	for i := len(s.order) - 1; i > 0; i-- {
		u, beyond := s.order[i], 0.0
		for _, v := range s.next[s.ends[i]:s.ends[i+1]] {
			beyond += s.owed[v]
		}
		scores[u] += s.paths[u] * beyond
		s.owed[u] = 1/s.paths[u] + beyond
	}
}

// creditSlowly is credit with logarithms of path counts, for the paths to one target
// or, if that is negative, to all.
func (s *search) creditSlowly(target node, credit func(node, float64)) {
	logs := s.paths
	for _, u := range s.order[1:] {
		logs[u] = math.Inf(-1)
	}
	logs[s.order[0]] = 0
	for i, u := range s.order {
		for _, v := range s.next[s.ends[i]:s.ends[i+1]] {
			high, low := max(logs[u], logs[v]), min(logs[u], logs[v])
			logs[v] = high + math.Log1p(math.Exp(low-high))
		}
	}
	for i := len(s.order) - 1; i > 0; i-- {
		u, through := s.order[i], 0.0
		for _, v := range s.next[s.ends[i]:s.ends[i+1]] {
			through += math.Exp(logs[u]-logs[v]) * s.owed[v]
		}
		if through > 0 {
			credit(u, through)
		}
		if s.owed[u] = through; target < 0 || u == target {
			s.owed[u]++
		}
	}
}

// brandes returns exact scores, and whether all path counts were in range. If
// keep is set, it is called with each source's finished search.
func brandes(l *links, keep func(source node, s *search)) (scores []float64, inRange bool) {
	var parts [lanes][]float64
	var overflowed atomic.Bool
	parallel.Each(lanes, func(lane int) {
		s, part := newSearch(l), make([]float64, len(l.of))
		for source := node(lane); int(source) < len(l.of); source += lanes {
			if !s.run(l, source) {
				overflowed.Store(true)
				s.creditSlowly(-1, func(u node, share float64) { part[u] += share })
				continue
			}
			if s.credit(part); keep != nil {
				keep(source, s)
			}
		}
		parts[lane] = part
	})
	scores = make([]float64, len(l.of))
	for _, part := range parts {
		floats.AddScaled(scores, 0.5, part) // each pair was met from both ends
	}
	return scores, !overflowed.Load()
}
