package graph

import (
	"fmt"
	"strings"
)

// A Graph is a mutable graph. It is not safe for concurrent use: other
// goroutines read its snapshots.
//
// An edit takes constant time, amortised, at any degree. The exception is the
// first removal at a node after a snapshot, which copies that node's list.
type Graph struct {
	View
	vacant   []Node
	groupsBy map[string]Group
	hubSums  map[Node]runningSum
	repeats  [][2]Node
}

// New returns an empty graph.
func New(kind Kind) *Graph {
	g := &Graph{View: View{kind: kind, out: &adjacency{weighted: kind.Weighted}}}
	g.in = g.out
	if kind.Directed {
		g.in = &adjacency{weighted: kind.Weighted}
	}
	g.groupsBy, g.hubSums = map[string]Group{}, map[Node]runningSum{}
	return g
}

// Snapshot returns an immutable view of the graph as it is now. It copies about
// one pointer for every hundred nodes, and no edges.
func (g *Graph) Snapshot() *View {
	g.out.epoch++
	g.in.epoch = g.out.epoch
	view := g.share()
	return &view
}

// TakeRepeats returns the ends of each edge of the load that was merged into an earlier
// one, and forgets them. They are meaningful until a node is removed.
func (g *Graph) TakeRepeats() (repeats [][2]Node) {
	repeats, g.repeats = g.repeats, nil
	return repeats
}

// Fork returns a graph that starts as the snapshot v and is edited apart from
// it. For the live view of a Graph, take a Snapshot first.
func (v *View) Fork() *Graph {
	g := New(v.kind)
	g.View = v.share()
	g.out.fork(g.slots)
	if g.kind.Directed {
		g.in.fork(g.slots)
	}
	for i, name := range g.names {
		g.groupsBy[name] = Group(i)
	}
	return g
}

// Apply carries out an event, and appends what it changed to log. An event that
// is not valid is an error and changes nothing. Versions, relationships and dismissals
// are the caller's concern: Apply ignores them.
func (g *Graph) Apply(log []Change, e Event) ([]Change, error) {
	if err := e.Validate(); err != nil {
		return log, fmt.Errorf("%s event: %w", e.Op, err)
	}
	switch e.Op {
	case Add:
		u, v := g.ensure(&log, e.Source), g.ensure(&log, e.Target)
		g.link(&log, u, v, e.Weight)
	case Remove:
		u, haveSource := g.Find(e.Source)
		v, haveTarget := g.Find(e.Target)
		if haveSource && haveTarget {
			g.unlink(&log, u, v)
		}
	case SetNode:
		if err := g.roomFor(e.Group); err != nil && e.SetsGroup {
			return log, err
		}
		if u := g.ensure(&log, e.Source); e.SetsGroup {
			g.regroup(&log, u, g.groupNamed(e.Group))
		}
	case RemoveNode:
		if u, ok := g.Find(e.Source); ok {
			g.removeNode(&log, u)
		}
	case Dismiss:
	}
	return log, nil
}

// record appends to a log, unless there is none.
func record(log *[]Change, c Change) {
	if log != nil {
		*log = append(*log, c)
	}
}

func (g *Graph) ensure(log *[]Change, id string) Node {
	u, ok := g.Find(id)
	if ok {
		return u
	}
	if last := len(g.vacant) - 1; last >= 0 {
		u, g.vacant = g.vacant[last], g.vacant[:last]
	} else {
		u = Node(g.slots)
		g.slots++
		g.out.grow(g.slots)
		g.in.grow(g.slots)
		g.group.grow(g.slots)
		if g.kind.Weighted {
			g.strength.grow(g.slots)
		}
	}
	g.ids.insert(id, u)
	*g.group.edit(int(u)) = NoGroup
	record(log, Change{Kind: NodeAdded, Source: u})
	return u
}

func (g *Graph) removeNode(log *[]Change, u Node) {
	for out := g.Out(u); len(out) > 0; out = g.Out(u) {
		g.unlink(log, u, out[len(out)-1])
	}
	for in := g.In(u); len(in) > 0; in = g.In(u) {
		g.unlink(log, in[len(in)-1], u)
	}
	g.regroup(log, u, NoGroup)
	g.ids.remove(u)
	g.vacant = append(g.vacant, u)
	record(log, Change{Kind: NodeRemoved, Source: u})
}

func (g *Graph) roomFor(group string) error {
	if _, known := g.groupsBy[group]; !known && group != "" && len(g.names) >= maxGroups {
		return fmt.Errorf("a new group is over the limit of %d group names; is that really the group?", maxGroups)
	}
	return nil
}

func (g *Graph) groupNamed(name string) Group {
	if name == "" {
		return NoGroup
	}
	group, ok := g.groupsBy[name]
	if !ok {
		group, name = Group(len(g.names)), strings.Clone(name)
		g.groupsBy[name] = group
		g.names, g.sizes = append(g.names, name), append(g.sizes, 0)
	}
	return group
}

func (g *Graph) regroup(log *[]Change, u Node, group Group) {
	old := g.Group(u)
	if old == group {
		return
	}
	if old != NoGroup {
		g.sizes[old]--
	}
	if group != NoGroup {
		g.sizes[group]++
	}
	*g.group.edit(int(u)) = group
	record(log, Change{Kind: GroupChanged, Source: u, OldGroup: old, Group: group})
}

// link adds an edge or sets its weight. A weight of 0 means that none was given.
func (g *Graph) link(log *[]Change, u, v Node, weight float64) {
	if u == v {
		g.dropped.SelfLoops++
		return
	}
	given := g.kind.Weighted && weight != 0
	if !given {
		weight = 1
	}
	change := Change{Kind: EdgeAdded, Source: u, Target: v, Delta: weight}
	if i := g.out.position(u, v); i < 0 {
		g.out.add(u, v, weight)
		g.in.add(v, u, weight)
		g.edges++
	} else {
		change.Kind, change.Delta = WeightChanged, weight-g.out.weightAt(u, i)
		if !given || change.Delta == 0 {
			return
		}
		g.out.setWeightAt(u, i, weight)
		g.in.setWeightAt(v, g.in.position(v, u), weight)
	}
	g.reweigh(change)
	record(log, change)
}

func (g *Graph) unlink(log *[]Change, u, v Node) {
	i := g.out.position(u, v)
	if i < 0 {
		return
	}
	change := Change{Kind: EdgeRemoved, Source: u, Target: v, Delta: -g.out.weightAt(u, i)}
	g.out.removeAt(u, i)
	g.in.removeAt(v, g.in.position(v, u))
	g.edges--
	g.reweigh(change)
	record(log, change)
}
