// Package ledger remembers what the graph does not: each edge's last version, and the
// parallel relationships that make it up. With that, events may come in any order.
package ledger

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/state"
)

// DefaultHorizon is how many removed edges are remembered.
const DefaultHorizon = 1_000_000

// A pair is an edge, or with no target a node.
type pair struct{ source, target string }

type entry struct {
	version int64
	removal int64 // 0 while the edge exists
	bundle  *state.Bundle
}

type removal struct {
	pair
	number int64
}

// A Ledger has an entry for each edge that has had a version or a named relationship. Its
// horizon is a count of removals and not a time, so that a replay decides the same way.
type Ledger struct {
	// Repeats is from [Repeats], for the graph as it was loaded.
	Repeats []uint64

	directed bool
	horizon  int
	last     map[pair]entry
	removals []removal // oldest first
	removed  int64
	changed  map[pair]bool // nil until Changes is called
}

// New starts from saved entries. Of two for one edge, the later counts.
func New(directed bool, horizon int, saved []state.Version) *Ledger {
	l := &Ledger{directed: directed, horizon: cmp.Or(horizon, DefaultHorizon), last: map[pair]entry{}}
	for _, s := range saved {
		l.last[pair{s.Source, s.Target}] = entry{s.Version, s.Removal, s.Bundle}
	}
	for p, e := range l.last {
		if e.removal > 0 {
			l.removals, l.removed = append(l.removals, removal{p, e.removal}), max(l.removed, e.removal)
		}
	}
	slices.SortFunc(l.removals, func(a, b removal) int { return cmp.Compare(a.number, b.number) })
	l.forget()
	return l
}

func (e entry) saved(p pair) state.Version {
	return state.Version{Source: p.source, Target: p.target, Version: e.version, Removal: e.removal, Bundle: e.bundle}
}

// Len counts the entries.
func (l *Ledger) Len() int { return len(l.last) }

// List returns all entries. A bundle is replaced, never changed, so they can be read at leisure.
func (l *Ledger) List() []state.Version {
	all := make([]state.Version, 0, len(l.last))
	for p, e := range l.last {
		all = append(all, e.saved(p))
	}
	return all
}

// Changes returns the entries that have changed since its last call.
func (l *Ledger) Changes() (changes []state.Version) {
	for p := range l.changed {
		if e, ok := l.last[p]; ok {
			changes = append(changes, e.saved(p))
		}
	}
	l.changed = map[pair]bool{}
	return changes
}

// Carry puts an entry that was saved earlier among the changes, unless a later one has replaced it.
func (l *Ledger) Carry(old state.Version) {
	p := pair{old.Source, old.Target}
	if e, ok := l.last[p]; ok && e.version == old.Version && e.removal == old.Removal {
		l.changed[p] = true
	}
}

func (l *Ledger) pair(source, target string) pair {
	if !l.directed && target < source && target != "" {
		return pair{target, source}
	}
	return pair{source, target}
}

// Admit reports whether an event is to be applied to g, and notes it if so. It turns an
// event about one relationship into what that means for the edge.
func (l *Ledger) Admit(g *graph.View, e *graph.Event) bool {
	switch {
	case e.Op == graph.Dismiss || len(l.last) == 0 && !e.Versioned && e.Relationship == "":
		return true
	case e.Relationship != "":
		return l.admitRelationship(g, e)
	}
	p := l.pair(e.Source, e.Target)
	last, known := l.last[p]
	if known && e.Versioned && e.Version <= last.version {
		return false
	}
	if e.Versioned {
		last.version = e.Version
	}
	if known || e.Versioned {
		last.bundle = override(last.bundle, e)
		l.note(p, last, e.Op == graph.Remove || e.Op == graph.RemoveNode)
	}
	if e.Op == graph.RemoveNode {
		l.removeEdges(g, e.Source)
	}
	return true
}

func (l *Ledger) removeEdges(g *graph.View, id string) {
	if u, ok := g.Find(id); ok {
		for _, target := range g.Out(u) {
			l.Admit(g, &graph.Event{Op: graph.Remove, Source: id, Target: g.ID(target)})
		}
		for _, source := range g.In(u) {
			l.Admit(g, &graph.Event{Op: graph.Remove, Source: g.ID(source), Target: id})
		}
	}
}

func (l *Ledger) admitRelationship(g *graph.View, e *graph.Event) bool {
	for _, end := range [2]string{e.Source, e.Target} { // versions of change capture are in one order with the nodes'
		if node := l.last[pair{end, ""}]; e.Op == graph.Add && e.Versioned && node.removal > 0 && e.Version < node.version {
			return false
		}
	}
	p := l.pair(e.Source, e.Target)
	last, known := l.last[p]
	if !known {
		last.version = math.MinInt64
	}
	if last.bundle == nil {
		last.bundle = l.loaded(g, p)
	}
	bundle, fresh := update(last.bundle, e)
	if !fresh {
		return false
	}
	last.bundle, e.Op, e.Weight = bundle, graph.Add, weight(bundle)
	if e.Weight == 0 {
		e.Op = graph.Remove
	}
	l.note(p, last, e.Op == graph.Remove)
	return true
}

func (l *Ledger) note(p pair, last entry, removed bool) {
	p = pair{strings.Clone(p.source), strings.Clone(p.target)} // or they would hold on to the whole record
	if !removed {
		last.removal = 0
	} else if last.removal == 0 {
		l.removed++
		last.removal, l.removals = l.removed, append(l.removals, removal{p, l.removed})
	}
	if l.last[p] = last; l.changed != nil {
		l.changed[p] = true
	}
	l.forget()
}

func (l *Ledger) forget() {
	for len(l.removals) > 0 && l.removals[0].number <= l.removed-int64(l.horizon) {
		if oldest := l.removals[0]; l.last[oldest.pair].removal == oldest.number {
			delete(l.last, oldest.pair)
		}
		l.removals = l.removals[1:]
	}
}
