package laplacian

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/fairsync/fairsync/internal/lanes"
)

const (
	workerBytes = 7 * 4 * lanes.Width // for each node
	// finest is the most that one run of conjugate gradients is asked to shrink its residual.
	finest = 3e-5
	// margin allows for the difference between the preconditioned residual and the true one.
	margin    = 0.5
	maxRounds = 24
	// patience is the iterations that the diagonal preconditioner gets for one block.
	patience      = 160
	maxIterations = 1000
)

type worker struct {
	*Solver
	x             []lanes.Wide
	b, r, p, t, y []lanes.Row
}

func newWorker(s *Solver, n int) *worker {
	block := func() []lanes.Row { return lanes.NewBlock[lanes.Row](n) }
	return &worker{s, lanes.NewBlock[lanes.Wide](n), block(), block(), block(), block(), block()}
}

// A preconditioner runs conjugate gradients on Ly = r, from zero, and adds y to x. It
// returns the sums of x. It stops when run says so.
type preconditioner interface {
	correct(w *worker, run *run) lanes.Wide
}

func (w *worker) mean(sum lanes.Wide) lanes.Wide {
	for lane := range sum {
		sum[lane] /= float64(len(w.x))
	}
	return sum
}

// solve is iterative refinement.
func (w *worker) solve(ctx context.Context, batch Batch, block int, stalled *atomic.Bool) error {
	k := w.Kernels
	clear(w.b)
	clear(w.x)
	batch.Fill(block, w.b)
	var offset lanes.Row
	var sum lanes.Wide
	mean := w.mean(k.Total(w.b))
	for lane, x := range mean {
		offset[lane] = float32(-x)
	}
	k.Combine(w.r, w.b, w.b, lanes.Row{}, offset)
	size := k.Dot(w.r, w.r)
	left := size
	if batch.Guess != nil {
		clear(w.y)
		batch.Guess(block, w.y)
		for i := range w.y {
			for lane, x := range &w.y[i] {
				if size[lane] > 0 {
					w.x[i][lane], sum[lane] = float64(x), sum[lane]+float64(x)
				}
			}
		}
		left = k.Residual(w.r, w.b, w.x, w.Graph, mean)
	}
	stiff, iterations := w.stiff, patience
	for range maxRounds {
		run := newRun(ctx, left, size, batch.Tolerance)
		if run == nil {
			k.Narrow(w.y, w.x, w.mean(sum))
			batch.Take(block, w.y)
			return ctx.Err()
		}
		var method preconditioner
		if stiff {
			method, run.left = w.cholesky(), maxIterations
		} else {
			method, run.left = w.diagonal(), iterations
		}
		if sum = method.correct(w, run); ctx.Err() != nil {
			return ctx.Err()
		}
		if iterations = run.left; iterations <= 0 && stiff {
			break
		} else if iterations <= 0 {
			stiff = true
			stalled.Store(true)
		}
		if left = (lanes.Wide{}); !batch.Rough || iterations <= 0 {
			left = k.Residual(w.r, w.b, w.x, w.Graph, mean)
		}
	}
	return ErrDiverged
}

// A run holds the scalars of one round of conjugate gradients. A lane that has
// converged takes no more steps, since float32 would lead it astray.
type run struct {
	ctx  context.Context
	left int // iterations
	// goal is the part of its first value that each lane's rho must fall to, and later the value.
	goal, rho lanes.Wide
	live      [lanes.Width]bool
	started   bool
}

// newRun returns nil if the squared residuals meet the tolerance.
func newRun(ctx context.Context, residual, size lanes.Wide, tolerance float64) *run {
	r := &run{ctx: ctx}
	for lane := range r.goal {
		needed := tolerance * math.Sqrt(size[lane]/residual[lane])
		if r.live[lane] = size[lane] != 0 && !(needed >= 1); !r.live[lane] {
			continue
		}
		// Rounds of equal length lose least by their restarts.
		needed = min(margin*needed, 0.25)
		r.goal[lane] = math.Pow(needed, 2/math.Ceil(math.Log(needed)/math.Log(finest)))
	}
	if r.live == [lanes.Width]bool{} {
		return nil
	}
	return r
}

// turn takes the new rᵀM⁻¹r, and returns how much of the last direction to keep.
func (r *run) turn(rho lanes.Wide) (beta lanes.Row, more bool) {
	for lane, now := range rho {
		if !r.started {
			r.goal[lane] *= now
		}
		if r.live[lane] = r.live[lane] && now > r.goal[lane]; r.live[lane] && r.started {
			beta[lane] = float32(now / r.rho[lane])
		}
	}
	r.rho, r.started = rho, true
	r.left--
	return beta, r.live != [lanes.Width]bool{} && r.left > 0 && r.ctx.Err() == nil
}

// stride returns the steps along directions whose pᵀLp is scale times curvature.
func (r *run) stride(curvature lanes.Wide, scale float64) (alpha lanes.Row) {
	for lane, c := range curvature {
		if r.live[lane] = r.live[lane] && c > 0; r.live[lane] {
			alpha[lane] = float32(r.rho[lane] / (scale * c))
		}
	}
	return alpha
}
