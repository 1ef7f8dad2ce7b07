// Package access measures how well information reaches each group, by resistance
// distance, and recommends the links that make it better and more even. It follows
// Liu, Zehmakan, Zhou and Zhang, "Promoting Fairness in Information Access within Social Networks".
//
// With L† the pseudoinverse of the Laplacian, R = Tr L†, and a group's I is n times
// its mean of L†_vv, plus R. Lower is better. A link b = e_u − e_v changes L† by
// −zzᵀ/(1 + bᵀz), where z = L†b.
package access

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/internal/options"
)

var (
	objectives = []string{"squares", "gap"}
	methods    = []string{
		"auto", "exact", "gradient", "hull", "random", "degree-product", "degree-sum",
		"betweenness-product", "betweenness-sum", "fiedler", "resistance",
	}
)

// Goal holds the options. The zero Goal lowers (R + ΣI²)/2.
type Goal struct {
	// Objective is "squares", the default, for F = (1−λ)R + λ·ΣI², or "gap" for
	// F = (1−λ)R + λ·(max I − min I).
	Objective string
	// Lambda is λ, the weight of fairness, from 0 to 1. If nil, it is 0.5.
	Lambda *float64
	// Method is "auto", the default; the paper's "exact", "gradient" or "hull"; or one of
	// its baselines: "random", "degree-product", "degree-sum", "betweenness-product",
	// "betweenness-sum", "fiedler" and "resistance".
	Method string
	// Epsilon is the relative error of the hull method's distances. If 0, it is 0.3.
	Epsilon float64
	// Memory is the MiB that a dense method, or the hull's sketch, may take. If 0, it is 2048.
	Memory int
}

var _ algos.Goal = (*Goal)(nil)

func (g Goal) withDefaults() Goal {
	lambda := *cmp.Or(g.Lambda, new(0.5))
	return Goal{cmp.Or(g.Objective, objectives[0]), &lambda, cmp.Or(g.Method, methods[0]), cmp.Or(g.Epsilon, 0.3), cmp.Or(g.Memory, options.DefaultMemory)}
}

// Flags declares the options on a flag set.
func (g *Goal) Flags(flags *flag.FlagSet) {
	*g = g.withDefaults()
	flags.StringVar(&g.Objective, "objective", g.Objective, "`NAME` of what to lower: "+options.List(objectives))
	flags.Float64Var(g.Lambda, "lambda", *g.Lambda, "`WEIGHT` of fairness against overall resistance, from 0 to 1")
	flags.StringVar(&g.Method, "method", g.Method, "`NAME` of the method: "+options.List(methods))
	flags.Var(options.Positive(&g.Epsilon), "epsilon", "relative `ERROR` of the hull method's distances")
	flags.Var(options.Count(&g.Memory), "memory", "`MIB` that a dense method or the hull's sketch may take")
}

// Methods lists the values that Method may have.
func (*Goal) Methods() []string { return slices.Clone(methods) }

// Check returns why the options are wrong, or nil.
func (g *Goal) Check() error {
	switch o := g.withDefaults(); {
	case !(*o.Lambda >= 0 && *o.Lambda <= 1):
		return fmt.Errorf("lambda %v is not from 0 to 1", *o.Lambda)
	case !(o.Epsilon >= 0.01 && o.Epsilon < 1):
		return fmt.Errorf("epsilon %v is not at least 0.01 and below 1", o.Epsilon)
	}
	return cmp.Or(options.OneOf("objective", g.Objective, objectives), options.OneOf("method", g.Method, methods), options.CheckMemory(g.Memory))
}

// Recommend returns links within the largest component, each with its true gain. It
// starts from a *Measurement in in.Kept, if there is one.
func (g *Goal) Recommend(ctx context.Context, in algos.Input) (algos.Result, error) {
	if err := g.Check(); err != nil {
		return algos.Result{}, err
	}
	goal, from := g.withDefaults(), algos.Kept[*Measurement](in).start(in.Graph)
	o := objective{*goal.Lambda, goal.Objective == "gap"}
	// The error must be small beside F after the links, which is known only then.
	excess := func(f *figures) float64 { return max(f.excess(), o.error(f, f.levels)/(wantedError*o.value(f.levels))) }
	var result algos.Result
	for tried := false; ; tried = true {
		p, err := newPlan(goal, o, in)
		if err != nil {
			return algos.Result{}, err
		}
		start, err := p.measure(ctx, in.Seed, from, excess)
		if err != nil {
			return algos.Result{}, err
		} else if tried && start == from { // it is as tight as it gets
			return result, nil
		}
		if result, err = p.run(ctx, start); err != nil || result.Error <= 0.03*result.After || result.Error == 0 {
			return result, err
		}
		allowed := wantedError * max(result.After, 1e-9*result.Before)
		from, excess = start, func(f *figures) float64 { return o.error(f, f.levels) / allowed }
	}
}
