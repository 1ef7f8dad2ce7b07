package betweenness

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sort"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/parallel"
)

const (
	minPairs   = 64
	pairMemory = 48 // bytes of a pair, besides those between
	shareBytes = 8
	// blockPairs are searched between checks of the memory.
	blockPairs = 256
)

// sampled keeps the shortest paths of random pairs. Both ends are uniform over the
// nodes and independent, so a pair may be one node twice; that counts for nothing.
type sampled struct {
	*links
	g      *graph.View
	random *rand.Rand
	budget int
	pairs  []pair
	bytes  int

	present  []bool // the nodes that the ends were drawn from
	stale    []bool // of each pair
	marked   []bool // of each node, while deletions are looked for
	meeters  []meeter
	rulers   [2]ruler
	pairCost int // the mean steps of a search
}

func newSampled(g *graph.View, l *links, o Options) *sampled {
	s := &sampled{
		links: l, g: g, random: rand.New(rand.NewPCG(o.Seed, 0)), budget: o.Memory,
		pairs: make([]pair, min(o.Pairs, max(o.Memory/pairMemory, minPairs))), present: make([]bool, g.Slots()), meeters: make([]meeter, runtime.GOMAXPROCS(0)),
	}
	for u := range g.All() {
		s.present[u] = true
	}
	draw := s.drawer()
	for i := range s.pairs {
		s.pairs[i].ends = [2]node{draw(), draw()}
	}
	s.stale, s.bytes = slices.Repeat([]bool{true}, len(s.pairs)), pairMemory*len(s.pairs)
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
	s.apply(edits...)
	added := slices.DeleteFunc(slices.Clone(edits), func(e edit) bool { return !e.add })
	// An insertion takes two measurements, which together scan about half the graph.
	if len(added)*s.size()/2 > len(s.pairs)*s.pairCost {
		for i := range s.stale {
			s.stale[i] = true
		}
	} else {
		s.markCut(slices.DeleteFunc(edits, func(e edit) bool { return e.add }))
		for _, e := range added {
			s.markShortened(e)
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
		for side, end := range s.pairs[i].ends {
			if end == graph.NoNode || !s.present[end] {
				s.pairs[i].ends[side], s.stale[i] = draw(), true
			} else if place := s.random.IntN(s.g.Nodes()); place < len(newcomers) {
				s.pairs[i].ends[side], s.stale[i] = newcomers[place], true
			}
		}
	}
}

// markCut marks the pairs whose shortest paths have both ends of a removed edge.
func (s *sampled) markCut(removed []edit) {
	if len(removed) == 0 {
		return
	}
	s.marked = append(s.marked, make([]bool, len(s.of)-len(s.marked))...)
	partners := map[node][]node{}
	for _, e := range removed {
		partners[e.u], s.marked[e.u], s.marked[e.v] = append(partners[e.u], e.v), true, true
	}
	required := bit(removed[0].u) | bit(removed[0].v)
	if len(removed) > 1 {
		required = 0
	}
	var hit []node
	for i := range s.pairs {
		p := &s.pairs[i]
		if p.signature&required != required || p.distance == apart || p.distance == 0 || s.stale[i] {
			continue
		}
		hit = hit[:0]
		for _, end := range p.ends {
			if s.marked[end] {
				hit = append(hit, end)
			}
		}
		for _, between := range p.between {
			if s.marked[between.node] {
				hit = append(hit, between.node)
			}
		}
		s.stale[i] = len(hit) > 1 && slices.ContainsFunc(hit, func(u node) bool {
			return slices.ContainsFunc(partners[u], func(v node) bool { return slices.Contains(hit, v) })
		})
	}
	for _, e := range removed {
		s.marked[e.u], s.marked[e.v] = false, false
	}
}

// markShortened marks the pairs that a new edge gives a path no longer than their last.
func (s *sampled) markShortened(e edit) {
	parallel.Each(2, func(side int) { s.rulers[side].measure(s.links, [2]node{e.u, e.v}[side]) })
	fromU, fromV := s.rulers[0].depth, s.rulers[1].depth
	for i := range s.pairs {
		if p := &s.pairs[i]; p.distance > 0 && !s.stale[i] {
			a, b := p.ends[0], p.ends[1]
			s.stale[i] = min(int64(fromU[a])+int64(fromV[b]), int64(fromV[a])+int64(fromU[b])) < int64(p.distance)
		}
	}
}

// searchStale searches each marked pair once. If paths outgrow the memory budget,
// the last pairs are dropped for good.
func (s *sampled) searchStale() {
	var todo []int
	for i, stale := range s.stale {
		if stale {
			todo = append(todo, i)
			s.bytes, s.pairs[i].between, s.stale[i] = s.bytes-shareBytes*len(s.pairs[i].between), nil, false
		}
	}
	steps, searched := 0, 0
	for len(todo) > 0 {
		block := todo[:min(blockPairs, len(todo))]
		workers := s.meeters[:min(len(s.meeters), 1+len(block)/8)]
		parallel.Each(len(workers), func(lane int) {
			m := &workers[lane]
			m.links, m.steps = s.links, 0
			for i := lane; i < len(block); i += len(workers) {
				m.search(&s.pairs[block[i]])
			}
		})
		for i := range workers {
			steps += workers[i].steps
		}
		for _, i := range block {
			s.bytes += shareBytes * len(s.pairs[i].between)
		}
		for last := len(s.pairs) - 1; s.bytes > s.budget && last >= minPairs; last-- {
			s.bytes -= pairMemory + shareBytes*len(s.pairs[last].between)
			s.pairs, s.stale = slices.Delete(s.pairs, last, last+1), s.stale[:last]
		}
		searched, todo = searched+len(block), todo[len(block):]
		todo = todo[:sort.SearchInts(todo, len(s.pairs))]
	}
	if 2*searched > len(s.pairs) {
		s.pairCost = 1 + steps/searched
	}
}
