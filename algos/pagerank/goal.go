// Package pagerank recommends the edits that bring a group's share of PageRank up
// to its fair share. It follows Liu, Sun, Zehmakan and Zhang, "Efficient Edge
// Rewiring Strategies for Enhancing PageRank Fairness": each round takes the edit
// with the greatest gain. Unlike the paper, it stops at the fair share.
package pagerank

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/incremental/forest"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/options"
)

// The methods.
const (
	auto    = "auto"
	exact   = "exact"
	random  = "random"
	sampled = "forest"
)

// Goal holds the options. The zero Goal rewires for the group furthest behind.
type Goal struct {
	// Group is the group to help. If empty, it is the one furthest below its
	// share of the population.
	Group string
	// Target is the share to stop at. If 0, it is the group's share of the population.
	Target float64
	// Source, if set, is the id of a node whose personalised share is raised
	// instead, leaving out the mass that restarts at the node itself.
	Source string
	// Action is algos.Rewire, the default, or algos.Add.
	Action algos.Action
	// Restart is the walk's restart probability. If 0, it is 0.15.
	Restart float64
	// Method is "auto", the default, "exact", "forest" or "random".
	Method string
	// Forests sizes the sample of the forest method; its Restart and Seed are ignored.
	// If it leaves the size open, that is the kept sample's, or else up to 1,000.
	Forests forest.Options
}

var _ algos.Goal = (*Goal)(nil)

func (g Goal) withDefaults() Goal {
	if g.Action == "" {
		g.Action = algos.Rewire
	}
	if g.Restart == 0 {
		g.Restart = 0.15
	}
	if g.Method == "" {
		g.Method = auto
	}
	return g
}

// Flags declares the options on a flag set.
func (g *Goal) Flags(flags *flag.FlagSet) {
	*g = g.withDefaults()
	flags.StringVar(&g.Group, "group", g.Group, "`NAME` of the group to help (default: the one furthest behind)")
	flags.Var(options.Positive(&g.Target), "target", "`SHARE` to stop at (default: the group's share of the population)")
	flags.StringVar(&g.Source, "source", g.Source, "raise the personalised share of the node with this `ID`")
	flags.StringVar((*string)(&g.Action), "action", string(g.Action), "`KIND` of edit: rewire or add")
	flags.Var(options.Positive(&g.Restart), "restart", "`CHANCE` that the walk restarts at each step")
	flags.StringVar(&g.Method, "method", g.Method, "`NAME` of the method: auto, exact, forest or random")
	flags.IntVar(&g.Forests.Forests, "forests", g.Forests.Forests, "the forest method samples `N` spanning forests; 0 is up to 1000")
	flags.Var(options.Positive(&g.Forests.Epsilon), "forest-epsilon", "or enough to put each estimate within this `ERROR`")
	flags.Var(options.Positive(&g.Forests.Delta), "forest-delta", "`CHANCE` that an estimate misses --forest-epsilon (default 0.05)")
}

// Methods lists the values that Method may have.
func (*Goal) Methods() []string { return []string{auto, exact, sampled, random} }

// Check returns why the options are wrong, or nil.
func (g *Goal) Check() error {
	switch o := g.withDefaults(); {
	case !(o.Target >= 0 && o.Target <= 1):
		return fmt.Errorf("target %v is not a share between 0 and 1", o.Target)
	case o.Action != algos.Rewire && o.Action != algos.Add:
		return fmt.Errorf("action %q is neither rewire nor add", o.Action)
	case !slices.Contains(g.Methods(), o.Method):
		return fmt.Errorf("method %q is none of auto, exact, forest and random", o.Method)
	}
	return cmp.Or(stationary.Options{Restart: g.Restart}.Check(), g.Forests.Check())
}

// Recommend returns edits, best first, until the target is reached, the budget
// is spent, or no allowed edit helps. It starts from a *stationary.Vectors and a
// *forest.Sample in in.Kept, if they are there.
func (g *Goal) Recommend(ctx context.Context, in algos.Input) (algos.Result, error) {
	p, err := g.start(in)
	if err != nil {
		return algos.Result{}, err
	}
	return p.run(ctx)
}

func (g *Goal) start(in algos.Input) (*plan, error) {
	if err := g.Check(); err != nil {
		return nil, err
	}
	goal := g.withDefaults()
	if _, ok := in.Graph.Find(goal.Source); goal.Source != "" && !ok {
		return nil, fmt.Errorf("the source node %q is not in the graph", goal.Source)
	}
	if !options.Grouped(in.Graph) {
		return nil, errors.New("no node has a group, so there is no share to raise")
	}
	if _, err := options.Group(in.Graph, goal.Group); err != nil && goal.Group != "" {
		return nil, err
	}
	return newPlan(goal, in)
}
