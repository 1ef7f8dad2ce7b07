package betweenness

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// scores is a vector of betweenness, with its Gini coefficient.
type scores struct {
	values []float64 // by slot
	rising []node
	gini   float64
}

func newScores(nodes []node, values []float64) *scores {
	s := &scores{values: values, rising: slices.Clone(nodes)}
	s.shift(make([]float64, len(values)))
	return s
}

// clean wipes out what rounding leaves of a score that has gone: no true one is below 1/n.
func (s *scores) clean(score float64) float64 {
	if score*float64(len(s.rising)) < 0.5 {
		return 0
	}
	return score
}

// shift makes a change.
func (s *scores) shift(change []float64) {
	for u := range s.values {
		s.values[u] = s.clean(s.values[u] + change[u])
	}
	slices.SortFunc(s.rising, func(u, v node) int { return cmp.Or(cmp.Compare(s.values[u], s.values[v]), cmp.Compare(u, v)) })
	sorted := make([]float64, len(s.rising))
	for i, u := range s.rising {
		sorted[i] = s.values[u]
	}
	s.gini = giniOf(sorted)
}

// gain is how far a change would lower the Gini. scratch has a place for each node.
func (s *scores) gain(change, scratch []float64) float64 {
	for i, u := range s.rising { // nearly in order, so quick to sort
		scratch[i] = s.clean(s.values[u] + change[u])
	}
	slices.Sort(scratch)
	return s.gini - giniOf(scratch)
}

// modest lists the nodes that the paper's Lemma 1 allows: more betweenness for any other raises the Gini.
func (s *scores) modest() []node {
	n := float64(len(s.rising))
	return s.rising[:min(len(s.rising), int((n*(s.gini+1)+1)/2+1-1e-9))]
}

func giniOf(sorted []float64) float64 {
	total, weighted := floats.Sum(sorted), 0.0
	if total == 0 {
		return 0
	}
	for i, x := range sorted {
		weighted += float64(2*i+1-len(sorted)) * x
	}
	return weighted / (float64(len(sorted)) * total)
}
