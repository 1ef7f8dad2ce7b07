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
	"access":      {summary: "Narrow the gaps between groups in access to information", create: create[access.Goal]},
	"betweenness": {summary: "Spread betweenness more evenly over all nodes", create: create[betweenness.Goal]},
	"bridge":      {summary: "Shorten the random walks from one group to the others", create: create[bridge.Goal], group: "from"},
	"pagerank":    {summary: "Raise a group's share of PageRank to its fair share", create: create[pagerank.Goal], group: "group", rises: true},
	"seeds":       {summary: "Choose who to tell first, so that news reaches every group", create: create[seeds.Goal], rises: true, linkless: true},
}

type kind struct {
	summary  string
	create   func() algos.Goal
	group    string // the option that names the group that it helps
	rises    bool   // a higher figure is better
	linkless bool
}

func create[T any, P interface {
	*T
	algos.Goal
}]() algos.Goal {
	return P(new(T))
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
	// Spare says that it is not published, and only answers questions.
	Spare bool
	Seed  uint64

	goal        algos.Goal
	budget      int
	maxPerNode  int
	maxHops     int
	options     map[string]string
	excludePath string
	exclude     []algos.Exclusion
}

func (g *Goal) flags() *flag.FlagSet {
	flags := flag.NewFlagSet(g.Name, flag.ContinueOnError)
	flags.IntVar(&g.budget, "budget", 10, "recommend at most `K` edits")
	flags.IntVar(&g.maxPerNode, "max-per-node", 3, "a node is the source or target of at most `N` edits; 0 is no limit")
	flags.StringVar(&g.excludePath, "exclude", "", "CSV `FILE` of pairs, or single nodes, never to recommend")
	if !registry[g.Kind].linkless {
		flags.IntVar(&g.maxHops, "max-hops", 0, "link only nodes that are at most `N` edges apart, in either direction; 0 is no limit")
	}
	g.goal.Flags(flags)
	return flags
}

// Flags describes the options of a kind that exists.
func Flags(kind string) *flag.FlagSet {
	return (&Goal{Kind: kind, goal: registry[kind].create()}).flags()
}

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
	g.options = options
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

// Spares returns a goal of each kind that some goals lack. It takes the shared options that are not for another kind alone.
func Spares(published []*Goal, shared map[string]string, seed uint64) (spares []*Goal) {
	shared = maps.Clone(shared)
	delete(shared, "method")
	for _, kind := range []string{"pagerank", "access", "bridge", "betweenness"} {
		if slices.ContainsFunc(published, func(g *Goal) bool { return g.Kind == kind }) {
			continue
		}
		g, err := New(kind, kind, shared, nil)
		if err != nil { // an option of that name means something else to it
			g, _ = New(kind, kind, map[string]string{"exclude": shared["exclude"]}, nil)
		}
		g.Spare, g.Seed = true, seed
		spares = append(spares, g)
	}
	return spares
}

func (g *Goal) check() error {
	if g.budget < 1 {
		return errors.New("the budget must be at least 1")
	}
	if g.maxPerNode < 0 {
		return errors.New("max-per-node must not be negative")
	}
	if g.maxHops < 0 || g.maxHops == 1 {
		return errors.New("max-hops must be 0, or at least 2")
	}
	return g.goal.Check()
}

// ReadFiles reads the goal's exclusions.
func (g *Goal) ReadFiles(dialect files.Dialect) (err error) {
	if g.excludePath != "" {
		g.exclude, err = dialect.ReadExclusions(g.excludePath)
	}
	return err
}

// Budget is the most recommendations that the goal makes.
func (g *Goal) Budget() int { return g.budget }

// Exclusions returns what ReadFiles found.
func (g *Goal) Exclusions() []algos.Exclusion { return g.exclude }

// MaxHops is the limit on hops, or 0.
func (g *Goal) MaxHops() int { return g.maxHops }

// Rises reports whether a higher figure is better.
func (g *Goal) Rises() bool { return registry[g.Kind].rises }

// Links reports whether the goal recommends links, and not people.
func (g *Goal) Links() bool { return !registry[g.Kind].linkless }

// Settings changes whenever an option does that makes earlier recommendations beside the point.
func (g *Goal) Settings() string {
	options := maps.Clone(g.options)
	for _, limit := range []string{"budget", "max-per-node", "max-hops", "exclude"} {
		delete(options, limit)
	}
	return fmt.Sprint(g.Kind, options)
}

// Guides reports whether the goal can serve recommendations for each person.
func (g *Goal) Guides() bool {
	_, ok := g.goal.(algos.Guider)
	return ok
}

// Guide may be called only if Guides is true.
func (g *Goal) Guide(ctx context.Context, in algos.Input) (algos.Guide, error) {
	in.Seed, in.Exclude = g.Seed, nil
	return g.goal.(algos.Guider).Guide(ctx, in)
}

// Recommend adds the goal's limits to an input, and runs it.
func (g *Goal) Recommend(ctx context.Context, in algos.Input) (algos.Result, error) {
	in.Budget, in.MaxPerNode, in.Seed, in.Exclude = g.budget, g.maxPerNode, g.Seed, slices.Concat(in.Exclude, g.exclude)
	in.MaxHops = g.maxHops
	result, err := g.goal.Recommend(ctx, in)
	result.Goal = g.Name
	return result, err
}

// Methods lists those of the goal's kind.
func (g *Goal) Methods() []string { return g.goal.Methods() }

// RecommendBy is Recommend by another method.
func (g *Goal) RecommendBy(ctx context.Context, method string, in algos.Input) (algos.Result, error) {
	other, err := New(g.Name, g.Kind, g.options, map[string]string{"method": method})
	if err != nil {
		return algos.Result{}, err
	}
	other.Seed, other.exclude = g.Seed, g.exclude
	return other.Recommend(ctx, in)
}
