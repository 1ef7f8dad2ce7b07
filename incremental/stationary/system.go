package stationary

import "github.com/fairsync/fairsync/graph"

// system is the matrix W − (1−α)A that all vectors share, where A holds the edge
// weights and the diagonal W each node's strength, or 1 if it is dangling.
// Working with this in place of I − (1−α)P means that an edge changes two entries
// and not a whole row.
type system struct {
	g       *graph.View
	restart float64   // α
	onward  float64   // 1−α
	scale   []float64 // W
	fan     []float64 // the cost of pushing forward: out-degree, at least 1

	downhill int     // arcs to a lower node, less those to a higher one
	widest   int     // no list has been longer
	heaviest float64 // no entry of W or A has been larger
}

func newSystem(g *graph.View, restart float64) *system {
	s := &system{g: g, restart: restart, onward: 1 - restart, heaviest: 1}
	s.grow()
	for u := range graph.Node(g.Slots()) {
		s.rescale(u)
		s.widest = max(s.widest, len(g.In(u)))
		if g.Kind().Directed {
			for _, v := range g.Out(u) {
				s.downhill += slope(u, v)
			}
		}
	}
	return s
}

func slope(u, v graph.Node) int {
	if v < u {
		return 1
	}
	return -1
}

func (s *system) grow() {
	for len(s.scale) < s.g.Slots() {
		s.scale = append(s.scale, 1)
		if s.g.Kind().Weighted {
			s.fan = append(s.fan, 1)
		}
	}
	if !s.g.Kind().Weighted {
		s.fan = s.scale
	}
}

// rescale reads u's diagonal entry from the graph, and returns the previous one.
func (s *system) rescale(u graph.Node) (old float64) {
	old, degree := s.scale[u], len(s.g.Out(u))
	s.fan[u], s.scale[u] = float64(max(degree, 1)), 1
	if degree > 0 {
		s.scale[u] = s.g.Strength(u)
	}
	s.widest, s.heaviest = max(s.widest, degree), max(s.heaviest, s.scale[u])
	return old
}

// size is the work of one full sweep.
func (s *system) size() int {
	if s.g.Kind().Directed {
		return s.g.Slots() + s.g.Edges()
	}
	return s.g.Slots() + 2*s.g.Edges()
}

// ordered reports whether nearly all arcs point the same way, so that a sweep gains
// most by passing each push on at once.
func (s *system) ordered() bool { return 10*max(s.downhill, -s.downhill) > 9*s.g.Edges() }
