package seeds

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/fairsync/fairsync/graph"
)

type node = graph.Node

// skipBelow is the chance under which an exponential draw for each live edge beats a coin for each edge.
const skipBelow = 0.15

// A cascade has the edges that influence takes, or the same ones reversed.
type cascade struct {
	fans    []fan
	to      []node
	chances []float32 // of each edge; nil if a fan's edges all have its own
}

// A fan is one node's edges.
type fan struct {
	first, count uint32
	chance       float64 // the greatest
	skip         float64 // −1/log(1 − chance)
}

func (g Goal) newCascade(v *graph.View, reversed bool) (*cascade, error) {
	if g.Probability == byWeight && !v.Kind().Weighted {
		return nil, errors.New("the probability is to be each edge's weight, but no weight was named")
	}
	next, weights, back := v.Out, v.OutWeights, v.In
	if reversed != (g.Spread == "against") {
		next, weights, back = v.In, v.InWeights, v.Out
	}
	arcs := v.Edges()
	if !v.Kind().Directed {
		arcs *= 2
	}
	c := &cascade{fans: make([]fan, v.Slots()), to: make([]node, 0, arcs)}
	uniform, _ := strconv.ParseFloat(g.Probability, 64)
	if g.Probability == byWeight || g.Probability == weightedCascade && !reversed {
		c.chances = make([]float32, 0, arcs)
	}
	for u := range v.All() {
		f := fan{first: uint32(len(c.to)), count: uint32(len(next(u))), chance: uniform}
		if c.to = append(c.to, next(u)...); g.Probability == weightedCascade && reversed {
			f.chance = 1 / float64(max(f.count, 1))
		}
		for i := 0; c.chances != nil && i < int(f.count); i++ {
			w := next(u)[i]
			chance := 1 / float64(len(back(w)))
			if g.Probability == byWeight {
				if chance = weights(u)[i]; chance > 1 {
					return nil, fmt.Errorf("the edge between %q and %q weighs %v, and a probability is at most 1", v.ID(u), v.ID(w), chance)
				}
			}
			c.chances, f.chance = append(c.chances, float32(chance)), max(f.chance, float64(float32(chance)))
		}
		f.skip = 1 / math.Abs(math.Log1p(-f.chance))
		c.fans[u] = f
	}
	return c, nil
}

// A walker runs cascades, one at a time.
type walker struct {
	*cascade
	random  rand.PCG
	gaps    *rand.Rand // draws from random
	live    []uint32   // edges whose ends are yet to be visited
	seen    []uint64
	reached []node
	steps   int
}

func (c *cascade) newWalker() *walker {
	w := &walker{cascade: c, seen: make([]uint64, len(c.fans)/64+1)}
	w.gaps = rand.New(&w.random)
	return w
}

// seed starts the random stream of one piece of work, so that it does not matter who does it.
func (w *walker) seed(seed uint64, stream, piece int) {
	w.random.Seed(seed, uint64(stream)<<40|uint64(piece))
	w.random.Seed(w.random.Uint64(), w.random.Uint64()) // neighbouring states would give related numbers
}

// draw is uniform above 0, and up to 1.
func (w *walker) draw() float64 { return float64(int64(w.random.Uint64()>>11)+1) / (1 << 53) }

func (w *walker) visit(u node) {
	if word, bit := &w.seen[u>>6], uint64(1)<<(u&63); *word&bit == 0 {
		*word, w.reached = *word|bit, append(w.reached, u)
	}
}

func (w *walker) reset() {
	for _, u := range w.reached {
		w.seen[u>>6] = 0
	}
	w.reached = w.reached[:0]
}

// spread goes on with the cascade from one more node, and returns those that are new to it.
func (w *walker) spread(from node) []node {
	start := len(w.reached)
	w.visit(from)
	for head := start; head < len(w.reached); {
		// A whole wave is drawn before its edges are read, so that their cache misses overlap.
		w.live = w.live[:0]
		for _, u := range w.reached[head:] {
			if f := &w.fans[u]; f.chance >= skipBelow {
				w.toss(f)
			} else {
				w.leap(f)
			}
		}
		w.steps, head = w.steps+8*(len(w.reached)-head), len(w.reached)
		for i, edge := range w.live {
			w.live[i] = uint32(w.to[edge])
		}
		for _, u := range w.live {
			w.visit(node(u))
		}
	}
	return w.reached[start:]
}

// leap draws the gaps between live edges, which are geometric. An edge with a lower chance is then thinned out.
func (w *walker) leap(f *fan) {
	for at := w.gaps.ExpFloat64() * f.skip; at < float64(f.count); at = float64(uint32(at)+1) + w.gaps.ExpFloat64()*f.skip {
		if i := f.first + uint32(at); w.chances == nil || w.draw()*f.chance <= float64(w.chances[i]) {
			w.live = append(w.live, i)
		}
		w.steps += 8
	}
}

func (w *walker) toss(f *fan) {
	w.steps += int(f.count)
	for i, chance := f.first, f.chance; i < f.first+f.count; i++ {
		if w.chances != nil {
			chance = float64(w.chances[i])
		}
		if w.draw() <= chance {
			w.live = append(w.live, i)
		}
	}
}

// reachable returns all that some nodes could reach.
func (c *cascade) reachable(from []node) []node {
	w := c.newWalker()
	for _, u := range from {
		w.visit(u)
	}
	for head := 0; head < len(w.reached); head++ {
		f := c.fans[w.reached[head]]
		for i := f.first; i < f.first+f.count && f.chance > 0; i++ {
			w.visit(c.to[i])
		}
	}
	return w.reached
}
