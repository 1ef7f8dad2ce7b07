package betweenness

import (
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/network"
)

type node = graph.Node

// links is the tracker's own undirected copy of the graph. It can lag behind, so
// that a batch's edits can be taken one at a time.
type links struct {
	of   [][]node
	arcs int
}

// edit adds or removes an undirected edge.
type edit struct {
	u, v node
	add  bool
}

func newLinks(g *graph.View) *links {
	l := &links{of: network.Undirected(g)}
	for _, list := range l.of {
		l.arcs += len(list)
	}
	return l
}

// size is the work of one search of the whole graph.
func (l *links) size() int { return len(l.of) + l.arcs }

func (l *links) has(u, v node) bool {
	if len(l.of[v]) < len(l.of[u]) {
		u, v = v, u
	}
	return slices.Contains(l.of[u], v)
}

// pending returns the edits that bring the copy up to g. Changes that cancel out
// leave none.
func (l *links) pending(g *graph.View, changes []graph.Change) (edits []edit) {
	l.of = append(l.of, make([][]node, g.Slots()-len(l.of))...)
	var pairs []uint64
	for _, c := range changes {
		if c.Kind == graph.EdgeAdded || c.Kind == graph.EdgeRemoved {
			pairs = append(pairs, pairKey(c.Source, c.Target))
		}
	}
	slices.Sort(pairs)
	for _, pair := range slices.Compact(pairs) {
		u, v := node(pair>>32), node(uint32(pair))
		if linked := g.HasEdge(u, v) || g.Kind().Directed && g.HasEdge(v, u); linked != l.has(u, v) {
			edits = append(edits, edit{u, v, linked})
		}
	}
	return edits
}

func pairKey(u, v node) uint64 { return uint64(min(u, v))<<32 | uint64(max(u, v)) }

func (l *links) apply(edits ...edit) {
	for _, e := range edits {
		for _, arc := range [2][2]node{{e.u, e.v}, {e.v, e.u}} {
			list := l.of[arc[0]]
			if e.add {
				l.of[arc[0]], l.arcs = append(list, arc[1]), l.arcs+1
			} else {
				list[slices.Index(list, arc[1])] = list[len(list)-1]
				l.of[arc[0]], l.arcs = list[:len(list)-1], l.arcs-1
			}
		}
	}
}
