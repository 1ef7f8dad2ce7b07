package shortest

import (
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/internal/parallel"
)

// lanes is how many parts sources are split into. It is fixed so that sums are
// taken in the same order on any machine.
const lanes = 16

// MaxPaths is the path count above which a search is repeated with logarithms. A
// chain of a thousand diamonds has more shortest paths than a float64 can hold.
const MaxPaths = 1e150

// A Search is a breadth-first search from one source that counts shortest paths.
type Search struct {
	Depth []int32 // -1 if not reached
	Paths []float64
	Order []node

	logarithms bool // Paths holds them
	owed       []float64
	// The arcs of shortest paths out of Order[i] are next[ends[i]:ends[i+1]].
	next []node
	ends []int
}

// NewSearch serves for as long as l has the same nodes.
func NewSearch(l *Links) *Search {
	n := len(l.Of)
	s := &Search{Depth: make([]int32, n), Paths: make([]float64, n), owed: make([]float64, n)}
	for u := range s.Depth {
		s.Depth[u] = -1
	}
	return s
}

// Run reports whether the path counts stayed in range. If not, Paths has their logarithms.
func (s *Search) Run(l *Links, source node) bool {
	if len(s.next) <= l.Arcs/2 {
		s.next = make([]node, l.Arcs/2+64)
	}
	depth, paths, next := s.Depth, s.Paths, s.next
	for _, u := range s.Order {
		depth[u], paths[u] = -1, 0
	}
	s.Order, s.ends = append(s.Order[:0], source), append(s.ends[:0], 0)
	order, ends, arcs, inRange := s.Order, s.ends, 0, true
	depth[source], paths[source] = 0, 1
	for head := 0; head < len(order); head++ {
		u, first := order[head], arcs
		further := uint32(depth[u] + 1)
		// As unsigned, "not reached" is further too, so this loop needs no branch.
		for _, v := range l.Of[u] {
			if next[arcs] = v; uint32(depth[v]) >= further {
				arcs++
			}
		}
		for _, v := range next[first:arcs] {
			if paths[v] += paths[u]; depth[v] < 0 {
				depth[v], order = int32(further), append(order, v)
			}
		}
		ends, inRange = append(ends, arcs), inRange && paths[u] <= MaxPaths
	}
	if s.Order, s.ends, s.logarithms = order, ends, !inRange; !inRange {
		s.takeLogarithms()
	}
	return inRange
}

// credit adds each node's share of the source's shortest paths, by Brandes's recursion.
func (s *Search) credit(scores []float64) {
	for i := len(s.Order) - 1; i > 0; i-- {
		u, beyond := s.Order[i], 0.0
		for _, v := range s.next[s.ends[i]:s.ends[i+1]] {
			beyond += s.owed[v]
		}
		scores[u] += s.Paths[u] * beyond
		s.owed[u] = 1/s.Paths[u] + beyond
	}
}

// takeLogarithms counts the paths again.
func (s *Search) takeLogarithms() {
	logs := s.Paths
	for _, u := range s.Order[1:] {
		logs[u] = math.Inf(-1)
	}
	logs[s.Order[0]] = 0
	for i, u := range s.Order {
		for _, v := range s.next[s.ends[i]:s.ends[i+1]] {
			high, low := max(logs[u], logs[v]), min(logs[u], logs[v])
			logs[v] = high + math.Log1p(math.Exp(low-high))
		}
	}
}

// LogPaths returns the logarithm of the number of shortest paths to a node that was reached.
func (s *Search) LogPaths(u node) float64 {
	if s.logarithms {
		return s.Paths[u]
	}
	return math.Log(s.Paths[u])
}

// Send takes each node's demand back to the source, split evenly over its shortest
// paths, and credits the nodes in between with what passes through them.
func (s *Search) Send(demand func(node) float64, credit func(node, float64)) {
	for i := len(s.Order) - 1; i > 0; i-- {
		u, through := s.Order[i], 0.0
		if next := s.next[s.ends[i]:s.ends[i+1]]; s.logarithms {
			for _, v := range next {
				through += math.Exp(s.Paths[u]-s.Paths[v]) * s.owed[v]
			}
			s.owed[u] = through + demand(u)
		} else {
			for _, v := range next {
				through += s.owed[v]
			}
			s.owed[u], through = through+demand(u)/s.Paths[u], through*s.Paths[u]
		}
		if through != 0 {
			credit(u, through)
		}
	}
}

// Only is a demand of 1 at one node.
func Only(target node) func(node) float64 {
	return func(u node) float64 {
		if u == target {
			return 1
		}
		return 0
	}
}

// Brandes returns exact scores, and whether all path counts were in range. If
// keep is set, it is called with each source's finished search.
func Brandes(l *Links, keep func(source node, s *Search)) (scores []float64, inRange bool) {
	var parts [lanes][]float64
	var overflowed atomic.Bool
	parallel.Each(lanes, func(lane int) {
		s, part := NewSearch(l), make([]float64, len(l.Of))
		for source := node(lane); int(source) < len(l.Of); source += lanes {
			if !s.Run(l, source) {
				overflowed.Store(true)
				s.Send(func(node) float64 { return 1 }, func(u node, share float64) { part[u] += share })
				continue
			}
			if s.credit(part); keep != nil {
				keep(source, s)
			}
		}
		parts[lane] = part
	})
	scores = make([]float64, len(l.Of))
	for _, part := range parts {
		floats.AddScaled(scores, 0.5, part) // each pair was met from both ends
	}
	return scores, !overflowed.Load()
}
