package forest

import (
	"math"

	"github.com/fairsync/fairsync/graph"
)

// popper builds and repairs forests, one at a time. It holds only scratch space.
type popper struct {
	*arrows
	f *forest

	// state[u] is pass if u is known to lead to a root, and pass+1 while it is on the path.
	state   []uint32
	pass    uint32
	path    []graph.Node
	dirty   []graph.Node // nodes with a new top arrow; any cycle passes through one
	pending []int32
}

func (p *popper) begin(f *forest) {
	n := p.g.Slots()
	f.grow(n)
	if p.f, p.pass = f, p.pass+2; p.pass >= math.MaxUint32-1 {
		p.pass, p.state = 2, nil
	}
	p.state = append(p.state, make([]uint32, n-len(p.state))...)
}

// build draws the forest from nothing.
func (p *popper) build(f *forest) {
	f.parent, f.last, f.popped, f.free = f.parent[:0], f.last[:0], f.popped[:1], 0
	p.begin(f)
	for u := range f.parent {
		f.parent[u] = p.at(f.key, graph.Node(u), 0)
	}
	for u := range f.parent {
		p.walk(graph.Node(u))
		p.walkDirty()
	}
}

// repair brings the forest up to date with changes to some nodes' out-edges.
func (p *popper) repair(f *forest, changed []graph.Node) {
	p.begin(f)
	for _, u := range changed {
		spoilt := int32(0)
		for entry := f.last[u]; entry != 0; entry = f.popped[entry].below {
			if f.target(entry) != p.at(f.key, u, f.popped[entry].depth) {
				spoilt = entry
			}
		}
		if spoilt != 0 {
			p.putBack(spoilt)
		}
		if top := p.at(f.key, u, f.depth(u)); top != f.parent[u] {
			f.parent[u], p.dirty = top, append(p.dirty, u)
		}
	}
	p.walkDirty()
}

// putBack returns a popped cycle to its stacks, after every cycle that was popped
// later at any of its nodes.
func (p *popper) putBack(cycle int32) {
	f := p.f
	for p.pending = append(p.pending[:0], cycle); len(p.pending) > 0; {
		first := p.pending[len(p.pending)-1]
		if above := f.above(first); above != 0 {
			p.pending = append(p.pending, above)
			continue
		}
		p.pending = p.pending[:len(p.pending)-1]
		for entry := first; ; {
			e := f.popped[entry]
			f.parent[e.node], f.last[e.node], p.dirty = f.target(entry), e.below, append(p.dirty, e.node)
			f.popped[entry].below, f.free = f.free, entry
			if entry = e.next; entry == first {
				break
			}
		}
	}
}

// above returns a cycle that lies on this one in some stack, or 0.
func (f *forest) above(cycle int32) int32 {
	for entry := cycle; ; {
		if last := f.last[f.popped[entry].node]; last != entry {
			return last
		}
		if entry = f.popped[entry].next; entry == cycle {
			return 0
		}
	}
}

func (p *popper) walkDirty() {
	for len(p.dirty) > 0 {
		u := p.dirty[len(p.dirty)-1]
		p.dirty = p.dirty[:len(p.dirty)-1]
		p.walk(u)
	}
}

// walk follows top arrows from u to a root, popping each cycle that it closes.
func (p *popper) walk(u graph.Node) {
	path := p.path[:0]
	for u != root && p.state[u] != p.pass {
		if p.state[u] == p.pass+1 {
			start := len(path) - 1
			for path[start] != u {
				start--
			}
			p.pop(path[start:])
			path = path[:start]
		}
		p.state[u], path = p.pass+1, append(path, u)
		u = p.f.parent[u]
	}
	for _, v := range path {
		p.state[v] = p.pass
	}
	p.path = path
}

func (p *popper) pop(cycle []graph.Node) {
	f := p.f
	for _, u := range cycle {
		f.push(u)
	}
	for i, u := range cycle {
		f.popped[f.last[u]].next = f.last[cycle[(i+1)%len(cycle)]]
		f.parent[u], p.state[u] = p.at(f.key, u, f.depth(u)), 0
	}
	p.dirty = append(p.dirty, cycle[1:]...) // the walk goes on from the first
}
