package forest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fairsync/fairsync/graph"
)

// wassersteinParts is how many independent parts of the sample gauge the error.
const wassersteinParts = 8

// Wasserstein returns, for each group, the earth mover's distance between the
// personalised mass on the group of its members and that of all other nodes. A
// group with no members or no outsiders is left out. whole is the sample's
// estimate with the groups' reach.
//
// Noise in each node's mass biases the distance, by about one over the root of the
// sample's size. The error covers that, as measured from smaller samples.
func (s *Sample) Wasserstein(g *graph.View, whole *Estimate) map[graph.Group]Figure {
	var groups []graph.Group
	for group := range graph.Group(g.Groups()) {
		if size := g.GroupSize(group); whole.Reach[group] != nil && size > 0 && size < g.Nodes() {
			groups = append(groups, group)
		}
	}
	parts := map[graph.Group][]float64{}
	for i := 0; i < wassersteinParts && len(groups) > 0; i++ {
		part := &Sample{s.options, s.forests[i*len(s.forests)/wassersteinParts : (i+1)*len(s.forests)/wassersteinParts]}
		for group, reach := range part.Estimate(g, groups, graph.NoNode).Reach {
			parts[group] = append(parts[group], separation(g, group, reach))
		}
	}
	figures := map[graph.Group]Figure{}
	for _, group := range groups {
		value := separation(g, group, whole.Reach[group])
		bias := math.Abs(stat.Mean(parts[group], nil)-value) / (math.Sqrt(wassersteinParts) - 1)
		figures[group] = Figure{value, bias + halfWidth(parts[group], 1)}
	}
	return figures
}

// separation is the area between the distribution functions of the members'
// values and the others'.
func separation(g *graph.View, group graph.Group, values []float64) (area float64) {
	var sides [2][]float64
	for u := range g.All() {
		if g.Group(u) == group {
			sides[0] = append(sides[0], values[u])
		} else {
			sides[1] = append(sides[1], values[u])
		}
	}
	slices.Sort(sides[0])
	slices.Sort(sides[1])
	steps := [2]float64{1 / float64(len(sides[0])), -1 / float64(len(sides[1]))}
	for at, gap := 0.0, 0.0; len(sides[0])+len(sides[1]) > 0; {
		side := 0
		if len(sides[0]) == 0 || len(sides[1]) > 0 && sides[1][0] < sides[0][0] {
			side = 1
		}
		area += math.Abs(gap) * (sides[side][0] - at)
		at, gap, sides[side] = sides[side][0], gap+steps[side], sides[side][1:]
	}
	return area
}
