package graph

import (
	"iter"
	"slices"
)

// A Node is a position in a graph, from 0 up to [View.Slots]. A removed node's
// position is given to a later one, so only ids are stable over time.
type Node int32

// A Group is a position in the graph's list of group names, from 0 up to
// [View.Groups]. It keeps its name for the life of the graph.
type Group int32

// Values that stand for no node and for no group.
const (
	NoNode  Node  = -1
	NoGroup Group = -1
)

// Kind says how a graph treats its edges.
type Kind struct {
	Directed bool
	Weighted bool // if false, weights are ignored and every edge weighs 1
}

// A View reads a graph. One from [Graph.Snapshot] never changes and is safe for
// concurrent use; the one embedded in a [Graph] is for that graph's writer.
// Slices that a View returns must not be modified.
type View struct {
	kind     Kind
	slots    int
	edges    int
	dropped  Dropped
	ids      idTable
	out, in  *adjacency     // one and the same in an undirected graph
	strength paged[float64] // of weighted graphs only
	group    paged[Group]
	names    []string // of groups; only ever appended to
	sizes    []int
}

// Dropped counts input that did not become an edge of its own.
type Dropped struct {
	SelfLoops int // in the load and in events
	Parallel  int // edges of the load that were merged into an earlier one
}

// Kind returns how the graph treats its edges.
func (v *View) Kind() Kind { return v.kind }

// Nodes returns the number of nodes.
func (v *View) Nodes() int { return v.ids.count }

// Edges returns the number of edges. An undirected edge counts once.
func (v *View) Edges() int { return v.edges }

// Dropped returns the counts of self-loops and parallel edges.
func (v *View) Dropped() Dropped { return v.dropped }

// Slots returns the length of an array indexed by Node. It never falls. A vacant
// slot has no id, group or edges.
func (v *View) Slots() int { return v.slots }

// Has reports whether a node occupies slot u.
func (v *View) Has(u Node) bool { return u >= 0 && int(u) < v.slots && v.ID(u) != "" }

// All yields every node in order.
func (v *View) All() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for u := range Node(v.slots) {
			if v.ID(u) != "" && !yield(u) {
				return
			}
		}
	}
}

// ID returns u's id.
func (v *View) ID(u Node) string { return v.ids.names.at(int(u)) }

// Find returns the node with an id.
func (v *View) Find(id string) (Node, bool) { return v.ids.find(id) }

// Out returns the nodes that u points to, or its neighbours if undirected.
func (v *View) Out(u Node) []Node { return v.out.lists.at(int(u)) }

// In returns the nodes that point to u, or its neighbours if undirected.
func (v *View) In(u Node) []Node { return v.in.lists.at(int(u)) }

// OutWeights returns the weights that go with Out(u), or nil if unweighted.
func (v *View) OutWeights(u Node) []float64 {
	if !v.kind.Weighted {
		return nil
	}
	return v.out.weights.at(int(u))
}

// InWeights returns the weights that go with In(u), or nil if unweighted.
func (v *View) InWeights(u Node) []float64 {
	if !v.kind.Weighted {
		return nil
	}
	return v.in.weights.at(int(u))
}

// Strength returns the total weight of u's out-edges.
func (v *View) Strength(u Node) float64 {
	if v.kind.Weighted {
		return v.strength.at(int(u))
	}
	return float64(len(v.Out(u)))
}

// HasEdge reports whether an edge runs from source to target. It scans the
// shorter of their two lists.
func (v *View) HasEdge(source, target Node) bool {
	out, in := v.Out(source), v.In(target)
	if len(out) <= len(in) {
		return slices.Contains(out, target)
	}
	return slices.Contains(in, source)
}

// EdgeWeight returns the weight of the edge between two ids: 1 if the graph is
// unweighted, and 0 if there is no such edge.
func (v *View) EdgeWeight(source, target string) float64 {
	from, haveSource := v.Find(source)
	to, haveTarget := v.Find(target)
	switch {
	case !haveSource || !haveTarget || !v.HasEdge(from, to):
		return 0
	case !v.kind.Weighted: // which spares a scan of a hub's list
		return 1
	}
	return v.OutWeights(from)[slices.Index(v.Out(from), to)]
}

// AllEdges yields each edge once; an undirected one from its lower node.
func (v *View) AllEdges() iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for u := range Node(v.slots) {
			for i, target := range v.Out(u) {
				if (v.kind.Directed || u < target) && !yield(Edge{u, target, v.out.weightAt(u, i)}) {
					return
				}
			}
		}
	}
}

// An Edge joins two nodes of a graph.
type Edge struct {
	Source, Target Node
	Weight         float64
}

// Group returns u's group, or NoGroup.
func (v *View) Group(u Node) Group { return v.group.at(int(u)) }

// Groups returns the length of an array indexed by Group. Some may be empty.
func (v *View) Groups() int { return len(v.names) }

// GroupName returns a group's name, or "" for NoGroup.
func (v *View) GroupName(g Group) string {
	if g == NoGroup {
		return ""
	}
	return v.names[g]
}

// GroupSize returns the number of nodes in a group.
func (v *View) GroupSize(g Group) int { return v.sizes[g] }

// FindGroup returns the group with a name, if it has any members.
func (v *View) FindGroup(name string) (Group, bool) {
	if i := slices.Index(v.names, name); i >= 0 && v.sizes[i] > 0 {
		return Group(i), true
	}
	return NoGroup, false
}

// share returns a copy that has all its pages and lists in common with v.
func (v *View) share() View {
	c := *v
	c.ids, c.strength, c.group = v.ids.share(), v.strength.share(), v.group.share()
	c.names, c.sizes = slices.Clip(v.names), slices.Clone(v.sizes)
	c.out = v.out.share()
	c.in = c.out
	if v.kind.Directed {
		c.in = v.in.share()
	}
	return c
}
