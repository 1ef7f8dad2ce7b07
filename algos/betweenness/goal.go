// Package betweenness recommends the links that most lower the Gini coefficient of
// betweenness, on the undirected, unweighted view of a graph. It follows Zareie and
// Sakellariou, "Minimizing the Importance Inequality of Nodes in a Social Network Graph".
//
// A link u–v affects the pairs with d(s,u) + 1 + d(v,t) ≤ d(s,t). Each gives the new
// paths a part of its unit, and takes that part from its old ones.
package betweenness

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/internal/options"
)

var methods = []string{"auto", "exact", "radial", "random", "degree", "closeness", "low-betweenness", "min-max"}

// Goal holds the options. The zero Goal picks its method by the graph's size.
type Goal struct {
	// Method is "auto", the default; the paper's naive greedy, "exact"; its enhanced greedy,
	// "radial"; or a baseline: "random", "degree", "closeness", "low-betweenness" or "min-max".
	Method string
	// Radius is the radial method's γ. If 0, it is 2.
	Radius int
	// Candidates is how many links the radial method keeps in view, μ. If 0, it is 50 times the budget.
	Candidates int
	// Memory is the MiB that the distances and path counts of all pairs may take. If 0, it is 2048.
	Memory int
}

var _ algos.Goal = (*Goal)(nil)

func (g Goal) withDefaults() Goal {
	return Goal{cmp.Or(g.Method, methods[0]), cmp.Or(g.Radius, 2), g.Candidates, cmp.Or(g.Memory, options.DefaultMemory)}
}

// Flags declares the options on a flag set.
func (g *Goal) Flags(flags *flag.FlagSet) {
	*g = g.withDefaults()
	flags.StringVar(&g.Method, "method", g.Method, "`NAME` of the method: "+options.List(methods))
	flags.Var(options.Count(&g.Radius), "radius", "`HOPS` within which the radial method counts pairs")
	flags.Var(options.Count(&g.Candidates), "candidates", "`N` links that the radial method keeps in view (default: 50 times the budget)")
	flags.Var(options.Count(&g.Memory), "memory", "`MIB` that tables of all pairs may take")
}

// Methods lists the values that Method may have.
func (*Goal) Methods() []string { return slices.Clone(methods) }

// Check returns why the options are wrong, or nil.
func (g *Goal) Check() error {
	switch {
	case g.Radius < 0 || g.Radius > 1000:
		return fmt.Errorf("radius %d is not from 1 to 1000", g.Radius)
	case g.Candidates < 0 || g.Candidates > 10_000_000:
		return fmt.Errorf("%d candidates is not from 1 to ten million", g.Candidates)
	}
	return cmp.Or(options.OneOf("method", g.Method, methods), options.CheckMemory(g.Memory))
}

// Recommend returns links that each lower the Gini of true betweenness. On a large graph
// it starts from the tracker's *Scores in in.Kept, if they are there.
func (g *Goal) Recommend(ctx context.Context, in algos.Input) (algos.Result, error) {
	if err := g.Check(); err != nil {
		return algos.Result{}, err
	}
	p, err := newPlan(ctx, g.withDefaults(), in)
	if err != nil {
		return algos.Result{}, err
	}
	return p.run(ctx)
}
