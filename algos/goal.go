// Package algos holds what all goals share. Each goal is a package below it, and
// none does any I/O.
package algos

import (
	"context"
	"flag"

	"github.com/fairsync/fairsync/graph"
)

// A Goal recommends the edits that most improve one measure of fairness.
type Goal interface {
	// Flags declares the goal's own options, which commands and the config file set.
	Flags(*flag.FlagSet)
	// Methods lists the values of its option "method", starting with "auto".
	Methods() []string
	// Check returns why the options are wrong for any graph, or nil.
	Check() error
	// Recommend leaves the goal and the input unchanged.
	Recommend(context.Context, Input) (Result, error)
}

// A Guide estimates, in constant time, the gain of one more link in the graph that it was
// made for. The gain may be negative. A Guide is safe for concurrent use.
type Guide func(source, target graph.Node) float64

// A Guider is a goal that can serve recommendations for each person.
type Guider interface {
	// Guide takes about as long as a few recommendations.
	Guide(context.Context, Input) (Guide, error)
}

// Input is what a goal works on.
type Input struct {
	// Graph must be a snapshot.
	Graph *graph.View
	// Kept holds trackers' snapshots of the same graph, to start from. It may be empty.
	Kept []any
	// Budget is the most recommendations to make.
	Budget int
	// MaxPerNode is how often a node may be a source or a target; 0 is no limit.
	MaxPerNode int
	// Exclude lists what is never recommended.
	Exclude []Exclusion
	// MaxHops is how far apart a link's ends may be, along edges in either direction; 0 is no limit.
	MaxHops int
	// Taken has other goals' recommendations, which count towards MaxPerNode.
	Taken []Recommendation
	// Keep has earlier recommendations. Those that are still allowed and still help come
	// first, in their order. With KeepOnly no others are sought, and no target is stopped at.
	Keep     []Recommendation
	KeepOnly bool
	Seed     uint64
	// Progress, if set, is told how many recommendations have been found.
	Progress func(found int)
}

// Kept returns the input's tracker snapshot of type T, or the zero T.
func Kept[T any](in Input) (found T) {
	for _, kept := range in.Kept {
		if snapshot, ok := kept.(T); ok {
			return snapshot
		}
	}
	return found
}

// An Exclusion bars a link from Source to Target, in either direction if the
// graph is undirected. With no Target it keeps Source out of every edit. Ids
// that the graph lacks are ignored.
type Exclusion struct {
	Source, Target string
}
