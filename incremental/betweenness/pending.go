package betweenness

import (
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/shortest"
)

type (
	node = graph.Node
	edit = shortest.Edit
	pair = shortest.Pair
)

// pending returns the edits that bring the lagging copy up to g. Changes that cancel out
// leave none.
func pending(l *shortest.Links, g *graph.View, changes []graph.Change) (edits []edit) {
	l.Of = append(l.Of, make([][]node, g.Slots()-len(l.Of))...)
	var pairs []uint64
	for _, c := range changes {
		if c.Kind == graph.EdgeAdded || c.Kind == graph.EdgeRemoved {
			pairs = append(pairs, pairKey(c.Source, c.Target))
		}
	}
	slices.Sort(pairs)
	for _, pair := range slices.Compact(pairs) {
		u, v := node(pair>>32), node(uint32(pair))
		if linked := g.HasEdge(u, v) || g.Kind().Directed && g.HasEdge(v, u); linked != l.Has(u, v) {
			edits = append(edits, edit{U: u, V: v, Add: linked})
		}
	}
	return edits
}

func pairKey(u, v node) uint64 { return uint64(min(u, v))<<32 | uint64(max(u, v)) }
