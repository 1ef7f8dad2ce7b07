// Package limits tells a recommender which edits its caps and exclusions allow.
package limits

import (
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

const excluded = math.MaxInt32

// Limits follows one set of recommendations as it grows.
type Limits struct {
	directed bool
	mutual   bool // an edge either way rules a link out
	excludes bool // some node is excluded
	most     int32
	uses     []int32
	fixed    map[[2]graph.Node]bool // pairs that an edit linked
	barred   map[[2]graph.Node]bool // pairs that must not be linked
	balls    *balls                 // nil unless hops are limited
}

// New resolves the input's caps and exclusions against its graph.
func New(in algos.Input) *Limits { return resolve(in, in.Graph.Kind().Directed) }

// Undirected does so for a goal that ignores direction. A pair that has an edge or an
// exclusion in one direction gets no link in the other.
func Undirected(in algos.Input) *Limits { return resolve(in, false) }

func resolve(in algos.Input, directed bool) *Limits {
	l := &Limits{
		directed: directed, mutual: directed != in.Graph.Kind().Directed, most: excluded, uses: make([]int32, in.Graph.Slots()),
		fixed: map[[2]graph.Node]bool{}, barred: map[[2]graph.Node]bool{},
	}
	if in.MaxPerNode > 0 {
		l.most = int32(min(in.MaxPerNode, excluded))
	}
	for u := range l.uses {
		if !in.Graph.Has(graph.Node(u)) {
			l.uses[u] = excluded
		}
	}
	for _, r := range in.Taken {
		for _, id := range [2]string{r.Source, r.Target} {
			if u, ok := in.Graph.Find(id); ok {
				l.uses[u]++
			}
		}
	}
	if in.MaxHops > 0 {
		l.balls = &balls{g: in.Graph, hops: in.MaxHops}
	}
	for _, e := range in.Exclude {
		u, ok := in.Graph.Find(e.Source)
		if v, pair := in.Graph.Find(e.Target); ok && pair {
			l.Bar(u, v)
		} else if ok && e.Target == "" {
			l.uses[u], l.excludes = excluded, true
		}
	}
	return l
}

// Clone returns a copy, on which edits can be tried.
func (l *Limits) Clone() *Limits {
	c := *l
	c.uses, c.fixed, c.barred = slices.Clone(l.uses), maps.Clone(l.fixed), maps.Clone(l.barred)
	return &c
}

func (l *Limits) key(u, v graph.Node) [2]graph.Node {
	if !l.directed && v < u {
		u, v = v, u
	}
	return [2]graph.Node{u, v}
}

// Open reports whether u may be the source or target of another edit.
func (l *Limits) Open(u graph.Node) bool { return l.uses[u] < l.most }

// MayLink reports whether an edge from u to v may be added to g, which need not have the earlier edits.
func (l *Limits) MayLink(g *graph.View, u, v graph.Node) bool {
	return u != v && l.Open(u) && l.Open(v) && !l.barred[l.key(u, v)] && (l.uses[u] == 0 || !l.fixed[l.key(u, v)]) &&
		!g.HasEdge(u, v) && (!l.mutual || !g.HasEdge(v, u)) && (l.balls == nil || l.balls.around(u).has(v))
}

// MayUnlink reports whether the edge from u to v may be replaced.
func (l *Limits) MayUnlink(u, v graph.Node) bool {
	// The first test of each pair spares a cache miss, since this runs for every edge.
	return (!l.excludes || l.uses[v] != excluded) && (l.uses[u] == 0 || !l.fixed[l.key(u, v)])
}

// Near returns the nodes within the limit on hops, and false if there is none.
func (l *Limits) Near(u graph.Node) ([]graph.Node, bool) {
	if l.balls == nil {
		return nil, false
	}
	return l.balls.around(u).nodes, true
}

// Kept yields the source, target and replaced node of each link in in.Keep that is allowed
// when its turn comes, while there is room for it.
func (l *Limits) Kept(in algos.Input, room func() bool) iter.Seq[[3]graph.Node] {
	return func(yield func([3]graph.Node) bool) {
		for _, r := range in.Keep {
			u, haveSource := in.Graph.Find(r.Source)
			v, haveTarget := in.Graph.Find(r.Target)
			replaces, possible := graph.NoNode, haveSource && haveTarget && l.MayLink(in.Graph, u, v)
			if possible && r.Replaces != "" {
				replaces, possible = in.Graph.Find(r.Replaces)
				possible = possible && in.Graph.HasEdge(u, replaces) && l.MayUnlink(u, replaces) && !l.barred[l.key(u, replaces)]
			}
			if !room() || possible && !yield([3]graph.Node{u, v, replaces}) {
				return
			}
		}
	}
}

// Bar forbids linking u to v from now on.
func (l *Limits) Bar(u, v graph.Node) { l.barred[l.key(u, v)] = true }

// Use records an edit, so that no later one undoes it. replaces may be NoNode.
func (l *Limits) Use(source, target, replaces graph.Node) {
	l.uses[source]++
	l.uses[target]++
	l.fixed[l.key(source, target)] = true
	if replaces != graph.NoNode {
		l.Bar(source, replaces)
	}
}
