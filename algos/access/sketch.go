package access

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fairsync/fairsync/internal/lanes"
	"github.com/fairsync/fairsync/internal/laplacian"
)

// weights returns ∂F/∂L†_vv for the nodes of each part, scaled to at most 1. A link's
// gain is close to Σ w_v·z_v²/(1 + bᵀz).
func (p *plan) weights() []float64 {
	weights, _ := p.scaledWeights()
	return weights
}

func (p *plan) scaledWeights() (_ []float64, scale float64) {
	slope, weights, most := p.objective.slopes(p.now), make([]float64, len(p.sizes)), math.SmallestNonzeroFloat64
	for part := range weights {
		if weights[part] = slope.total; part < len(slope.own) {
			weights[part] += slope.own[part] * p.scale(part)
		}
		most = max(most, math.Abs(weights[part]))
	}
	for part := range weights {
		weights[part] /= most
	}
	return weights, most
}

// A sketch gives each node a point. Within one block, the expected squared distance
// between two is 16·Σ w_v·z_v², over the nodes whose weight has that block's sign.
type sketch struct {
	blocks [][]lanes.Row
	signs  []float32
}

func (p *plan) newSketch(ctx context.Context, weights []float64, signs []float32, tolerance float64) (*sketch, error) {
	k, seed := &sketch{make([][]lanes.Row, len(signs)), signs}, p.random.Uint64()
	return k, p.solver.Solve(ctx, laplacian.Batch{
		Blocks: len(signs), Tolerance: tolerance, Rough: true,
		Fill: func(block int, b []lanes.Row) {
			random := rand.NewPCG(seed, uint64(block))
			for row, part := range p.part {
				size, bits := math.Float32bits(float32(math.Sqrt(max(float64(signs[block])*weights[part], 0)))), uint32(random.Uint64())
				for lane := range lanes.Width {
					b[row][lane] = math.Float32frombits(size | bits>>lane<<31)
				}
			}
		},
		Take: func(block int, x []lanes.Row) { k.blocks[block] = append(lanes.NewBlock[lanes.Row](len(x))[:0], x...) },
	})
}

// point appends a node's coordinates.
func (k *sketch) point(to []float32, row int32) []float32 {
	for _, block := range k.blocks {
		to = append(to, block[row][:]...)
	}
	return to
}

// effect estimates Σ w_v·z_v² of a link.
func (k *sketch) effect(u, v int32) (sum float64) {
	for i, block := range k.blocks {
		a, b := block[u][:], block[v][:]
		sum += float64(k.signs[i] * (dot(a, a) + dot(b, b) - 2*dot(a, b)))
	}
	if sum /= float64(lanes.Width * len(k.blocks)); k.signs[len(k.signs)-1] < 0 {
		return 2 * sum // each sign has half of the blocks
	}
	return sum
}

func signsFor(weights []float64) []float32 {
	if slices.Min(weights) < 0 {
		return []float32{1, 1, -1, -1}
	}
	return []float32{1, 1, 1, 1}
}

func dot(a, b []float32) float32 {
	var s0, s1, s2, s3 float32
	for i := 0; i+3 < len(a); i += 4 {
		x, y := a[i:i+4:i+4], b[i:i+4:i+4]
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	return s0 + s1 + s2 + s3
}
