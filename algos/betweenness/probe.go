package betweenness

import (
	"math"
	"math/rand/v2"

	"github.com/fairsync/fairsync/internal/shortest"
)

// A probe estimates one link's effect without bias. Pairs with an end of the link are
// counted exactly, by a search from each. Most of the rest of the effect is on pairs
// near the link, which a uniform sample misses, so those are drawn afresh.
type probe struct {
	shortest.Meeter
	nodes    int
	link     link
	searches [2]*shortest.Search
	// sides lists the nodes that are nearer to each end, nearest first, and place finds them there.
	sides  [2][]node
	place  []int32
	exact  [2][]float64 // the demands on each search, of the pairs that are counted exactly
	parts  []float64    // what each node sends over the link in the other pairs
	change []float64
}

func (s *sample) newProbe() *probe {
	n := len(s.Of)
	return &probe{
		Meeter: shortest.Meeter{Links: s.Links}, nodes: s.nodes, searches: [2]*shortest.Search{shortest.NewSearch(s.Links), shortest.NewSearch(s.Links)},
		place: make([]int32, n), exact: [2][]float64{make([]float64, n), make([]float64, n)}, parts: make([]float64, n), change: make([]float64, n),
	}
}

// nearer reports whether u is nearer to one end than to the other. As unsigned, "not reached" is furthest.
func (p *probe) nearer(side int, u node) bool {
	return uint32(p.searches[side].Depth[u]) < uint32(p.searches[1-side].Depth[u])
}

func (p *probe) length(s, t node) int32 { return p.searches[0].Depth[s] + 1 + p.searches[1].Depth[t] }

// part is the share of an affected pair's paths that would use the link.
func (p *probe) part(s, t node, distance int32, logPaths float64) float64 {
	if p.length(s, t) != distance {
		return 1
	}
	return 1 / (1 + math.Exp(logPaths-p.searches[0].LogPaths(s)-p.searches[1].LogPaths(t)))
}

func (p *probe) focus(l link) {
	p.link = l
	for side, search := range p.searches {
		search.Run(p.Links, l[side])
		clear(p.exact[side])
	}
	for side, search := range p.searches {
		p.sides[side] = p.sides[side][:0]
		for _, u := range search.Order {
			if p.nearer(side, u) {
				p.place[u], p.sides[side] = int32(len(p.sides[side])), append(p.sides[side], u)
			}
		}
	}
	for side, search := range p.searches {
		for _, far := range p.sides[1-side][side:] { // the link's own pair counts once
			ends, part := l, 1.0
			if ends[1-side] = far; search.Depth[far] == p.length(ends[0], ends[1]) {
				part = p.part(ends[0], ends[1], search.Depth[far], search.LogPaths(far))
			}
			p.exact[side][far] -= part
			p.exact[1-side][far] += part
		}
	}
	p.Steps += 4*p.Size() + 32*p.nodes
}

// orient returns a pair's ends by side, and whether the link affects it.
func (p *probe) orient(pair *shortest.Pair) (s, t node, affected bool) {
	if s, t = pair.Ends[0], pair.Ends[1]; !p.nearer(0, s) {
		s, t = t, s
	}
	return s, t, p.nearer(0, s) && p.nearer(1, t) && p.length(s, t) <= pair.Distance
}

func (p *probe) count(pair *shortest.Pair, s, t node, weight float64) {
	weight *= p.part(s, t, pair.Distance, float64(pair.LogPaths))
	p.parts[s] += weight
	p.parts[t] += weight
	for _, stop := range pair.Stops {
		p.change[stop.Node] -= weight * float64(stop.Fraction)
	}
}

// estimate draws places on each side with a chance of about 1/place. A pair is left to
// the uniform sample if that is the likelier to have it.
func (p *probe) estimate(uniform []shortest.Pair, draws int, random *rand.Rand) []float64 {
	clear(p.change)
	clear(p.parts)
	spans := [2]float64{math.Log(float64(len(p.sides[0]))), math.Log(float64(len(p.sides[1])))}
	uniformly := 2 * float64(len(uniform)) / float64(p.nodes) / float64(p.nodes)
	drawn := func(s, t node) float64 {
		return float64(draws) * math.Log1p(1/float64(p.place[s])) / spans[0] * math.Log1p(1/float64(p.place[t])) / spans[1]
	}
	for i := range uniform {
		if s, t, affected := p.orient(&uniform[i]); affected && p.place[s] > 0 && p.place[t] > 0 && drawn(s, t) < uniformly {
			p.count(&uniform[i], s, t, 1/uniformly)
		}
	}
	offsets := [2]float64{random.Float64(), random.Float64()}
	for i := 0; i < draws && spans[0]*spans[1] > 0; i++ {
		var pair shortest.Pair
		// A lattice, shifted at random, covers the places more evenly than independent draws.
		for side, step := range [2]float64{1 / float64(draws), math.Phi} {
			_, x := math.Modf(offsets[side] + float64(i)*step)
			pair.Ends[side] = p.sides[side][min(int(math.Exp(x*spans[side])), len(p.sides[side])-1)]
		}
		if expected := drawn(pair.Ends[0], pair.Ends[1]); expected >= uniformly {
			p.Search(&pair)
			if s, t, affected := p.orient(&pair); affected {
				p.count(&pair, s, t, 1/expected)
			}
		}
	}
	for side, search := range p.searches {
		search.Send(func(u node) float64 {
			if !p.nearer(side, u) {
				return p.exact[side][u]
			}
			p.change[p.link[side]] += p.exact[side][u] + p.parts[u]
			return p.exact[side][u] + p.parts[u]
		}, func(u node, through float64) { p.change[u] += through })
	}
	return p.change
}
