package seeds

import (
	"context"
	"math"
	"math/rand/v2"
	"sync/atomic"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/options"
	"github.com/fairsync/fairsync/internal/parallel"
)

const (
	firstSets = 1024
	chunkSets = 256
	// setBytes is a set's part, kept and in use, and its size. A member takes four bytes, and
	// as many again until it is in the index.
	setBytes = 12
)

// parts splits the nodes into the groups, and then those without one.
type parts struct {
	of      []int32  // by slot
	members [][]node // each in random order
	groups  []graph.Group
}

func newParts(g *graph.View, seed uint64) *parts {
	p, place := &parts{of: make([]int32, g.Slots())}, map[graph.Group]int32{}
	for group := range graph.Group(g.Groups()) {
		if g.GroupSize(group) > 0 {
			place[group], p.groups = int32(len(p.groups)), append(p.groups, group)
		}
	}
	place[graph.NoGroup], p.members = int32(len(p.groups)), make([][]node, len(p.groups)+1)
	for u := range g.All() {
		part := place[g.Group(u)]
		p.of[u], p.members[part] = part, append(p.members[part], u)
	}
	if len(p.members[len(p.groups)]) == 0 {
		p.members = p.members[:len(p.groups)]
	} else if !options.Grouped(g) {
		p.groups = []graph.Group{graph.NoGroup}
	}
	random := rand.New(rand.NewPCG(seed, 0))
	for _, members := range p.members {
		random.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	}
	return p
}

// A batch of reverse-reachable sets is kept only as an index: node u is in sets[first[u]:first[u+1]].
type batch struct {
	part  []int32 // of each set's root
	first []uint32
	sets  []int32
	// totals counts each part's sets, in this batch and those before it.
	totals []int
}

// A sample is batches, each as large as all before it.
type sample struct {
	*parts
	reversed *cascade
	seed     uint64
	batches  []*batch
	room     int // in bytes
}

// roots gives each part sets in proportion to its size. Its members take turns, which
// leaves less noise than drawing them.
func (s *sample) roots(nodes int) (roots []node, totals []int) {
	for part, members := range s.members {
		from, to := 0, max(firstSets*len(members)/nodes, 1)
		if len(s.batches) > 0 {
			from = s.batches[len(s.batches)-1].totals[part]
			to = 2 * from
		}
		for i := from; i < to; i++ {
			roots = append(roots, members[i%len(members)])
		}
		totals = append(totals, to)
	}
	return roots, totals
}

// double adds a batch, unless there is no room for it.
func (s *sample) double(ctx context.Context, nodes int) bool {
	if len(s.batches) > 1 && 4*(len(s.batches[len(s.batches)-1].sets)*4+len(s.batches[len(s.batches)-1].part)*setBytes) > s.room {
		return false // it would be twice the last, and need twice that for a while
	}
	roots, totals := s.roots(nodes)
	chunks := make([]chunk, (len(roots)+chunkSets-1)/chunkSets)
	most := int64(min((s.room-setBytes*len(roots)-4*len(s.of))/8, math.MaxInt32))
	var next, entries atomic.Int64
	parallel.Each(parallel.Cores(), func(int) {
		w, members := s.reversed.newWalker(), []node{}
		for i := int(next.Add(1)) - 1; i < len(chunks) && ctx.Err() == nil && entries.Load() <= most; i = int(next.Add(1)) - 1 {
			w.seed(s.seed, len(s.batches), i)
			members, chunks[i].sizes = members[:0], make([]int32, 0, chunkSets)
			for _, root := range roots[i*chunkSets : min((i+1)*chunkSets, len(roots))] {
				set := w.spread(root)
				members, chunks[i].sizes = append(members, set...), append(chunks[i].sizes, int32(len(set)))
				if w.reset(); int64(len(members)) > most {
					break
				}
			}
			chunks[i].members = append([]node{}, members...)
			entries.Add(int64(len(members)))
		}
	})
	if entries.Load() > most || ctx.Err() != nil {
		return false
	}
	b := s.index(chunks, len(roots), int(entries.Load()))
	b.totals = totals
	s.batches, s.room = append(s.batches, b), s.room-4*(len(b.sets)+len(b.first))-setBytes*len(roots)
	return true
}

// A chunk is sets, end to end. Each starts with its root.
type chunk struct {
	members []node
	sizes   []int32
}

// index sorts the chunks' entries by node. Each worker takes a run of chunks, and has its own place in every node's list.
func (s *sample) index(chunks []chunk, sets, entries int) *batch {
	b := &batch{part: make([]int32, sets), first: make([]uint32, len(s.of)+1), sets: make([]int32, entries)}
	places := make([][]uint32, min(parallel.Cores(), 1+entries/len(s.of), 4))
	each := func(do func(place []uint32, i int)) {
		parallel.Each(len(places), func(w int) {
			for i := w * len(chunks) / len(places); i < (w+1)*len(chunks)/len(places); i++ {
				do(places[w], i)
			}
		})
	}
	for w := range places {
		places[w] = make([]uint32, len(s.of))
	}
	each(func(count []uint32, i int) {
		for _, u := range chunks[i].members {
			count[u]++
		}
	})
	for u := range s.of {
		next := b.first[u]
		for _, place := range places {
			place[u], next = next, next+place[u]
		}
		b.first[u+1] = next
	}
	each(func(place []uint32, i int) {
		members := chunks[i].members
		for k, size := range chunks[i].sizes {
			set := int32(i*chunkSets + k)
			for _, u := range members[:size] {
				b.sets[place[u]] = set
				place[u]++
			}
			b.part[set], members = s.of[members[0]], members[size:]
		}
	})
	return b
}

func (s *sample) size() (sets int) {
	for _, b := range s.batches {
		sets += len(b.part)
	}
	return sets
}

func (s *sample) entries() (entries int) {
	for _, b := range s.batches {
		entries += len(b.sets)
	}
	return entries
}
