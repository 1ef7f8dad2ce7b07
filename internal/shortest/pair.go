package shortest

import (
	"math"
	"slices"
)

// Apart is the distance between nodes that no path joins.
const Apart = math.MaxInt32

// A Pair is one sample: two nodes, and their shortest paths.
type Pair struct {
	Ends     [2]node
	Distance int32
	LogPaths float32 // the logarithm of their number
	Stops    []Stop  // replaced, never changed, so that snapshots can have it too
}

// A Stop is a node of a pair's shortest paths.
type Stop struct {
	Node     node
	Step     int32   // its distance from the first end
	Fraction float32 // of the paths that pass through it; 0 at the ends
}

// A Meeter finds a pair's shortest paths by searching from both ends, always growing
// the side with fewer edges to scan. On social graphs that visits very little.
type Meeter struct {
	*Links
	Steps int // taken so far

	// mark[u] is base + 2·depth + side for nodes of this search, and below base otherwise.
	mark       []uint32
	base, next uint32
	paths      []float64
	flow       []float64

	fronts  [2][]node
	across  []uint64
	touch   node
	spare   []node
	bridges [][2]node
	found   []Stop
	slow    *Search
}

func (m *Meeter) begin() {
	n := len(m.Of)
	if m.next > math.MaxUint32-2*uint32(n)-8 {
		m.mark, m.next = nil, 0
	}
	if missing := n - len(m.mark); missing > 0 {
		m.mark, m.paths, m.flow = append(m.mark, make([]uint32, missing)...), slices.Grow(m.paths, n)[:n], append(m.flow, make([]float64, n-len(m.flow))...)
	}
	m.across = append(m.across, make([]uint64, n/64+1-len(m.across))...)
	m.base, m.bridges, m.found = m.next+2, m.bridges[:0], m.found[:0]
}

// Search fills in a pair from its ends.
func (m *Meeter) Search(p *Pair) {
	p.Distance, p.Stops = 0, nil
	if p.Ends[0] == p.Ends[1] {
		return
	}
	m.begin()
	var depths [2]uint32
	var volumes [2]int
	for side, end := range p.Ends {
		m.mark[end], m.paths[end], m.fronts[side], volumes[side] = m.base+uint32(side), 1, append(m.fronts[side][:0], end), len(m.Of[end])
	}
	side := 0
	for len(m.bridges) == 0 && volumes[0] > 0 && volumes[1] > 0 {
		if side = 0; volumes[1] < volumes[0] {
			side = 1
		}
		depths[side]++
		m.Steps += volumes[side]
		volumes[side] = m.expand(side, m.base+2*depths[side]+uint32(side))
	}
	if m.next = m.base + 2*max(depths[0], depths[1]); len(m.bridges) == 0 {
		p.Distance = Apart
		return
	}
	p.Distance = int32(depths[0] + depths[1])
	m.share(p)
	p.Stops = slices.Concat(m.found, []Stop{{Node: p.Ends[0]}, {Node: p.Ends[1], Step: p.Distance}})
}

// expand takes one side a level further, or finds the edges that join the sides. It
// returns the edges of the new level.
func (m *Meeter) expand(side int, newMark uint32) (volume int) {
	mark, base, next := m.mark, m.base, m.spare[:0]
	if m.findBridges(side); len(m.bridges) > 0 {
		return 0
	}
	for _, u := range m.fronts[side] {
		for _, v := range m.Of[u] {
			if seen := mark[v]; seen < base {
				mark[v], m.paths[v], next = newMark, m.paths[u], append(next, v)
			} else if seen == newMark {
				m.paths[v] += m.paths[u]
			}
		}
	}
	for _, v := range next {
		volume += len(m.Of[v])
	}
	m.fronts[side], m.spare = next, m.fronts[side]
	return volume
}

// findBridges lists the edges between the two fronts. Most of a search is this scan
// at its last level, so it reads a bit set, which fits in the cache.
func (m *Meeter) findBridges(side int) {
	across := m.across
	for _, v := range m.fronts[1-side] {
		across[v>>6] |= 1 << (v & 63)
	}
	for some := range slices.Chunk(m.fronts[side], 32) {
		// Reading the start of each list first lets their cache misses overlap.
		for _, u := range some {
			m.touch += m.Of[u][0]
		}
		for _, u := range some {
			for _, v := range m.Of[u] {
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
func (m *Meeter) share(p *Pair) {
	total := 0.0
	for _, b := range m.bridges {
		total += m.paths[b[0]] * m.paths[b[1]]
	}
	if total > MaxPaths {
		m.shareSlowly(p)
		return
	}
	p.LogPaths = float32(math.Log(total))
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
				step = p.Distance - depth
			}
			m.found = append(m.found, Stop{u, step, float32(flow)})
		}
		if depth > 1 {
			m.Steps += len(m.Of[u])
			nearer, found := m.mark[u]-2, 0.0
			for _, v := range m.Of[u] {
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

func (m *Meeter) shareSlowly(p *Pair) {
	if m.slow == nil || len(m.slow.Depth) != len(m.Of) {
		m.slow = NewSearch(m.Links)
	}
	m.slow.Run(m.Links, p.Ends[0])
	p.LogPaths = float32(m.slow.LogPaths(p.Ends[1]))
	m.slow.Send(Only(p.Ends[1]), func(u node, fraction float64) {
		m.found = append(m.found, Stop{u, m.slow.Depth[u], float32(fraction)})
	})
	m.Steps += m.Size()
}

// A Snapshot is what a tracker knows at one moment: exact scores, or a sample. The
// tracker's own type converts to it, so that goals can read pairs that users cannot.
type Snapshot struct {
	values []float64
	pairs  []Pair
}

// NewSnapshot takes over one of its arguments. The other is nil.
func NewSnapshot(values []float64, pairs []Pair) *Snapshot { return &Snapshot{values, pairs} }

// Values returns the exact scores, or nil.
func (s *Snapshot) Values() []float64 { return s.values }

// Pairs returns the sample, or nil.
func (s *Snapshot) Pairs() []Pair { return s.pairs }
