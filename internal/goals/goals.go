// Package goals is the register of goals, and makes one from its options as text.
package goals

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/algos/access"
	"github.com/fairsync/fairsync/algos/betweenness"
	"github.com/fairsync/fairsync/algos/bridge"
	"github.com/fairsync/fairsync/algos/pagerank"
	"github.com/fairsync/fairsync/algos/seeds"
	"github.com/fairsync/fairsync/connector/files"
)

var registry = map[string]kind{
	"access":      {"Narrow the gaps between groups in access to information", func() algos.Goal { return new(access.Goal) }},
	"betweenness": {"Spread betweenness more evenly over all nodes", func() algos.Goal { return new(betweenness.Goal) }},
	"bridge":      {"Shorten the random walks from one group to the others", func() algos.Goal { return new(bridge.Goal) }},
	"pagerank":    {"Raise a group's share of PageRank to its fair share", func() algos.Goal { return new(pagerank.Goal) }},
	"seeds":       {"Choose who to tell first, so that news reaches every group", func() algos.Goal { return new(seeds.Goal) }},
}

type kind struct {
	summary string
	create  func() algos.Goal
}

// Kinds lists the kinds of goal.
func Kinds() []string { return slices.Sorted(maps.Keys(registry)) }

// Summary says in a line what a kind of goal does.
func Summary(kind string) string { return registry[kind].summary }

// A Goal is a named goal with all its options.
type Goal struct {
	Name, Kind string
	// Optional says that nobody asked for it, so its failure does not fail a run.
	Optional bool
	Seed     uint64

	goal        algos.Goal
	budget      int
	maxPerNode  int
	excludePath string
	exclude     []algos.Exclusion
}

func (g *Goal) flags() *flag.FlagSet {
	flags := flag.NewFlagSet(g.Name, flag.ContinueOnError)
	flags.IntVar(&g.budget, "budget", 10, "recommend at most `K` edits")
	flags.IntVar(&g.maxPerNode, "max-per-node", 3, "a node is the source or target of at most `N` edits; 0 is no limit")
	flags.StringVar(&g.excludePath, "exclude", "", "CSV `FILE` of pairs, or single nodes, never to recommend")
	g.goal.Flags(flags)
	return flags
}

// Flags describes the options of a kind that exists.
func Flags(kind string) *flag.FlagSet { return (&Goal{goal: registry[kind].create()}).flags() }

// New makes a goal. Of the shared options it takes those that its kind has. Its
// own options come on top, and must all be known.
func New(name, kind string, shared, own map[string]string) (*Goal, error) {
	k, ok := registry[kind]
	if !ok {
		return nil, fmt.Errorf("there is no goal %q; choose from %s", kind, strings.Join(Kinds(), ", "))
	}
	g := &Goal{Name: name, Kind: kind, goal: k.create()}
	flags, options := g.flags(), map[string]string{}
	for option, value := range shared {
		if flags.Lookup(option) != nil {
			options[option] = value
		}
	}
	maps.Copy(options, own)
	for _, option := range slices.Sorted(maps.Keys(options)) {
		if flags.Lookup(option) == nil {
			return nil, fmt.Errorf("goal %s has no option %q", name, option)
		}
		if err := flags.Set(option, options[option]); err != nil {
			return nil, fmt.Errorf("goal %s: %q is no valid %s: %w", name, options[option], option, err)
		}
	}
	if err := g.check(); err != nil {
		return nil, fmt.Errorf("goal %s: %w", name, err)
	}
	return g, nil
}

func (g *Goal) check() error {
	if g.budget < 1 {
		return errors.New("the budget must be at least 1")
	}
	if g.maxPerNode < 0 {
		return errors.New("max-per-node must not be negative")
	}
	return g.goal.Check()
}

// ReadFiles reads the goal's exclusions.
func (g *Goal) ReadFiles() (err error) {
	if g.excludePath != "" {
		g.exclude, err = files.ReadExclusions(g.excludePath)
	}
	return err
}

// Budget is the most recommendations that the goal makes.
func (g *Goal) Budget() int { return g.budget }

// Exclusions returns what ReadFiles found.
func (g *Goal) Exclusions() []algos.Exclusion { return g.exclude }

// Recommend adds the goal's limits to an input, and runs it.
func (g *Goal) Recommend(ctx context.Context, in algos.Input) (algos.Result, error) {
	in.Budget, in.MaxPerNode, in.Seed, in.Exclude = g.budget, g.maxPerNode, g.Seed, slices.Concat(in.Exclude, g.exclude)
	result, err := g.goal.Recommend(ctx, in)
	result.Goal = g.Name
	return result, err
}
