package betweenness

import (
	"cmp"
	"context"
	"slices"
)

// A baseline gives up after this many links in a row that do not lower the Gini.
const (
	tableMisses  = 2000
	sampleMisses = 20
)

// baseline takes the first of its links that helps.
func (p *plan) baseline(ctx context.Context) bool {
	rising, links, misses := p.scores.rising, p.pairsOf, tableMisses
	if p.tables == nil {
		misses = sampleMisses
	}
	switch p.goal.Method {
	case "degree":
		rising = p.ranked(func(u node) float64 { return float64(len(p.links.Of[u])) })
	case "closeness":
		rising = p.ranked(p.tables.closeness)
	case "random":
		links = func(nodes []node) func(func(link) bool) { return p.atRandom(nodes, nodes) }
	case "min-max": // the paper does not say how low or how high
		links = func(nodes []node) func(func(link) bool) {
			return p.atRandom(nodes[:len(nodes)/2], nodes[len(nodes)/2:])
		}
	}
	for l := range links(rising) {
		if misses--; misses < 0 || ctx.Err() != nil {
			break
		} else if p.take(l) {
			return true
		}
	}
	return false
}

func (p *plan) ranked(key func(node) float64) []node {
	nodes, keys := slices.Collect(p.in.Graph.All()), make([]float64, len(p.links.Of))
	for _, u := range nodes {
		keys[u] = key(u)
	}
	slices.SortStableFunc(nodes, func(u, v node) int { return cmp.Compare(keys[u], keys[v]) })
	return nodes
}

func (p *plan) atRandom(sources, targets []node) func(func(link) bool) {
	sources, targets = p.open(sources), p.open(targets)
	return func(yield func(link) bool) {
		for range min(20*len(sources)*len(targets), 1_000_000) {
			if l := p.nearby(link{sources[p.random.IntN(len(sources))], targets[p.random.IntN(len(targets))]}); p.allowed(l[0], l[1]) && !yield(l) {
				return
			}
		}
	}
}

// closeness is Wasserman and Faust's, which discounts a small component, up to a constant factor.
func (t *tables) closeness(u node) float64 {
	reached, total := -1.0, 0.0
	for _, d := range t.distance[u] {
		if d != unreachable {
			reached, total = reached+1, total+float64(d)
		}
	}
	return reached * reached / max(total, 1)
}
