package engine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/state"
)

type pair struct{ source, target string }

type edgeVersion struct {
	version int64
	removal int64 // 0 while the edge exists
}

type removal struct {
	pair
	number int64
}

// versions remembers the last version of each edge that has had one. The horizon
// is a count of removals and not a time, so that a replay decides the same way.
type versions struct {
	directed bool
	horizon  int
	last     map[pair]edgeVersion
	removals []removal // oldest first
	removed  int64
}

func newVersions(directed bool, horizon int, saved []state.Version) *versions {
	v := &versions{directed: directed, horizon: horizon, last: map[pair]edgeVersion{}}
	for _, s := range saved {
		p := pair{s.Source, s.Target}
		if v.last[p] = (edgeVersion{s.Version, s.Removal}); s.Removal > 0 {
			v.removals, v.removed = append(v.removals, removal{p, s.Removal}), max(v.removed, s.Removal)
		}
	}
	slices.SortFunc(v.removals, func(a, b removal) int { return cmp.Compare(a.number, b.number) })
	return v
}

func (v *versions) list() []state.Version {
	all := make([]state.Version, 0, len(v.last))
	for p, last := range v.last {
		all = append(all, state.Version{Source: p.source, Target: p.target, Version: last.version, Removal: last.removal})
	}
	return all
}

func (v *versions) pair(source, target string) pair {
	if !v.directed && target < source {
		return pair{target, source}
	}
	return pair{source, target}
}

// admit reports whether an event is to be applied to g, and notes it if so.
func (v *versions) admit(g *graph.View, e *graph.Event) bool {
	switch {
	case len(v.last) == 0 && !e.Versioned:
	case e.Op == graph.RemoveNode:
		if u, ok := g.Find(e.Source); ok {
			for _, target := range g.Out(u) {
				v.admit(g, &graph.Event{Op: graph.Remove, Source: e.Source, Target: g.ID(target)})
			}
			for _, source := range g.In(u) {
				v.admit(g, &graph.Event{Op: graph.Remove, Source: g.ID(source), Target: e.Source})
			}
		}
	case e.Op == graph.Add || e.Op == graph.Remove:
		p := v.pair(e.Source, e.Target)
		last, known := v.last[p]
		if known && e.Versioned && e.Version <= last.version {
			return false
		}
		if e.Versioned {
			last.version = e.Version
		}
		if known || e.Versioned {
			v.note(pair{strings.Clone(p.source), strings.Clone(p.target)}, last, e.Op == graph.Remove)
		}
	}
	return true
}

func (v *versions) note(p pair, last edgeVersion, removed bool) {
	if !removed {
		last.removal = 0
	} else if last.removal == 0 {
		v.removed++
		last.removal, v.removals = v.removed, append(v.removals, removal{p, v.removed})
	}
	v.last[p] = last
	for len(v.removals) > 0 && v.removals[0].number <= v.removed-int64(v.horizon) {
		if oldest := v.removals[0]; v.last[oldest.pair].removal == oldest.number {
			delete(v.last, oldest.pair)
		}
		v.removals = v.removals[1:]
	}
}
