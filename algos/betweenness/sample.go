package betweenness

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fairsync/fairsync/internal/parallel"
	"github.com/fairsync/fairsync/internal/shortest"
)

const (
	// A trial draws trialDraws pairs near a link. Before one is added, each of the
	// replicates draws checkDraws others, and its gain must be sureness standard errors above 0.
	trialDraws = 384
	checkDraws = 2048
	replicates = 8
	sureness   = 4
	// rankWork bounds the steps that go on ranking the nodes.
	rankWork = 400_000_000
)

// A sample estimates a link's effect on a graph too large for tables. The tracker's
// pairs serve for what lies far from the link: half to choose links, and half to check them.
type sample struct {
	*shortest.Links
	nodes  int
	pairs  []shortest.Pair
	seed   uint64 // changes with each link, but all trials between two share it
	probes [2]*probe
}

func newSample(l *shortest.Links, nodes int, pairs []shortest.Pair, seed uint64) *sample {
	s := &sample{Links: l, nodes: nodes, pairs: slices.Clone(pairs), seed: seed}
	s.probes = [2]*probe{s.newProbe(), s.newProbe()}
	return s
}

// roughScores ranks the many nodes that no sampled pair passes through. It samples sources,
// and counts a pair mostly from its end that is further from the node (after Geisberger,
// Sanders and Schultes), since a source would otherwise swamp its neighbours' scores.
func (s *sample) roughScores(ctx context.Context, nodes []node) []float64 {
	order := rand.New(rand.NewPCG(s.seed, 1)).Perm(len(nodes))[:min(len(nodes), max(rankWork/s.Size(), 32))]
	var halves [2][]float64
	parallel.Each(2, func(half int) {
		search, values := s.probes[half].searches[0], make([]float64, len(s.Of))
		depth := search.Depth
		for i := half; i < len(order) && ctx.Err() == nil; i += 2 {
			search.Run(s.Links, nodes[order[i]])
			search.Send(func(t node) float64 {
				if depth[t] <= 2 {
					return 0
				}
				return 1 / float64(depth[t]-2)
			}, func(u node, through float64) { values[u] += through * float64(depth[u]-1) })
			search.Send(func(t node) float64 {
				if depth[t] == 2 {
					return 0.5
				}
				return 0
			}, func(u node, through float64) { values[u] += through })
		}
		halves[half] = values
	})
	floats.Add(halves[0], halves[1])
	floats.Scale(float64(len(nodes))/float64(len(order)), halves[0])
	return halves[0]
}

func (s *sample) newTrial() trial {
	p := s.newProbe()
	return func(l link) ([]float64, int) {
		p.Steps = 0
		p.focus(l)
		return p.estimate(s.pairs[:min(len(s.pairs)/2, 10_000)], trialDraws, rand.New(rand.NewPCG(s.seed, 2))), p.Steps
	}
}

func (s *sample) add(l link, scores *scores) (gain, halfWidth float64) {
	held, gains := s.pairs[len(s.pairs)/2:], make([]float64, replicates)
	var means [2][]float64
	parallel.Each(2, func(half int) {
		p, scratch := s.probes[half], make([]float64, s.nodes)
		p.focus(l)
		means[half] = make([]float64, len(s.Of))
		for i := half; i < replicates; i += 2 {
			change := p.estimate(held[i*len(held)/replicates:(i+1)*len(held)/replicates], checkDraws, rand.New(rand.NewPCG(s.seed, 3+uint64(i))))
			gains[i] = scores.gain(change, scratch)
			floats.AddScaled(means[half], 1.0/replicates, change)
		}
	})
	floats.Add(means[0], means[1])
	gain, spread := scores.gain(means[0], make([]float64, s.nodes)), stat.StdDev(gains, nil)/math.Sqrt(replicates)
	if !(gain > leastGain+sureness*spread) {
		return 0, 0
	}
	s.Apply(shortest.Edit{U: l[0], V: l[1], Add: true})
	parallel.Each(2, func(half int) {
		for i, p := half, s.probes[half]; i < len(s.pairs); i += 2 {
			if _, _, affected := p.orient(&s.pairs[i]); affected {
				p.Search(&s.pairs[i])
			}
		}
	})
	scores.shift(means[0])
	s.seed = rand.NewPCG(s.seed, 0).Uint64()
	return gain, 2.4 * spread // Student's t for seven degrees of freedom
}
