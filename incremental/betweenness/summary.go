package betweenness

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/graph"
)

// A Summary is what the scores say of the whole graph. Errors are 95% half-widths
// that cover bias too, and 0 if the scores are exact.
type Summary struct {
	Gini, GiniError float64
	// Shares is each group's part of all betweenness, or nil if there is none.
	Shares     []float64
	ShareError float64 // of each share
}

// Summarise takes the graph that the snapshot was taken of.
//
// The Gini is the greatest value, over all rankings of the nodes, of a linear
// function of the scores. A sample's own ranking favours its noise, and gives too
// much. A ranking from one half of the sample, applied to the other, gives too
// little. The estimate is midway, and its error reaches past both.
func (s *Scores) Summarise(g *graph.View) Summary {
	values := s.Values(g)
	total := floats.Sum(values)
	if total == 0 {
		return s.nothingBetween()
	}
	summary := Summary{Shares: make([]float64, g.Groups())}
	for u := range g.All() {
		if group := g.Group(u); group != graph.NoGroup {
			summary.Shares[group] += values[u] / total
		}
	}
	weights := giniWeights(g, values)
	if summary.Gini = floats.Dot(weights, values) / total; s.sample() == nil {
		return summary
	}
	high, highError := ratio(s.sample(), func(_ int, u node) float64 { return weights[u] })
	half := len(s.sample()) / 2
	others := [2][]float64{giniWeights(g, smoothed(g, s.sample()[half:])), giniWeights(g, smoothed(g, s.sample()[:half]))}
	low, lowError := ratio(s.sample(), func(i int, u node) float64 { return others[min(i/half, 1)][u] })
	low, high = max(min(low, high)-lowError, 0), min(high+highError, 1)
	summary.Gini, summary.GiniError = (low+high)/2, (high-low)/2
	for group := range graph.Group(g.Groups()) {
		_, spread := ratio(s.sample(), func(_ int, u node) float64 {
			if g.Group(u) == group {
				return 1
			}
			return 0
		})
		summary.ShareError = max(summary.ShareError, spread)
	}
	return summary
}

// nothingBetween has a Gini of 0. From a sample, any other is possible too.
func (s *Scores) nothingBetween() Summary {
	if s.sample() == nil {
		return Summary{}
	}
	return Summary{GiniError: 1}
}

// giniWeights returns (2·rank − n − 1)/n for each node, ranked by rising key.
func giniWeights(g *graph.View, keys []float64) []float64 {
	type entry struct {
		key  float64
		node node
	}
	order, weights, n := make([]entry, 0, g.Nodes()), make([]float64, g.Slots()), float64(g.Nodes())
	for u := range g.All() {
		order = append(order, entry{keys[u], u})
	}
	slices.SortFunc(order, func(a, b entry) int { return cmp.Compare(a.key, b.key) })
	for i, e := range order {
		weights[e.node] = (2*float64(i+1) - n - 1) / n
	}
	return weights
}

// smoothed ranks nodes by some pairs. A sample misses most nodes of a large graph,
// so each also gets the mean of those of about its degree.
func smoothed(g *graph.View, pairs []pair) []float64 {
	values := sum(pairs, g.Slots(), 1)
	class := func(u node) int { return int(8 * math.Log2(float64(1+len(g.Out(u))+len(g.In(u))))) }
	var totals, counts [8 * 34]float64
	for u := range g.All() {
		totals[class(u)] += values[u]
		counts[class(u)]++
	}
	for u := range g.All() {
		values[u] += 2 * totals[class(u)] / counts[class(u)]
	}
	return values
}

// ratio estimates the weighted part of all betweenness, with its 95% half-width by
// the delta method. weight is given the pair's place too.
func ratio(pairs []pair, weight func(i int, u node) float64) (value, halfWidth float64) {
	parts, wholes := make([]float64, len(pairs)), make([]float64, len(pairs))
	for i := range pairs {
		for _, s := range pairs[i].Stops {
			parts[i] += weight(i, s.Node) * float64(s.Fraction)
			wholes[i] += float64(s.Fraction)
		}
	}
	total := floats.Sum(wholes)
	value = floats.Sum(parts) / total
	floats.AddScaled(parts, -value, wholes)
	// The second term allows for a kind of pair too rare to have been drawn.
	return value, 1.96*floats.Norm(parts, 2)/total + 2*floats.Max(wholes)/total
}
