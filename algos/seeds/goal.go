// Package seeds chooses who to tell first, so that an independent cascade reaches every
// group. It follows Rui, Wang, Zhao, Sun and Chen, "Scalable Fair Influence Maximization".
//
// It raises the welfare Σ n_c·u_c^α, where u_c is the expected part of group c that is
// reached. Seeds are chosen on reverse-reachable sets, and judged by forward cascades.
package seeds

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/internal/options"
)

const (
	weightedCascade = "weighted-cascade"
	byWeight        = "weight"
)

var (
	methods    = []string{"auto", "fimm", "imm", "group-degree", "group-imm"}
	directions = []string{"along", "against"}
)

// Goal holds the options. The zero Goal takes α = 0.5 on the weighted cascade.
type Goal struct {
	// Probability is the chance that an edge passes influence on: "weighted-cascade", the default,
	// for 1 over the number of edges that can reach its far end; "weight"; or a number.
	Probability string
	// Spread is "along", the default, or "against" the edges, as news does among followers.
	Spread string
	// Aversion is α, between 0 and 1. Lower is fairer. If 0, it is 0.5.
	Aversion float64
	// Epsilon sets the part of the best welfare to be certified, 1 − 1/e − ε. If 0, it is 0.1.
	Epsilon float64
	// Method is "auto", the default, which is the paper's "fimm"; "imm", which ignores
	// groups; or "group-degree" or "group-imm", which share out the seeds by group size.
	Method string
	// Memory is the MiB that the sampled sets may take. If 0, it is 2048.
	Memory int
}

var _ algos.Goal = (*Goal)(nil)

func (g Goal) withDefaults() Goal {
	return Goal{
		cmp.Or(g.Probability, weightedCascade), cmp.Or(g.Spread, directions[0]), cmp.Or(g.Aversion, 0.5), cmp.Or(g.Epsilon, 0.1),
		cmp.Or(g.Method, methods[0]), cmp.Or(g.Memory, options.DefaultMemory),
	}
}

// Flags declares the options on a flag set.
func (g *Goal) Flags(flags *flag.FlagSet) {
	*g = g.withDefaults()
	flags.StringVar(&g.Probability, "probability", g.Probability, "`CHANCE` that an edge passes influence on: weighted-cascade, weight or a number")
	flags.StringVar(&g.Spread, "spread", g.Spread, "`WAY` that influence runs on directed edges: along, or against as on FOLLOWS")
	flags.Var(options.Positive(&g.Aversion), "aversion", "`EXPONENT` of each group's reach, between 0 and 1; lower is fairer")
	flags.Var(options.Positive(&g.Epsilon), "epsilon", "certify 1 − 1/e − `ERROR` of the best welfare")
	flags.StringVar(&g.Method, "method", g.Method, "`NAME` of the method: "+options.List(methods))
	flags.Var(options.Count(&g.Memory), "memory", "`MIB` that the sampled sets may take")
}

// Methods lists the values that Method may have.
func (*Goal) Methods() []string { return slices.Clone(methods) }

// Check returns why the options are wrong, or nil.
func (g *Goal) Check() error {
	o := g.withDefaults()
	switch p, err := strconv.ParseFloat(o.Probability, 64); {
	case o.Probability != weightedCascade && o.Probability != byWeight && (err != nil || !(p >= 0 && p <= 1)):
		return fmt.Errorf("probability %q is not %s, %s or a number from 0 to 1", o.Probability, weightedCascade, byWeight)
	case !(o.Aversion > 0 && o.Aversion < 1):
		return fmt.Errorf("aversion %v is not between 0 and 1", o.Aversion)
	case !(o.Epsilon >= 0.01 && o.Epsilon < 1-1/math.E):
		return fmt.Errorf("epsilon %v is not at least 0.01 and below 1 − 1/e", o.Epsilon)
	}
	return cmp.Or(options.OneOf("method", g.Method, methods), options.OneOf("spread", g.Spread, directions), options.CheckMemory(g.Memory))
}

// Recommend returns seeds, and what they reach. A graph without groups counts as one group.
func (g *Goal) Recommend(ctx context.Context, in algos.Input) (algos.Result, error) {
	if err := g.Check(); err != nil {
		return algos.Result{}, err
	} else if in.Graph.Nodes() == 0 {
		return algos.Result{}, errors.New("the graph has no nodes")
	}
	p, err := newPlan(g.withDefaults(), in)
	if err != nil {
		return algos.Result{}, err
	}
	return p.run(ctx)
}
