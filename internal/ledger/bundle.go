package ledger

import (
	"cmp"
	"hash/fnv"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/state"
)

// keptDead is how many deleted relationships of one edge are remembered.
const keptDead = 16

// Repeats takes the parallel edges of a graph that was just loaded, at eight bytes each.
func Repeats(g *graph.Graph) (hashes []uint64) {
	l := Ledger{directed: g.Kind().Directed}
	for _, ends := range g.TakeRepeats() {
		hashes = append(hashes, l.pair(g.ID(ends[0]), g.ID(ends[1])).hash())
	}
	slices.Sort(hashes)
	return hashes
}

// hash is part of the saved state.
func (p pair) hash() uint64 {
	h := fnv.New64a()
	_, _ = h.Write([]byte(p.source + "\xff" + p.target)) // no id has that byte
	return h.Sum64()
}

// loaded is the bundle of an edge that no event has named a relationship of.
func (l *Ledger) loaded(g *graph.View, p pair) *state.Bundle {
	total := g.EdgeWeight(p.source, p.target)
	if total == 0 {
		return &state.Bundle{}
	}
	hash := p.hash()
	first, _ := slices.BinarySearch(l.Repeats, hash)
	past, _ := slices.BinarySearch(l.Repeats, hash+1)
	b := &state.Bundle{Unnamed: 1 + past - first, UnnamedWeight: 1}
	if g.Kind().Weighted {
		b.UnnamedWeight = total / float64(b.Unnamed)
	}
	return b
}

// update returns a bundle with an event in it, unless that is stale.
func update(old *state.Bundle, e *graph.Event) (_ *state.Bundle, fresh bool) {
	b := &state.Bundle{Unnamed: old.Unnamed, UnnamedWeight: old.UnnamedWeight, Named: slices.Clone(old.Named)}
	creates, i := e.Op == graph.Add && !e.Existed, slices.IndexFunc(b.Named, func(r state.Relationship) bool { return r.ID == e.Relationship })
	r := state.Relationship{ID: strings.Clone(e.Relationship), Weight: 1}
	switch {
	case i < 0 && !creates: // it is taken for one of the load's
		r.Weight, r.Loaded, b.Unnamed = cmp.Or(b.UnnamedWeight, 1), true, b.Unnamed-1
	case i < 0:
	case !e.Versioned || e.Version > b.Named[i].Version:
		r = b.Named[i]
		r.Loaded, b.Named = r.Loaded && !creates, slices.Delete(b.Named, i, i+1)
	case creates && b.Named[i].Loaded: // its late creation shows that it was not
		b.Named[i].Loaded, b.Unnamed = false, b.Unnamed+1
		return b, true
	default:
		return nil, false
	}
	if r.Alive, r.Version = e.Op == graph.Add, e.Version; e.Weight != 0 {
		r.Weight = e.Weight
	} else if creates {
		r.Weight = 1
	}
	b.Named = append(b.Named, r)
	for dead, i := 0, len(b.Named)-1; i >= 0; i-- {
		if !b.Named[i].Alive {
			if dead++; dead > keptDead {
				b.Named = slices.Delete(b.Named, i, i+1)
			}
		}
	}
	return b, true
}

// override returns the bundle after an event that is about the whole edge.
func override(old *state.Bundle, e *graph.Event) *state.Bundle {
	if old == nil || e.Op == graph.Add && e.Weight == 0 && weight(old) > 0 {
		return old
	}
	b := &state.Bundle{Named: slices.Clone(old.Named)}
	for i := range b.Named {
		b.Named[i].Alive, b.Named[i].Loaded = false, false
	}
	if e.Op == graph.Add {
		b.Unnamed, b.UnnamedWeight = 1, cmp.Or(e.Weight, 1)
	}
	return b
}

// weight is 0 if no relationship remains.
func weight(b *state.Bundle) float64 {
	total := float64(max(b.Unnamed, 0)) * b.UnnamedWeight
	for _, r := range b.Named {
		if r.Alive {
			total += r.Weight
		}
	}
	return min(total, 1e30)
}
