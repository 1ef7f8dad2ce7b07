package betweenness

import (
	"math"
	"slices"
)

const apart = math.MaxInt32

// pair is one sample: two nodes, and their shortest paths.
type pair struct {
	ends     [2]node
	distance int32
	stops    []stop // replaced, never changed, so that snapshots can have it too
}

// stop is a node of a pair's shortest paths.
type stop struct {
	node     node
	step     int32   // its distance from the first end
	fraction float32 // of the paths that pass through it; 0 at the ends
}

// meeter finds a pair's shortest paths by searching from both ends, always growing
// the side with fewer edges to scan. On social graphs that visits very little.
type meeter struct {
	*links
	// mark[u] is base + 2·depth + side for nodes of this search, and below base otherwise.
	mark       []uint32
	base, next uint32
	paths      []float64
	flow       []float64
	steps      int

	fronts  [2][]node
	across  []uint64
	touch   node
	spare   []node
	bridges [][2]node
	found   []stop
	slow    *search
}

func (m *meeter) begin() {
	n := len(m.of)
	if m.next > math.MaxUint32-2*uint32(n)-8 {
		m.mark, m.next = nil, 0
	}
	if missing := n - len(m.mark); missing > 0 {
		m.mark, m.paths, m.flow = append(m.mark, make([]uint32, missing)...), slices.Grow(m.paths, n)[:n], append(m.flow, make([]float64, n-len(m.flow))...)
	}
	m.across = append(m.across, make([]uint64, n/64+1-len(m.across))...)
	m.base, m.bridges, m.found = m.next+2, m.bridges[:0], m.found[:0]
}

func (m *meeter) search(p *pair) {
	p.distance, p.stops = 0, nil
	if p.ends[0] == p.ends[1] {
		return
	}
	m.begin()
	var depths [2]uint32
	var volumes [2]int
	for side, end := range p.ends {
		m.mark[end], m.paths[end], m.fronts[side], volumes[side] = m.base+uint32(side), 1, append(m.fronts[side][:0], end), len(m.of[end])
	}
	side := 0
	for len(m.bridges) == 0 && volumes[0] > 0 && volumes[1] > 0 {
		if side = 0; volumes[1] < volumes[0] {
			side = 1
		}
		depths[side]++
		m.steps += volumes[side]
		volumes[side] = m.expand(side, m.base+2*depths[side]+uint32(side))
	}
	if m.next = m.base + 2*max(depths[0], depths[1]); len(m.bridges) == 0 {
		p.distance = apart
		return
	}
	p.distance = int32(depths[0] + depths[1])
	m.share(p)
	p.stops = slices.Concat(m.found, []stop{{node: p.ends[0]}, {node: p.ends[1], step: p.distance}})
}

// expand takes one side a level further, or finds the edges that join the sides. It
// returns the edges of the new level.
func (m *meeter) expand(side int, newMark uint32) (volume int) {
	mark, base, next := m.mark, m.base, m.spare[:0]
	if m.findBridges(side); len(m.bridges) > 0 {
		return 0
	}
	for _, u := range m.fronts[side] {
		for _, v := range m.of[u] {
			if seen := mark[v]; seen < base {
				mark[v], m.paths[v], next = newMark, m.paths[u], append(next, v)
			} else if seen == newMark {
				m.paths[v] += m.paths[u]
			}
		}
	}
	for _, v := range next {
		volume += len(m.of[v])
	}
	m.fronts[side], m.spare = next, m.fronts[side]
	return volume
}

// findBridges lists the edges between the two fronts. Most of a search is this scan
// at its last level, so it reads a bit set, which fits in the cache.
func (m *meeter) findBridges(side int) {
	across := m.across
	for _, v := range m.fronts[1-side] {
		across[v>>6] |= 1 << (v & 63)
	}
	for some := range slices.Chunk(m.fronts[side], 32) {
		// Reading the start of each list first lets their cache misses overlap.
		for _, u := range some {
			m.touch += m.of[u][0]
		}
		for _, u := range some {
			for _, v := range m.of[u] {
				if across[v>>6]&(1<<(v&63)) != 0 {
					m.bridges = append(m.bridges, [2]node{u, v})
				}
			}
		}
	}
	for _, v := range m.fronts[1-side] {
		across[v>>6] = 0
	}
}

// share splits one unit over the bridges, and sends it back to both ends.
func (m *meeter) share(p *pair) {
	total := 0.0
	for _, b := range m.bridges {
		total += m.paths[b[0]] * m.paths[b[1]]
	}
	if total > maxPaths {
		m.shareSlowly(p)
		return
	}
	queue := m.spare[:0]
	send := func(u node, amount float64) {
		if m.flow[u] == 0 {
			queue = append(queue, u)
		}
		m.flow[u] += amount
	}
	for _, b := range m.bridges {
		fraction := m.paths[b[0]] * m.paths[b[1]] / total
		send(b[0], fraction)
		send(b[1], fraction)
	}
	for head := 0; head < len(queue); head++ {
		u := queue[head]
		flow, depth := m.flow[u], int32(m.mark[u]-m.base)/2
		if m.flow[u] = 0; depth > 0 {
			step := depth
			if m.mark[u]&1 == 1 {
				step = p.distance - depth
			}
			m.found = append(m.found, stop{u, step, float32(flow)})
		}
		if depth > 1 {
			m.steps += len(m.of[u])
			nearer, found := m.mark[u]-2, 0.0
			for _, v := range m.of[u] {
				if m.mark[v] != nearer {
					continue
				}
				send(v, flow*m.paths[v]/m.paths[u])
				// Small counts are exact, so they tell when the rest of a hub's list can be skipped.
				if found += m.paths[v]; found == m.paths[u] && found < 1<<53 {
					break
				}
			}
		}
	}
	m.spare = queue
}

func (m *meeter) shareSlowly(p *pair) {
	if m.slow == nil || len(m.slow.depth) != len(m.of) || len(m.slow.next) <= m.arcs/2 {
		m.slow = newSearch(m.links)
	}
	m.slow.run(m.links, p.ends[0])
	m.slow.creditSlowly(p.ends[1], func(u node, fraction float64) {
		m.found = append(m.found, stop{u, m.slow.depth[u], float32(fraction)})
	})
	m.steps += m.size()
}
