// Package graphtest gives tests random graphs and events, and slow, plain
// answers to compare the fast ones with.
package graphtest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/fairsync/fairsync/graph"
)

// Kinds lists every kind of graph.
var Kinds = []graph.Kind{{}, {Directed: true}, {Weighted: true}, {Directed: true, Weighted: true}}

// Groups are the names that random events use.
var Groups = []string{"a", "b", "c"}

// Fataler is the part of testing.T and rapid.T that the helpers need.
type Fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Rand returns a seeded source.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// Event draws an event of any kind among the ids 0 to n−1. Removals mostly name
// an edge that g has.
func Event(r *rand.Rand, g *graph.View, n int) graph.Event {
	e := graph.Event{Source: strconv.Itoa(r.IntN(n)), Target: strconv.Itoa(r.IntN(n))}
	switch draw := r.IntN(100); {
	case draw < 50:
		e.Op, e.Weight = graph.Add, []float64{0, 0.25, 1, 3, 40}[r.IntN(5)]
	case draw < 80:
		e.Op = graph.Remove
		if u, ok := g.Find(e.Source); ok && len(g.Out(u)) > 0 && draw < 77 {
			e.Target = g.ID(g.Out(u)[r.IntN(len(g.Out(u)))])
		}
	case draw < 96:
		e.Op, e.Target, e.SetsGroup = graph.SetNode, "", draw < 94
		if draw < 92 {
			e.Group = Groups[r.IntN(len(Groups))]
		}
	default:
		e.Op, e.Target = graph.RemoveNode, ""
	}
	return e
}

// Apply carries out events and returns their changes.
func Apply(t Fataler, g *graph.Graph, events ...graph.Event) (changes []graph.Change) {
	t.Helper()
	for _, e := range events {
		var err error
		if changes, err = g.Apply(changes, e); err != nil {
			t.Fatalf("applying %+v: %v", e, err)
		}
	}
	return changes
}

// Churn applies count random events among n ids and returns their changes.
func Churn(t Fataler, r *rand.Rand, g *graph.Graph, n, count int) (changes []graph.Change) {
	t.Helper()
	for range count {
		changes = append(changes, Apply(t, g, Event(r, &g.View, n))...)
	}
	return changes
}

// Describe lists a graph's nodes and edges by id, sorted, so that equal graphs
// have equal descriptions whatever their history.
func Describe(g *graph.View) []string {
	var lines []string
	for u := range g.All() {
		lines = append(lines, fmt.Sprintf("node %q %q", g.ID(u), g.GroupName(g.Group(u))))
	}
	for e := range g.AllEdges() {
		source, target := g.ID(e.Source), g.ID(e.Target)
		if !g.Kind().Directed && target < source {
			source, target = target, source
		}
		lines = append(lines, fmt.Sprintf("edge %q %q %v", source, target, e.Weight))
	}
	slices.Sort(lines)
	return lines
}

// RequireSame fails the test unless two graphs are equal.
func RequireSame(t Fataler, got, want *graph.View) {
	t.Helper()
	a, b := append(Describe(got), "the end"), append(Describe(want), "the end")
	for i := range min(len(a), len(b)) {
		if a[i] != b[i] {
			t.Fatalf("graphs differ: got %s, want %s", a[i], b[i])
		}
	}
}
