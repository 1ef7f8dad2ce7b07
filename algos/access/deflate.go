package access

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/fairsync/fairsync/internal/lanes"
	"github.com/fairsync/fairsync/internal/laplacian"
)

// whiten returns y·(aᵀy)^(−1/2), up to a rotation. Directions too faint for float32 are
// left as zeros.
func (c *component) whiten(a, y []lanes.Row) []lanes.Row {
	var products [lanes.Width]lanes.Wide
	c.solver.Kernels.Gram(&products, a, y)
	symmetric := mat.NewSymDense(lanes.Width, nil)
	for i := range products {
		for j := range i + 1 {
			symmetric.SetSym(i, j, (products[i][j]+products[j][i])/2)
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	var turn [lanes.Width]lanes.Row
	if eigen.Factorize(symmetric, true) {
		eigen.VectorsTo(&vectors)
		values := eigen.Values(nil)
		for j, value := range values {
			for i := 0; i < lanes.Width && value > max(1e-6*values[lanes.Width-1], 0); i++ {
				turn[i][j] = float32(vectors.At(i, j) / math.Sqrt(value))
			}
		}
	}
	out := lanes.NewBlock[lanes.Row](len(y))
	c.solver.Kernels.Mix(out, y, &turn)
	return out
}

func (c *component) orthonormal(y []lanes.Row) []lanes.Row { return c.whiten(y, y) }

// lowRank returns U, where UUᵀ is the Nyström approximation of L† on a basis. Any U
// leaves the probes unbiased, so a rough solve will do.
func (c *component) lowRank(ctx context.Context, basis []lanes.Row) (factor []lanes.Row, err error) {
	if basis == nil {
		return nil, nil
	}
	err = c.solver.Solve(ctx, laplacian.Batch{
		Blocks: 1, Tolerance: 1e-2,
		Fill: func(_ int, b []lanes.Row) { copy(b, basis) },
		Take: func(_ int, y []lanes.Row) { factor = c.whiten(basis, y) },
	})
	return factor, err
}
