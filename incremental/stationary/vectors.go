package stationary

import (
	"math"

	"github.com/fairsync/fairsync/graph"
)

// A Vector has a value for each slot of a graph, 0 where it is vacant.
type Vector struct {
	Values []float64
	// Error bounds the L1 error of a distribution, and each entry's otherwise.
	Error float64

	credit float64 // the factor on what was added for leaked walks
}

// Vectors is a snapshot of a [Tracker]. It must not be modified, and is then safe
// for concurrent use.
type Vectors struct {
	// Rank is PageRank, σ. It sums to 1.
	Rank Vector
	// Reach is η for each group that is kept.
	Reach map[graph.Group]Vector
	// Leak is the chance that a node's walk jumps from a dangling node before it
	// restarts. It is empty unless some reach is kept.
	Leak Vector
	// Personal is the personalised vector of each kept source that is in the graph.
	Personal map[string]Vector

	restart float64
	visits  float64 // what Rank was divided by
}

// Rank returns the PageRank of a node of the graph, in constant time.
func (t *Tracker) Rank(u graph.Node) float64 { return t.rank.value(int(u)) / t.rank.total() }

// Snapshot copies out the vectors, in time linear in the number of nodes.
func (t *Tracker) Snapshot() *Vectors {
	g, restart := t.sys.g, t.sys.restart
	out := &Vectors{restart: restart, Reach: map[graph.Group]Vector{}, Personal: map[string]Vector{}}
	out.Rank = Vector{Values: t.rank.values(1), Error: t.rank.bound()}
	for _, x := range out.Rank.Values {
		out.visits += x
	}
	rank, shares := out.Rank.Values, make([]float64, g.Groups())
	for u := range rank {
		if rank[u] != 0 {
			rank[u] /= out.visits
		}
		if group := g.Group(graph.Node(u)); group != graph.NoGroup {
			shares[group] += rank[u]
		}
	}
	if t.survival != nil {
		out.Leak = Vector{Values: t.survival.values(-restart), Error: t.survival.bound()}
		for u := range out.Leak.Values {
			if t.survival.inside(graph.Node(u)) {
				out.Leak.Values[u]++
			}
		}
	}
	for group, v := range t.groups {
		out.Reach[group] = v.credited(shares[group], out.Leak.Values, v.bound()+out.Leak.Error+out.Rank.Error)
	}
	for id, v := range t.sources {
		if v.source != graph.NoNode {
			leak := 1 - restart*v.total()
			out.Personal[id] = v.credited(leak, rank, v.bound()+math.Abs(leak)*out.Rank.Error)
		}
	}
	return out
}

func (v *vector) values(factor float64) []float64 {
	values := make([]float64, len(v.estimate))
	for u := range values {
		values[u] = factor * v.value(u)
	}
	return values
}

// credited returns α·v + credit·with, which accounts for the walks that leak.
func (v *vector) credited(credit float64, with []float64, bound float64) Vector {
	values := v.values(v.restart)
	for u := range values {
		values[u] += credit * with[u]
	}
	return Vector{Values: values, Error: bound, credit: credit}
}

// restore undoes Snapshot for one vector, and reports whether it was there.
func (s *Vectors) restore(v *vector, id string) bool {
	if s == nil {
		return false
	}
	from, with, factor := s.Rank, s.Rank.Values, 1/s.restart
	switch v.role {
	case fromAll:
		factor = s.visits
	case fromSource:
		from = s.Personal[id]
	case toAll:
		from, factor = s.Leak, -factor
	case toGroup:
		from, with = s.Reach[v.group], s.Leak.Values
	}
	for u, x := range from.Values {
		if x -= from.credit * with[u]; v.role == toAll && v.inside(graph.Node(u)) {
			x--
		}
		if v.estimate[u] = factor * x; !v.backward() {
			v.estimate[u] /= v.scale[u]
		}
	}
	return from.Values != nil
}
