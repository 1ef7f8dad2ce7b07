package neo4j

import (
	"cmp"

	"github.com/fairsync/fairsync/graph"
)

// A step is a statement about one row, and its rows.
type step struct {
	cypher string
	rows   []any
}

// net is what a batch comes to for one edge or node.
type net struct {
	graph.Event      // the last that counts
	cleared     bool // an earlier one removed the edge
	made        int  // the place of the last that made the nodes exist, from 1
	place       int
}

func (m *Mirror) stored(id string) any {
	if n, ok := asInteger(id); ok && m.integers {
		return n
	}
	return id
}

// reduce leaves one entry for each edge and node, and returns where each node was last removed.
func (m *Mirror) reduce(events []graph.Event) (nets []net, removedAt map[string]int) {
	index, removedAt := make(map[[2]string]int, len(events)), map[string]int{}
	for i, e := range events {
		key := [2]string{e.Source, e.Target}
		switch {
		case e.Op == graph.Dismiss || e.Op == graph.Remove && e.Source == e.Target:
			continue
		case e.Op == graph.RemoveNode:
			removedAt[e.Source] = i + 1
			continue
		case e.Source == e.Target: // a self-loop only makes its node
			e, key[1] = graph.Event{Op: graph.SetNode, Source: e.Source}, ""
		case e.Op != graph.SetNode && !m.directed && e.Target < e.Source:
			key = [2]string{e.Target, e.Source}
		}
		at, known := index[key]
		if !known {
			at, index[key], nets = len(nets), len(nets), append(nets, net{})
		}
		n := &nets[at]
		if n.place > max(removedAt[e.Source], removedAt[e.Target]) && n.Op == e.Op { // it adds to the last, which still holds
			e.Source, e.Target, e.Weight = n.Source, n.Target, cmp.Or(e.Weight, n.Weight)
			if !e.SetsGroup {
				e.SetsGroup, e.Group = n.SetsGroup, n.Group
			}
		}
		if n.Event, n.place, n.cleared = e, i+1, n.cleared || e.Op == graph.Remove; e.Op != graph.Remove {
			n.made = i + 1
		}
	}
	return nets, removedAt
}

// steps turns events into a few statements with the same effect.
func (m *Mirror) steps(events []graph.Event) []step {
	arrow := map[bool]string{true: "->", false: "-"}[m.directed]
	ends := "MATCH (a:<label> {<id>: row[0]}) MATCH (b:<label> {<id>: row[1]}) WITH row, a, b "
	const dropNodes, makeNodes, setGroups, dropEdges, makeEdges, setWeights, dismiss = 0, 1, 2, 3, 4, 5, 6
	steps := []step{
		dropNodes: {cypher: "MATCH (n:<label> {<id>: row}) DETACH DELETE n"},
		makeNodes: {cypher: "MERGE (:<label> {<id>: row})"},
		setGroups: {cypher: "MATCH (n:<label> {<id>: row[0]}) SET n.<group> = row[1]"},
		dropEdges: {cypher: ends + "MATCH (a)-[r:<type>]" + arrow + "(b) DELETE r"},
		makeEdges: {cypher: ends + "MERGE (a)-[:<type>]" + arrow + "(b)"},
		// Parallel relationships add up, so each gets its part.
		setWeights: {cypher: ends + "MATCH (a)-[r:<type>]" + arrow + "(b) WITH row, collect(r) AS rs FOREACH (r IN rs | SET r.<weight> = row[2] / size(rs))"},
		dismiss:    {cypher: mergeDismissal},
	}
	add := func(step int, row any) { steps[step].rows = append(steps[step].rows, row) }
	nets, removedAt := m.reduce(events)
	for id := range removedAt {
		add(dropNodes, m.stored(id))
	}
	made := map[string]bool{"": true}
	for _, n := range nets {
		for _, id := range [2]string{n.Source, n.Target} {
			if n.made > removedAt[id] && !made[id] {
				made[id] = true
				add(makeNodes, m.stored(id))
			}
		}
		if n.place < max(removedAt[n.Source], removedAt[n.Target]) {
			continue
		}
		row := []any{m.stored(n.Source), nil}
		if n.Op == graph.SetNode {
			if n.Group != "" {
				row[1] = n.Group
			}
			if n.SetsGroup {
				add(setGroups, row)
			}
			continue
		}
		if row[1] = m.stored(n.Target); n.cleared {
			add(dropEdges, row)
		}
		if n.Op == graph.Add {
			if add(makeEdges, row); n.Weight != 0 && m.db.schema.Weight != "" {
				add(setWeights, []any{row[0], row[1], n.Weight})
			}
		}
	}
	for _, e := range events {
		if e.Op == graph.Dismiss {
			add(dismiss, []any{e.Source, e.Target})
		}
	}
	return steps
}
