package access

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/betweenness"
	"github.com/fairsync/fairsync/internal/lanes"
	"github.com/fairsync/fairsync/internal/laplacian"
)

// allowedAcross is the baselines' rule: a link joins two groups, if there are two.
func (p *plan) allowedAcross(u, v int32) bool {
	return p.eligible(u) && p.eligible(v) && (len(p.groups) < 2 || p.part[u] != p.part[v]) && p.allowed(u, v)
}

func (p *plan) eligible(row int32) bool {
	return p.open(row) && (len(p.groups) < 2 || int(p.part[row]) < len(p.groups))
}

func (p *plan) baseline(method string) proposer {
	measure, rule, _ := strings.Cut(method, "-")
	join := func(a, b float64) float64 { return a + b }
	if rule == "product" {
		join = func(a, b float64) float64 { return a * b }
	}
	switch measure {
	case "degree":
		return p.byDegree(join)
	case "betweenness":
		return p.byBetweenness(join)
	case "fiedler":
		return p.byFiedler()
	}
	return p.atRandom
}

// ranked lists the eligible rows by falling value.
func (p *plan) ranked(values []float64) []int32 {
	rows := slices.DeleteFunc(p.allRows(), func(row int32) bool { return !p.eligible(row) })
	slices.SortFunc(rows, func(a, b int32) int { return cmp.Or(cmp.Compare(values[b], values[a]), cmp.Compare(a, b)) })
	return rows
}

// takeBest proposes the allowed pair with the best score, which must not rise along either list.
func (p *plan) takeBest(first, second []int32, score func(u, v int32) float64) bool {
	past := make([]int, len(second)) // the next place that has another group
	for j := len(second) - 1; j >= 0; j-- {
		if past[j] = j + 1; j+1 < len(second) && p.part[second[j]] == p.part[second[j+1]] {
			past[j] = past[j+1]
		}
	}
	best, found := math.Inf(-1), link{}
	for _, u := range first {
		for j := 0; j < len(second) && score(u, second[j]) > best; j++ {
			if v := second[j]; p.allowedAcross(u, v) {
				best, found = score(u, v), link{u, v}
			} else if len(p.groups) > 1 && p.part[u] == p.part[v] {
				j = past[j] - 1
			}
		}
	}
	if found != (link{}) {
		p.take(found[0], found[1])
	}
	return found != link{}
}

func (p *plan) takeHighest(values []float64, join func(a, b float64) float64) bool {
	rows := p.ranked(values)
	return p.takeBest(rows, rows, func(u, v int32) float64 { return join(values[u], values[v]) })
}

func (p *plan) atRandom(_ context.Context, count int) error {
	n := int32(len(p.nodes))
	for tries := 0; len(p.proposed) < count && tries < 1000*count; tries++ {
		if u, v := p.random.Int32N(n), p.random.Int32N(n); p.allowedAcross(u, v) {
			p.take(u, v)
		}
	}
	if len(p.proposed) == 0 { // allowed pairs are rare, so search for one
		values := make([]float64, n)
		for row := range values {
			values[row] = p.random.Float64()
		}
		p.takeHighest(values, math.Min)
	}
	return nil
}

func (p *plan) byDegree(join func(a, b float64) float64) proposer {
	return func(ctx context.Context, count int) error {
		degrees := make([]float64, len(p.nodes))
		for row := range degrees {
			degrees[row] = float64(p.degree(int32(row)))
		}
		for len(p.proposed) < count && ctx.Err() == nil && p.takeHighest(degrees, join) {
			for _, end := range p.proposed[len(p.proposed)-1] {
				degrees[end]++
			}
		}
		return ctx.Err()
	}
}

func (p *plan) byBetweenness(join func(a, b float64) float64) proposer {
	var g *graph.Graph
	var tracker *betweenness.Tracker
	applied := 0
	return func(context.Context, int) (err error) {
		if g == nil {
			g = p.g.Fork()
			if tracker, err = betweenness.New(&g.View, betweenness.Options{Seed: p.in.Seed}); err != nil {
				return err
			}
		}
		for ; applied < len(p.links); applied++ {
			r := p.result.Recommendations[applied]
			changes, err := g.Apply(nil, graph.Event{Op: graph.Add, Source: r.Source, Target: r.Target})
			if err != nil {
				return err
			}
			tracker.Update(changes)
		}
		bySlot, values := tracker.Snapshot().Values(&g.View), make([]float64, len(p.nodes))
		for row, u := range p.nodes {
			values[row] = max(bySlot[u], 0)
		}
		p.takeHighest(values, join)
		return nil
	}
}

// byFiedler finds the top eigenvector of L† by block power iteration, from the last link's block.
func (p *plan) byFiedler() proposer {
	var basis []lanes.Row
	return func(ctx context.Context, _ int) error {
		if basis == nil {
			basis = lanes.NewBlock[lanes.Row](len(p.nodes))
		}
		for row := range basis { // noise brings back any direction that has faded
			for lane := range lanes.Width {
				basis[row][lane] += (p.random.Float32() - 0.5) / float32(len(basis))
			}
		}
		values := make([]float64, len(basis))
		for step, change := 0, 1.0; step < 100 && change > 1e-6; step++ {
			err := p.solver.Solve(ctx, laplacian.Batch{
				Blocks: 1, Tolerance: 1e-5,
				Fill: func(_ int, b []lanes.Row) { copy(b, basis) },
				Take: func(_ int, y []lanes.Row) { basis = p.orthonormal(y) },
			})
			if err != nil {
				return err
			}
			overlap := 0.0
			for row := range basis { // the strongest direction is the last
				x := float64(basis[row][lanes.Width-1])
				overlap, values[row] = overlap+x*values[row], x
			}
			change = 1 - math.Abs(overlap)
		}
		falling := p.ranked(values)
		rising := slices.Clone(falling)
		slices.Reverse(rising)
		p.takeBest(falling, rising, func(u, v int32) float64 { return values[u] - values[v] })
		return nil
	}
}
