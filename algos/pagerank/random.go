package pagerank

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/fairsync/fairsync/graph"
)

// randomDraws is how many edits are drawn before a round gives up.
const randomDraws = 100_000

// randomSearch is the baseline: it draws allowed edits until one helps. The
// paper's keeps harmful ones too, but a recommendation must have a gain.
type randomSearch struct{ random *rand.Rand }

func newRandomSearch(seed uint64) *randomSearch {
	return &randomSearch{rand.New(rand.NewPCG(seed, 0))}
}

func (s *randomSearch) accept(*round, edit) {}

func (s *randomSearch) search(_ context.Context, r *round, c *choice) {
	for range randomDraws {
		source, target := graph.Node(s.random.IntN(r.g.Slots())), graph.Node(s.random.IntN(r.g.Slots()))
		if near, limited := r.limits.Near(source); limited {
			target = near[int(target)%len(near)]
		}
		if !r.limits.MayLink(r.g, source, target) {
			continue
		}
		openings := slices.Collect(r.openings(source))
		if len(openings) == 0 {
			continue
		}
		e := openings[s.random.IntN(len(openings))]
		e.target = target
		// Only the sign matters here. The plan measures the true gain.
		if r.firstOrder(e) > leastGain {
			e.gain = max(c.needed/2, 2*leastGain)
			c.offer(e)
			return
		}
	}
}

// firstOrder is proportional to an edit's gain, if the edit left every node's mass as it is.
func (r *round) firstOrder(e edit) float64 {
	flow := func(u, v graph.Node) float64 {
		return r.mass[u] / max(r.g.Strength(u), e.weight) * (r.reach[v] - r.nextReach(u))
	}
	link := func(v graph.Node) float64 {
		if r.g.Kind().Directed {
			return flow(e.source, v)
		}
		return flow(e.source, v) + flow(v, e.source)
	}
	if e.replaces == graph.NoNode {
		return link(e.target) * e.weight
	}
	return (link(e.target) - link(e.replaces)) * e.weight
}
