// Package laplacian solves Lx = b for the Laplacian of a connected, unweighted graph,
// sixteen right-hand sides at a time.
//
// Conjugate gradients run in float32. Their result corrects a solution in float64,
// until its true residual meets the tolerance.
package laplacian

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/fairsync/fairsync/internal/lanes"
	"github.com/fairsync/fairsync/internal/parallel"
)

// ErrDiverged is returned in place of a solution that misses its tolerance.
var ErrDiverged = errors.New("the Laplacian solver did not converge")

// workBytes bounds the scratch space of the workers beyond the second.
const workBytes = 1 << 30

// A Solver belongs to one graph. It is not safe for concurrent use.
type Solver struct {
	// Graph has sorted rows.
	Graph   *lanes.Matrix
	Kernels *lanes.Kernels

	// stiff says that the diagonal preconditioner is not worth trying. It changes only
	// between calls, so that no result depends on the order in which blocks finish.
	stiff    bool
	diagonal func() *diagonal
	cholesky func() *cholesky
	workers  []*worker
}

// New prepares to solve on a graph that Arrange has numbered.
func New(g *lanes.Matrix) *Solver {
	s := &Solver{Kernels: lanes.Fastest, stiff: deep(g)}
	s.use(g)
	return s
}

func (s *Solver) use(g *lanes.Matrix) {
	s.Graph = g
	s.diagonal = sync.OnceValue(func() *diagonal { return newDiagonal(g) })
	s.cholesky = sync.OnceValue(func() *cholesky { return newCholesky(g) })
}

// Link adds edges that the graph lacks.
func (s *Solver) Link(edges [][2]int32) { s.use(linked(s.Graph, edges)) }

// A Batch is a set of systems, in blocks of lanes.Width. Its functions are called for
// several blocks at once, and must not keep the slices that they are given.
type Batch struct {
	Blocks int
	// Tolerance bounds each lane's ‖b − Lx‖/‖b‖, where b has had its mean removed.
	Tolerance float64
	// Rough spares the check of the true residual, for solutions that only guide a search.
	Rough bool
	// Fill writes a block's right-hand sides over zeros.
	Fill func(block int, b []lanes.Row)
	// Guess, if set, writes where to start from over zeros.
	Guess func(block int, x []lanes.Row)
	// Take is given L†b, which it may overwrite.
	Take func(block int, x []lanes.Row)
}

// Solve spreads a batch over the cores.
func (s *Solver) Solve(ctx context.Context, batch Batch) error {
	n := s.Graph.Rows()
	count := min(batch.Blocks, parallel.Cores(), 2+workBytes/(workerBytes*max(n, 1)))
	s.workers = append(s.workers, make([]*worker, max(0, count-len(s.workers)))...)
	var next atomic.Int64
	var stalled atomic.Bool
	failures := make([]error, count)
	parallel.Each(count, func(i int) {
		if s.workers[i] == nil {
			s.workers[i] = newWorker(s, n)
		}
		for failures[i] == nil {
			block := int(next.Add(1)) - 1
			if block >= batch.Blocks {
				return
			}
			failures[i] = s.workers[i].solve(ctx, batch, block, &stalled)
		}
		next.Store(int64(batch.Blocks))
	})
	s.stiff = s.stiff || stalled.Load()
	return cmp.Or(failures...)
}
