package access

import (
	"context"
	"math"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/lanes"
	"github.com/fairsync/fairsync/internal/laplacian"
	"github.com/fairsync/fairsync/internal/parallel"
)

// judged is the most links that are judged at once.
const judged = 2 * lanes.Width

// judge works out each link's true gain, given those before it. It adds to the plan
// the links that help, and bars the others.
func (p *plan) judge(ctx context.Context, links []link) error {
	columns := make([][]lanes.Row, blocksFor(len(links)))
	err := p.solver.Solve(ctx, laplacian.Batch{
		Blocks: len(columns), Tolerance: 1e-6,
		Fill: func(block int, b []lanes.Row) {
			for lane, l := range inBlock(links, block) {
				b[l[0]][lane], b[l[1]][lane] = 1, -1
			}
		},
		Take: func(block int, z []lanes.Row) { columns[block] = slices.Clone(z) },
	})
	if err != nil {
		return err
	}
	barred := make([]bool, len(links))
again:
	falls, byRow := p.falls(columns, recipes(links, barred, columns))
	now, gains := p.now, make([]float64, len(links))
	for k, l := range links {
		next := now.less(falls[k])
		if gains[k], now = p.objective.value(now)-p.objective.value(next), next; !barred[k] && !(gains[k] > p.least) {
			p.limits.Bar(p.nodes[l[0]], p.nodes[l[1]])
			barred[k] = true
			goto again
		}
	}
	had := len(p.links)
	for k, l := range links {
		if u, v := p.nodes[l[0]], p.nodes[l[1]]; !barred[k] {
			p.limits.Use(u, v, graph.NoNode)
			p.links = append(p.links, l)
			p.result.Recommendations = append(p.result.Recommendations,
				algos.Recommendation{Rank: len(p.links), Action: algos.Add, Source: p.g.ID(u), Target: p.g.ID(v), Gain: gains[k]})
		}
	}
	if p.now = now; len(p.links) > had && len(p.links) < p.in.Budget {
		p.solver.Link(p.links[had:])
		for _, part := range byRow {
			for row, fall := range part {
				p.diagonal[row] -= float64(fall)
			}
		}
	}
	return nil
}

// recipes gives for each link the mix of columns that is its z/√(1 + bᵀz), once the
// earlier links are in. That is Gram-Schmidt under the inner product I + BᵀL†B.
func recipes(links []link, barred []bool, columns [][]lanes.Row) (mixes [judged][judged]float64) {
	across := func(k int, mix *[judged]float64) (drop float64) {
		for j := range links {
			z := columns[j/lanes.Width]
			drop += mix[j] * (float64(z[links[k][0]][j%lanes.Width]) - float64(z[links[k][1]][j%lanes.Width]))
		}
		return drop
	}
	for k := range links {
		if barred[k] {
			continue
		}
		mixes[k][k] = 1
		for earlier := range k {
			overlap := across(k, &mixes[earlier])
			for j, x := range mixes[earlier] {
				mixes[k][j] -= overlap * x
			}
		}
		norm := math.Sqrt(1 + across(k, &mixes[k]))
		for j := range mixes[k] {
			mixes[k][j] /= norm
		}
	}
	return mixes
}

// falls returns how far each mix lowers the levels, and each block of them the diagonal.
func (p *plan) falls(columns [][]lanes.Row, mixes [judged][judged]float64) (falls [judged]levels, byRow [][]float32) {
	byRow = make([][]float32, len(columns))
	parallel.Each(len(columns), func(block int) {
		turns := make([][lanes.Width]lanes.Row, block+1)
		for lane, mix := range inBlock(mixes[:], block) {
			for j, x := range mix[:len(turns)*lanes.Width] {
				turns[j/lanes.Width][j%lanes.Width][lane] = float32(x)
			}
		}
		sums, scratch := make([]lanes.Wide, len(p.sizes)), make([]lanes.Row, 512)
		byRow[block] = make([]float32, len(p.nodes))
		for first := 0; first < len(p.nodes); first += len(scratch) {
			z := scratch[:min(len(scratch), len(p.nodes)-first)]
			clear(z)
			for j := range turns {
				p.solver.Kernels.Mix(z, columns[j][first:], &turns[j])
			}
			for i := range z {
				sum, fall := &sums[p.part[first+i]], float32(0)
				for lane, x := range &z[i] {
					sum[lane], fall = sum[lane]+float64(x*x), fall+x*x
				}
				byRow[block][first+i] = fall
			}
		}
		one := make([]float64, len(sums))
		for lane := range lanes.Width {
			for part := range sums {
				one[part] = sums[part][lane]
			}
			falls[block*lanes.Width+lane] = p.levelsOf(one)
		}
	})
	return falls, byRow
}
