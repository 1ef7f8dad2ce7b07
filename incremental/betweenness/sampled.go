package betweenness

import (
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/parallel"
	"github.com/fairsync/fairsync/internal/shortest"
)

const (
	minPairs   = 64
	pairMemory = 120 // bytes of a pair, besides its stops
	stopBytes  = 12
	// blockPairs are searched between checks of the memory.
	blockPairs = 256
)

// sampled keeps the shortest paths of random pairs. Both ends are uniform over the
// nodes and independent, so a pair may be one node twice; that counts for nothing.
type sampled struct {
	*shortest.Links
	g      *graph.View
	random *rand.Rand
	budget int
	pairs  []pair
	bytes  int

	present  []bool // the nodes that the ends were drawn from
	sieve    *sieve
	stale    []int // pairs to search again
	isStale  []bool
	doubtful []int32
	meeters  []shortest.Meeter
	rulers   [2]ruler
	pairCost int // the mean steps of a search
}

func newSampled(g *graph.View, l *shortest.Links, o Options) *sampled {
	s := &sampled{
		Links: l, g: g, random: rand.New(rand.NewPCG(o.Seed, 0)), budget: o.Memory,
		pairs: make([]pair, min(o.Pairs, max(o.Memory/pairMemory, minPairs))), present: make([]bool, g.Slots()), meeters: make([]shortest.Meeter, parallel.Cores()),
	}
	for u := range g.All() {
		s.present[u] = true
	}
	draw := s.drawer()
	for i := range s.pairs {
		s.pairs[i].Ends = [2]node{draw(), draw()}
	}
	s.sieve, s.isStale, s.bytes = newSieve(len(s.pairs)), make([]bool, len(s.pairs)), pairMemory*len(s.pairs)
	s.markAll()
	s.searchStale()
	return s
}

// drawer returns a uniform draw of a node, which is NoNode if there are none.
func (s *sampled) drawer() func() node {
	var few []node
	return func() node {
		if s.g.Nodes() == 0 {
			return graph.NoNode
		}
		for 8*s.g.Nodes() >= s.g.Slots() {
			if u := node(s.random.IntN(s.g.Slots())); s.present[u] {
				return u
			}
		}
		if few == nil {
			few = slices.Collect(s.g.All())
		}
		return few[s.random.IntN(len(few))]
	}
}

func (s *sampled) update(changes []graph.Change, edits []edit) {
	s.moveEnds(changes)
	s.Apply(edits...)
	resample, steps := len(s.pairs)*s.pairCost, 0
	for i, e := range edits {
		if e.Add {
			steps += s.markShortened(e)
		} else {
			s.markCut(e)
			steps += len(s.pairs) / 16
		}
		// The first few edits show whether the rest would cost more than starting over.
		if left := len(edits) - i - 1; left > 0 && (steps > resample || i >= 7 && steps/(i+1)*left > resample) {
			s.markAll()
			break
		}
	}
	s.searchStale()
}

// moveEnds keeps the ends uniform: one at a node that has left is drawn again, and
// any other moves to a newcomer with the chance that a fresh draw would pick one.
func (s *sampled) moveEnds(changes []graph.Change) {
	s.present = append(s.present, make([]bool, s.g.Slots()-len(s.present))...)
	var newcomers []node
	moved := false
	for _, c := range changes {
		if u := c.Source; (c.Kind == graph.NodeAdded || c.Kind == graph.NodeRemoved) && s.present[u] != s.g.Has(u) {
			if s.present[u], moved = !s.present[u], true; s.present[u] {
				newcomers = append(newcomers, u)
			}
		}
	}
	if !moved {
		return
	}
	draw := s.drawer()
	for i := range s.pairs {
		for side, end := range s.pairs[i].Ends {
			if end == graph.NoNode || !s.present[end] {
				s.pairs[i].Ends[side] = draw()
				s.markStale(i)
			} else if place := s.random.IntN(s.g.Nodes()); place < len(newcomers) {
				s.pairs[i].Ends[side] = newcomers[place]
				s.markStale(i)
			}
		}
	}
}

func (s *sampled) markStale(i int) {
	if !s.isStale[i] {
		s.isStale[i], s.stale = true, append(s.stale, i)
	}
}

func (s *sampled) markAll() {
	for i := range s.pairs {
		s.markStale(i)
	}
}

// forget drops a pair's paths.
func (s *sampled) forget(i int) {
	s.sieve.enter(i, &s.pairs[i], false)
	s.bytes, s.pairs[i].Stops = s.bytes-stopBytes*len(s.pairs[i].Stops), nil
}

// searchStale searches each marked pair once. If paths outgrow the memory budget,
// the last pairs are dropped for good.
func (s *sampled) searchStale() {
	todo := s.stale
	slices.Sort(todo)
	for _, i := range todo {
		s.isStale[i] = false
		s.forget(i)
	}
	s.stale = todo[:0]
	steps, searched := 0, 0
	for len(todo) > 0 {
		block := todo[:min(blockPairs, len(todo))]
		workers := s.meeters[:min(len(s.meeters), 1+len(block)/8)]
		parallel.Each(len(workers), func(lane int) {
			m := &workers[lane]
			m.Links, m.Steps = s.Links, 0
			for i := lane; i < len(block); i += len(workers) {
				m.Search(&s.pairs[block[i]])
			}
		})
		for i := range workers {
			steps += workers[i].Steps
		}
		for _, i := range block {
			s.sieve.enter(i, &s.pairs[i], true)
			s.bytes += stopBytes * len(s.pairs[i].Stops)
		}
		for last := len(s.pairs) - 1; s.bytes > s.budget && last >= minPairs; last-- {
			s.forget(last)
			s.pairs, s.bytes = s.pairs[:last], s.bytes-pairMemory
		}
		searched, todo = searched+len(block), todo[len(block):]
		todo = todo[:sort.SearchInts(todo, len(s.pairs))]
	}
	if 2*searched > len(s.pairs) {
		s.pairCost = 1 + steps/searched
	}
}
