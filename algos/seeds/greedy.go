package seeds

import (
	"context"
	"math"
	"slices"

	"github.com/fairsync/fairsync/internal/leaders"
	"github.com/fairsync/fairsync/internal/parallel"
)

// A cover is some seeds on a sample.
type cover struct {
	objective
	*parts
	batches []*batch
	totals  []int
	// quotas, if set, are the seeds left for each group. A seed then counts only in its own.
	quotas []int

	open    [][]int32 // each set's part, or −1 once it is covered
	covered []int
	seeds   []node

	rises   []float64 // a cache of the objective's
	scales  []float64
	extra   []int
	touched []int32
}

func (s *sample) newCover(o objective, batches int, quotas []int) *cover {
	c := &cover{objective: o, parts: s.parts, batches: s.batches[:batches], totals: s.batches[batches-1].totals, quotas: slices.Clone(quotas)}
	c.covered, c.extra = make([]int, len(c.totals)), make([]int, len(c.totals))
	for _, b := range c.batches {
		c.open = append(c.open, slices.Clone(b.part))
	}
	for count := range min(slices.Max(c.totals), 1<<14) {
		c.rises = append(c.rises, o.rise(count))
	}
	c.scales = make([]float64, len(c.totals))
	for part, size := range o.sizes {
		c.scales[part] = size / o.rise(c.totals[part])
	}
	return c
}

func (c *cover) cachedRise(count int) float64 {
	if count < len(c.rises) {
		return c.rises[count]
	}
	return c.rise(count)
}

func (c *cover) counts(u node, part int32) bool {
	return part >= 0 && (c.quotas == nil || part == c.of[u])
}

// gain touches only the groups that u has sets of, so a thousand groups cost no more than two.
func (c *cover) gain(u node) (gain float64) {
	if c.few() {
		return c.gainOfFew(u)
	}
	for i, b := range c.batches {
		open := c.open[i]
		for _, set := range b.sets[b.first[u]:b.first[u+1]] {
			if part := open[set]; c.counts(u, part) {
				if c.extra[part]++; c.extra[part] == 1 {
					c.touched = append(c.touched, part)
				}
			}
		}
	}
	for _, part := range c.touched {
		gain += c.scales[part] * (c.cachedRise(c.covered[part]+c.extra[part]) - c.cachedRise(c.covered[part]))
		c.extra[part] = 0
	}
	c.touched = c.touched[:0]
	return gain
}

// fewParts is all ones, so that as a mask it sends −1 to a place of its own.
const fewParts = 15

func (c *cover) few() bool { return c.quotas == nil && len(c.totals) <= fewParts }

// gainOfFew counts without a branch, and is safe for concurrent use.
func (c *cover) gainOfFew(u node) (gain float64) {
	var extra [fewParts + 1]int
	for i, b := range c.batches {
		open := c.open[i]
		for _, set := range b.sets[b.first[u]:b.first[u+1]] {
			extra[open[set]&fewParts]++
		}
	}
	for part, covered := range c.covered {
		if extra[part] > 0 {
			gain += c.scales[part] * (c.cachedRise(covered+extra[part]) - c.cachedRise(covered))
		}
	}
	return gain
}

func (c *cover) gains(nodes []node) []float64 {
	gains, pieces := make([]float64, len(nodes)), 1
	if c.few() {
		pieces = 64
	}
	parallel.Each(pieces, func(piece int) {
		for i := piece * len(nodes) / pieces; i < (piece+1)*len(nodes)/pieces; i++ {
			gains[i] = c.gain(nodes[i])
		}
	})
	return gains
}

func (c *cover) add(u node) {
	for i, b := range c.batches {
		for _, set := range b.sets[b.first[u]:b.first[u+1]] {
			if part := c.open[i][set]; c.counts(u, part) {
				c.covered[part], c.open[i][set] = c.covered[part]+1, -1
			}
		}
	}
	if c.seeds = append(c.seeds, u); c.quotas != nil {
		c.quotas[c.of[u]]--
	}
}

func (c *cover) value() float64 { return c.estimate(c.covered, c.totals) }

// greedy makes the seeds up to k. Gains only fall, so a stale one is a bound, and only the top is
// ever recomputed. It returns a bound on the estimate of any k of the candidates.
func (c *cover) greedy(ctx context.Context, candidates []node, k int) float64 {
	type entry struct {
		node  node
		seeds int32 // how many there were when its gain was found
	}
	var queue leaders.Queue[entry]
	for i, gain := range c.gains(candidates) {
		if gain > 0 {
			queue = append(queue, leaders.Scored[entry]{Item: entry{candidates[i], int32(len(c.seeds))}, Score: gain})
		}
	}
	queue.Init()
	best := func() (node, float64) {
		for len(queue) > 0 && queue[0].Score > 0 && ctx.Err() == nil {
			switch top, score := &queue[0].Item, queue[0].Score; {
			case c.quotas != nil && c.quotas[c.of[top.node]] == 0:
				queue.Pop()
			case int(top.seeds) == len(c.seeds):
				return queue.Pop().node, score
			default:
				top.seeds = int32(len(c.seeds))
				queue.Rescore(c.gain(top.node))
			}
		}
		return 0, 0
	}
	floor, further, had := c.value(), 0.0, len(c.seeds)
	for i := had; i < 2*k; i++ { // the second k are not taken: no other seeds could add more than they
		u, gain := best()
		if gain == 0 {
			break
		}
		if i < k {
			c.add(u)
		} else {
			further += gain
		}
	}
	if had > 0 { // the greedy's own guarantee needs all k
		return c.value() + further
	}
	return min(c.value()+further, floor+(c.value()-floor)/(1-1/math.E))
}
