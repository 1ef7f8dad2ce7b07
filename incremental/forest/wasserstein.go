package forest

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/parallel"
)

const (
	// parts is how many independent pieces of the sample gauge the error.
	parts = 8
	// sideNodes is the most members, and the most others, whose masses are read.
	sideNodes = 20_000
)

// Wasserstein returns the earth mover's distance between the personalised mass on a
// group of its members and that of all other nodes. share is the group's PageRank.
// It returns false if the group has no members or no outsiders.
//
// Noise in each node's mass biases the distance, by about one over the root of the
// sample's size. The error covers that, as measured from smaller samples.
func (s *Sample) Wasserstein(g *graph.View, group graph.Group, share float64) (Figure, bool) {
	sides, counts := [2][]graph.Node{}, [2]int{g.GroupSize(group), g.Nodes() - g.GroupSize(group)}
	if counts[0] == 0 || counts[1] == 0 {
		return Figure{}, false
	}
	random, left := rand.New(rand.NewPCG(s.options.Seed, 0)), counts
	for u := range g.All() {
		side := 0
		if g.Group(u) != group {
			side = 1
		}
		if random.IntN(left[side]) < sideNodes-len(sides[side]) {
			sides[side] = append(sides[side], u)
		}
		left[side]--
	}
	var masses [parts][2][]float64
	distances := make([]float64, parts)
	parallel.Each(parts, func(i int) {
		forests := s.forests[i*len(s.forests)/parts : (i+1)*len(s.forests)/parts]
		for side, nodes := range sides {
			masses[i][side] = s.masses(g, forests, nodes, group, share)
		}
		distances[i] = separation(masses[i], float64(len(forests)))
	})
	variance := 0.0
	for side := range sides {
		for _, part := range masses[1:] {
			floats.Add(masses[0][side], part[side])
		}
		if counts[side] > sideNodes {
			variance += stat.Variance(masses[0][side], nil) / math.Pow(float64(len(s.forests)), 2) / sideNodes
		}
	}
	value := separation(masses[0], float64(len(s.forests)))
	bias := math.Abs(stat.Mean(distances, nil)-value) / (math.Sqrt(parts) - 1)
	return Figure{value, bias + halfWidth(distances, 1) + 1.96*math.Sqrt(variance)}, true
}

// masses sums some nodes' mass on a group over some forests.
func (s *Sample) masses(g *graph.View, forests []*forest, nodes []graph.Node, group graph.Group, share float64) []float64 {
	sums, restart := make([]float64, len(nodes)), s.options.Restart
	for _, f := range forests {
		for i, u := range nodes {
			end, inside := f.rootOf(u), 0.0
			if g.Group(end) == group {
				inside = 1
			}
			if len(g.Out(end)) == 0 {
				inside = restart*inside + (1-restart)*share
			}
			sums[i] += inside
		}
	}
	return sums
}

// separation is the area between the distribution functions of two samples, each
// divided by scale.
func separation(sides [2][]float64, scale float64) (area float64) {
	for i, side := range sides {
		sides[i] = slices.Sorted(slices.Values(side))
	}
	steps := [2]float64{1 / float64(len(sides[0])), -1 / float64(len(sides[1]))}
	for at, gap := 0.0, 0.0; len(sides[0])+len(sides[1]) > 0; {
		side := 0
		if len(sides[0]) == 0 || len(sides[1]) > 0 && sides[1][0] < sides[0][0] {
			side = 1
		}
		area += math.Abs(gap) * (sides[side][0] - at)
		at, gap, sides[side] = sides[side][0], gap+steps[side], sides[side][1:]
	}
	return area / scale
}
