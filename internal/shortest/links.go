// Package shortest finds and counts the shortest paths of an undirected graph.
package shortest

import (
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/network"
)

type node = graph.Node

// Links is an undirected copy of a graph, which its owner edits one edge at a time.
type Links struct {
	Of   [][]node
	Arcs int
}

// An Edit adds or removes an undirected edge.
type Edit struct {
	U, V node
	Add  bool
}

// NewLinks has an edge where g has one in either direction.
func NewLinks(g *graph.View) *Links {
	l := &Links{Of: network.Undirected(g)}
	for _, list := range l.Of {
		l.Arcs += len(list)
	}
	return l
}

// Size is the work of one search of the whole graph.
func (l *Links) Size() int { return len(l.Of) + l.Arcs }

// Has reports whether two nodes are linked.
func (l *Links) Has(u, v node) bool {
	if len(l.Of[v]) < len(l.Of[u]) {
		u, v = v, u
	}
	return slices.Contains(l.Of[u], v)
}

// Apply makes edits, each of which must change something.
func (l *Links) Apply(edits ...Edit) {
	for _, e := range edits {
		for _, arc := range [2][2]node{{e.U, e.V}, {e.V, e.U}} {
			list := l.Of[arc[0]]
			if e.Add {
				l.Of[arc[0]], l.Arcs = append(list, arc[1]), l.Arcs+1
			} else {
				list[slices.Index(list, arc[1])] = list[len(list)-1]
				l.Of[arc[0]], l.Arcs = list[:len(list)-1], l.Arcs-1
			}
		}
	}
}
