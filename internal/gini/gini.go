// Package gini brings the sampling error of the Gini of betweenness within its promised bound.
package gini

import (
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/betweenness"
)

const (
	// wantedError is relative. It leaves a goal some room below the promised 3%.
	wantedError = 0.026
	// LiveEdges is the size above which a run keeps its sample, and reports the larger error.
	LiveEdges = 1_000_000
)

// Refine draws larger samples until the error is met, or the memory is used up. If
// fixed, it only summarises.
func Refine(g *graph.View, scores *betweenness.Scores, options betweenness.Options, fixed bool) (*betweenness.Scores, betweenness.Summary) {
	for {
		summary := scores.Summarise(g)
		if fixed || summary.GiniError <= wantedError*summary.Gini {
			return scores, summary
		}
		options.Pairs = 4 * scores.Pairs()
		// With that many pairs, or so few edges, being exact costs no more.
		if options.Exact = options.Pairs > 100*g.Nodes() || g.Edges() < 5000; options.Exact {
			options.Pairs = 0
		}
		larger, err := betweenness.New(g, options)
		if err != nil { // the error that is stated is true either way
			return scores, summary
		}
		scores = larger.Snapshot()
		fixed = scores.Pairs() < options.Pairs
	}
}
