package pagerank

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/leaders"
	"github.com/fairsync/fairsync/internal/parallel"
)

// The size of a pool.
const (
	poolOpenings = 160
	poolTargets  = 24 // for each opening that is used to find targets
	scouts       = 6  // how many such openings there are
)

// hugeArcs is the size above which picking a pool takes short cuts.
const hugeArcs = 3_000_000

// poolLife is how many edits one pool serves. Picking one reads the whole graph,
// and in a large graph edits hardly affect each other.
func poolLife(g *graph.View) int { return min(25, 2+arcs(g)/100_000) }

// sketch estimates gains without any column of Π, as if the graph were a tree
// around each node and the target far away. It only has to get the good edits
// into the pool.
type sketch struct {
	r       *round
	needed  float64
	returns []float64 // estimates Π[u, u]
	flows   []flow    // only when rewiring a huge graph
	top     float32   // the highest reach
}

// flow packs what a node's neighbours read of it into one cache line.
type flow struct {
	rate        float32 // mass per unit of weight
	reach, next float32
}

func newSketch(r *round, needed float64) *sketch {
	k := &sketch{r: r, needed: needed, returns: make([]float64, r.g.Slots())}
	if r.rewire && arcs(r.g) > hugeArcs {
		k.flows, k.top = make([]flow, r.g.Slots()), float32(slices.Max(r.reach))
	}
	strengths := make([]float32, r.g.Slots())
	for u := range strengths {
		strengths[u] = float32(r.g.Strength(graph.Node(u)))
	}
	k.r.inChunks(func(_ int, from, to graph.Node) {
		for u := from; u < to; u++ {
			back := 0.0 // the chance of returning in two steps
			for i, v := range r.g.Out(u) {
				w := weightAt(r.g.OutWeights(u), i)
				back += w / float64(strengths[u]) * w / float64(strengths[v])
			}
			k.returns[u] = r.restart / (1 - r.onward*r.onward*min(back, 1))
			if k.flows != nil {
				k.flows[u] = flow{float32(r.mass[u]) / strengths[u], float32(r.reach[u]), float32(r.nextReach(u))}
			}
		}
	})
	return k
}

func (k *sketch) open(e edit) trio {
	t := trio{weight: e.weight, rewire: e.replaces != graph.NoNode}
	t.nodes[atSource], t.block[atSource][atSource] = k.r.member(e.source), k.returns[e.source]
	if t.rewire {
		t.nodes[atReplaced], t.block[atReplaced][atReplaced] = k.r.member(e.replaces), k.returns[e.replaces]
		step := k.r.onward * e.weight
		t.block[atSource][atReplaced] = step / t.nodes[atSource].strength * k.returns[e.replaces]
		t.block[atReplaced][atSource] = step / t.nodes[atReplaced].strength * k.returns[e.source]
	}
	return t
}

// score is the estimated gain, less twice what goes past the target.
func (k *sketch) score(t *trio, target member, returns float64) float64 {
	t.nodes[atTarget], t.block[atTarget][atTarget] = target, returns
	return k.needed - math.Abs(t.gain(k.r)-k.needed)
}

// openings yields u's openings. In a huge graph, an ordinary node offers only the
// one whose edge does the group least good, to first order.
func (k *sketch) openings(u graph.Node) iter.Seq[edit] {
	return func(yield func(edit) bool) {
		few := k.flows != nil && len(k.r.g.Out(u)) < 64
		var worst edit
		least := math.Inf(1)
		for e := range k.r.openings(u) {
			if !few {
				if !yield(e) {
					return
				}
				continue
			}
			i, j := &k.flows[u], &k.flows[e.replaces]
			if good := e.weight * float64(i.rate*(j.reach-k.top)+j.rate*(i.reach-j.next)); good < least {
				worst, least = e, good
			}
		}
		if !math.IsInf(least, 1) {
			yield(worst)
		}
	}
}

// bestOpenings ranks all openings by their best edit to one of the targets.
func (k *sketch) bestOpenings(targets []graph.Node) []leaders.Scored[edit] {
	members := make([]member, len(targets))
	for i, target := range targets {
		members[i] = k.r.member(target)
	}
	var parts [chunks][]leaders.Scored[edit]
	k.r.inChunks(func(part int, from, to graph.Node) {
		top := leaders.New[edit](poolOpenings)
		for u := from; u < to; u++ {
			for e := range k.openings(u) {
				t, best := k.open(e), top.Floor
				for i, target := range targets {
					if score := k.score(&t, members[i], k.returns[target]); score > best && target != u && target != e.replaces {
						best = score
					}
				}
				top.Add(e, best)
			}
		}
		parts[part] = top.Sorted()
	})
	return leaders.Merge(poolOpenings, parts[:]...)
}

// bestTargets ranks all allowed targets of an opening.
func (k *sketch) bestTargets(e edit) []leaders.Scored[graph.Node] {
	t, top := k.open(e), leaders.New[graph.Node](poolTargets)
	targets := k.r.g.All()
	if near, limited := k.r.limits.Near(e.source); limited {
		targets = slices.Values(near)
	}
	for u := range targets {
		if score := k.score(&t, k.r.member(u), k.returns[u]); score > top.Floor && k.r.limits.MayLink(k.r.g, e.source, u) {
			top.Add(u, score)
		}
	}
	return top.Sorted()
}

// archetypes returns a target of each kind that helps: one that leads into the
// group, and one with much mass to hand to a source that does.
func (k *sketch) archetypes() []graph.Node {
	r := k.r
	return slices.Concat(r.topNodes(1, func(u int) float64 { return r.reach[u] }), r.topNodes(1, func(u int) float64 {
		return r.mass[u] / (r.g.Strength(graph.Node(u)) + 1) * (1 - r.nextReach(graph.Node(u)))
	}))
}

// poolLeaders fills the pool with the openings and targets that look best.
func (s *poolSearch) poolLeaders(r *round, needed float64) {
	k := newSketch(r, needed)
	s.place, s.nodes, s.sources, s.targets, s.block = map[graph.Node]int{}, nil, nil, nil, nil
	probes := k.archetypes()
	openings := k.bestOpenings(probes)
	targets := k.scout(openings)
	if arcs(r.g) <= hugeArcs { // cheap enough to look again, knowing better targets
		for _, list := range targets {
			if len(list) > 0 && !slices.Contains(probes, list[0].Item) {
				probes = append(probes, list[0].Item)
			}
		}
		openings = k.bestOpenings(probes)
		targets = append(targets, k.scout(openings)...)
	}
	for _, opening := range openings {
		if e := opening.Item; !slices.Contains(s.sources, e.source) {
			s.sources = append(s.sources, e.source)
			s.enlist(e.source)
			if _, limited := r.limits.Near(e.source); limited { // the scouts' targets are out of its reach
				near := k.bestTargets(e)
				targets = append(targets, near[:min(len(near), 1)])
			}
		}
		if opening.Item.replaces != graph.NoNode {
			s.enlist(opening.Item.replaces)
		}
	}
	for _, target := range slices.Concat(targets...) {
		s.enlist(target.Item)
	}
	for place := range s.nodes {
		s.targets = append(s.targets, place)
	}
	if len(s.nodes) > 0 {
		s.solveBlock(r)
	}
}

// scout finds targets for openings from all along the ranking.
func (k *sketch) scout(openings []leaders.Scored[edit]) [][]leaders.Scored[graph.Node] {
	targets := make([][]leaders.Scored[graph.Node], min(scouts, len(openings)))
	parallel.Each(len(targets), func(i int) {
		targets[i] = k.bestTargets(openings[i*i*len(openings)/(len(targets)*len(targets))].Item)
	})
	return targets
}

// solveBlock computes the pool's columns by local pushes.
func (s *poolSearch) solveBlock(r *round) {
	s.block = mat.NewDense(len(s.nodes), len(s.nodes), nil)
	lanes := min(parallel.Cores(), 8) // each needs memory for every node
	parallel.Each(lanes, func(lane int) {
		col := newColumn(r.g.Slots())
		for b := lane; b < len(s.nodes); b += lanes {
			col.reset(r, s.nodes[b])
			// A column's mass grows with its node's degree, and this keeps the work level.
			col.refine(min(0.02, 1e-4*float64(1+len(r.g.Out(s.nodes[b])))))
			for a, u := range s.nodes {
				s.block.Set(b, a, col.at(u))
			}
		}
	})
}
