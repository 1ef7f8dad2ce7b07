// Package bridge measures how long a random walk takes to leave a group, and recommends
// the links that shorten that most. It follows the anonymous paper "Optimal and Efficient
// Link Insertion for Hitting-Time Minimization", but reports true hitting times.
//
// They solve MT = d. A link from row i adds e_i·v_iᵀ to M, and so lowers wᵀT by
// (wᵀM⁻¹)_i·slack_i/(1 + v_iᵀM⁻¹e_i). For the simple walk v_i = e_i and slack_i = T_i − 1.
package bridge

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/within"
	"github.com/fairsync/fairsync/internal/options"
)

var (
	walks            = []string{"simple", "pagerank"}
	personalizations = []string{"uniform", "size", "size-degree"}
	objectives       = []string{"stationary", "mean", "max"}
	methods          = []string{"auto", "parity", "exact", "random"}
)

// Goal holds the options. The zero Goal shortens the simple walk out of the group where it is longest.
type Goal struct {
	// From is the group where walks start. If empty, it is the one with the greatest objective.
	From string
	// To is the group where they end. If empty, they end at any node outside From.
	To string
	// Walk is "simple", the default, or "pagerank", which restarts inside From.
	Walk string
	// Personalization says where it restarts: "uniform", the default, "size" or "size-degree".
	Personalization string
	// Objective is "stationary", the default, "mean" or "max".
	Objective string
	// Method is "auto", the default, "exact", the paper's "parity", or "random".
	Method string
}

var _ algos.Goal = (*Goal)(nil)

func (g Goal) withDefaults() Goal {
	return Goal{g.From, g.To, cmp.Or(g.Walk, walks[0]), cmp.Or(g.Personalization, personalizations[0]), cmp.Or(g.Objective, objectives[0]), cmp.Or(g.Method, methods[0])}
}

// Flags declares the options on a flag set.
func (g *Goal) Flags(flags *flag.FlagSet) {
	*g = g.withDefaults()
	flags.StringVar(&g.From, "from", g.From, "`GROUP` where walks start (default: the one that is slowest to leave)")
	flags.StringVar(&g.To, "to", g.To, "`GROUP` where walks end (default: any node outside --from)")
	flags.StringVar(&g.Walk, "walk", g.Walk, "`KIND` of walk: "+options.List(walks))
	flags.StringVar(&g.Personalization, "personalization", g.Personalization, "`RULE` for where the pagerank walk restarts: "+options.List(personalizations))
	flags.StringVar(&g.Objective, "objective", g.Objective, "`NAME` of the hitting time to lower: "+options.List(objectives))
	flags.StringVar(&g.Method, "method", g.Method, "`NAME` of the method: "+options.List(methods))
}

// Methods lists the values that Method may have.
func (*Goal) Methods() []string { return slices.Clone(methods) }

// Check returns why the options are wrong, or nil.
func (g *Goal) Check() error {
	switch o := g.withDefaults(); {
	case o.From != "" && o.From == o.To:
		return errors.New("from and to must be different groups")
	case o.Walk == "simple" && o.Personalization != "uniform":
		return errors.New("only the pagerank walk has a personalization")
	}
	return cmp.Or(options.OneOf("walk", g.Walk, walks), options.OneOf("personalization", g.Personalization, personalizations),
		options.OneOf("objective", g.Objective, objectives), options.OneOf("method", g.Method, methods))
}

// Recommend returns links from the group to where its walks end. It starts from
// *within.Vectors in in.Kept, if they are there.
func (g *Goal) Recommend(ctx context.Context, in algos.Input) (algos.Result, error) {
	if err := g.Check(); err != nil {
		return algos.Result{}, err
	}
	goal := g.withDefaults()
	w, err := goal.slowest(ctx, in)
	if err != nil {
		return algos.Result{}, err
	}
	plan, err := w.bestPlan(ctx, in)
	if err != nil {
		return algos.Result{}, err
	}
	return plan.finish(), nil
}

// slowest returns the walk of the named group, or else the longest that arrives.
func (g Goal) slowest(ctx context.Context, in algos.Input) (slowest *walk, err error) {
	from, to := graph.NoGroup, graph.NoGroup
	if g.From != "" {
		from, err = options.Group(in.Graph, g.From)
	}
	if g.To != "" && err == nil {
		to, err = options.Group(in.Graph, g.To)
	}
	if err != nil {
		return nil, err
	}
	s, failure := newSubgraphs(in.Graph, from), errors.New("there is no group to start from")
	s.kept = algos.Kept[*within.Vectors](in)
	for group, members := range s.members {
		if len(members) == 0 || graph.Group(group) == to {
			continue
		}
		if w, err := s.solve(ctx, g, graph.Group(group), to); ctx.Err() != nil {
			return nil, ctx.Err()
		} else if err != nil {
			failure = fmt.Errorf("group %q: %w", in.Graph.GroupName(graph.Group(group)), err)
		} else if slowest == nil || w.value(w.times) > slowest.value(slowest.times) {
			slowest = w
		}
	}
	if slowest == nil {
		return nil, failure
	}
	return slowest, nil
}
