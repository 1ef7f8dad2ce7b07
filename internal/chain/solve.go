package chain

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/internal/parallel"
)

// ErrDiverged is returned in place of a solution that misses its tolerance.
var ErrDiverged = errors.New("the walk takes too long, or its weights differ too much, for six digits to be computed")

const (
	maxRounds     = 16
	maxIterations = 3000
)

// Solve brings x from a guess to M⁻¹b. The tolerance bounds the largest entry of the
// residual over d, against that of b. For b = d, it so bounds every entry's relative error.
func (c *Chain) Solve(ctx context.Context, x, b []float64, tolerance float64) error {
	return system{c, &c.out, false}.refine(ctx, x, b, tolerance)
}

// SolveTransposed brings x to M⁻ᵀb. The tolerance bounds the residual against b in L1.
func (c *Chain) SolveTransposed(ctx context.Context, x, b []float64, tolerance float64) error {
	return system{c, &c.in, true}.refine(ctx, x, b, tolerance)
}

type system struct {
	*Chain
	arcs       *sparse
	transposed bool
}

func (s system) norm(r []float64) (norm float64) {
	if s.transposed {
		return floats.Norm(r, 1)
	}
	for i, x := range r {
		if d := s.Strength(i); !(math.Abs(x) <= norm*d) && !math.IsNaN(norm) {
			norm = math.Abs(x) / d
		}
	}
	return norm
}

// refine corrects x until its true residual is small. In a very long walk rounding keeps
// that large, and then a negligible correction shows that x is right.
func (s system) refine(ctx context.Context, x, b []float64, tolerance float64) error {
	for i := range s.work {
		if s.work[i] == nil {
			s.work[i] = make([]float64, len(x))
		}
	}
	r, step, goal := s.work[0], s.work[1], tolerance*s.norm(b)
	if goal == 0 {
		clear(x)
		return ctx.Err()
	}
	for round := range maxRounds {
		s.multiply(r, x)
		floats.SubTo(r, b, r)
		left := s.norm(r)
		if left <= goal || ctx.Err() != nil {
			return ctx.Err()
		}
		clear(step)
		target, converged := max(goal/2, 1e-11*left), false
		if round > 0 {
			target = min(target, 1e-3*left)
		}
		if s.Symmetric() {
			converged = s.conjugate(ctx, step, r, target)
		} else {
			converged = s.stabilised(ctx, step, r, target, uint64(round))
		}
		if !(s.norm(r) < left) {
			continue
		}
		floats.Add(x, step)
		if converged && round > 0 && negligible(step, x, tolerance) {
			return ctx.Err()
		}
	}
	return errors.Join(ctx.Err(), ErrDiverged)
}

func negligible(step, x []float64, tolerance float64) bool {
	floor := 1e-12 * floats.Norm(x, math.Inf(1))
	for i := range x {
		if !(math.Abs(step[i]) <= tolerance*max(math.Abs(x[i]), floor)) {
			return false
		}
	}
	return true
}

// conjugate is preconditioned conjugate gradients. It leaves the residual in r.
func (s system) conjugate(ctx context.Context, x, r []float64, target float64) bool {
	z, p, q, rho := s.work[2], s.work[3], s.work[4], math.Inf(1)
	clear(p)
	for i := 0; i < maxIterations && ctx.Err() == nil; i++ {
		s.precondition(z, r)
		next := floats.Dot(r, z)
		floats.AddScaledTo(p, z, next/rho, p)
		s.multiply(q, p)
		rho = next
		stride := rho / floats.Dot(p, q)
		floats.AddScaled(x, stride, p)
		floats.AddScaled(r, -stride, q)
		if left := s.norm(r); !(left > target) {
			return left <= target
		}
	}
	return false
}

// stabilised is van der Vorst's BiCGSTAB. A random shadow vector keeps it from breaking
// down on a sparse residual.
func (s system) stabilised(ctx context.Context, x, r []float64, target float64, seed uint64) bool {
	shadow, p, v, z, t := s.work[2], s.work[3], s.work[4], s.work[5], s.work[6]
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range shadow {
		shadow[i], p[i], v[i] = random.Float64()-0.25, 0, 0
	}
	rho, stride, omega := 1.0, 1.0, 1.0
	advance := func(by float64, image []float64) (left float64) {
		floats.AddScaled(x, by, z)
		floats.AddScaled(r, -by, image)
		return s.norm(r)
	}
	for i := 0; i < maxIterations && ctx.Err() == nil; i++ {
		next := floats.Dot(shadow, r)
		floats.AddScaled(p, -omega, v)
		floats.AddScaledTo(p, r, next/rho*stride/omega, p)
		s.precondition(z, p)
		s.multiply(v, z)
		if rho, stride = next, next/floats.Dot(shadow, v); !(math.Abs(stride) < math.Inf(1)) {
			break
		} else if advance(stride, v) <= target {
			return true
		}
		s.precondition(z, r)
		s.multiply(t, z)
		if omega = floats.Dot(t, r) / floats.Dot(t, t); !(math.Abs(omega) > 0) {
			break
		} else if advance(omega, t) <= target {
			return true
		}
	}
	return false
}

// multiplyRows sets some rows of y = (D − βA)x. It takes differences along edges where it
// can, which keeps the digits of a smooth x.
func (s system) multiplyRows(y, x []float64, from, to int) {
	a, differences := s.arcs, !s.transposed || s.symmetric
	for i := from; i < to; i++ {
		own := x[i]
		weights, sum := a.weights[a.start[i]:a.start[i+1]], s.leak(i)*own
		if !differences {
			sum, own = s.Strength(i)*own, 0
		}
		for k, j := range a.columns[a.start[i]:a.start[i+1]] {
			sum += weights[k] * (own - x[j])
		}
		y[i] = sum
	}
}

// multiply sets y = Mx, or Mᵀx.
func (s system) multiply(y, x []float64) {
	parts := 1 + s.Work()/100_000
	parallel.Each(parts, func(part int) { s.multiplyRows(y, x, part*len(x)/parts, (part+1)*len(x)/parts) })
	if s.Restart == nil {
		return
	}
	var restarts, jumps float64
	if !s.transposed {
		restarts, jumps = floats.Dot(s.Restart, x), floats.Dot(s.Jump, x)
	}
	for i := range y {
		restart, jump := (1-s.onward)*s.Strength(i), 0.0
		if s.Dangling(i) {
			jump = s.onward
		}
		if s.transposed {
			restarts, jumps = restarts+restart*x[i], jumps+jump*x[i]
		} else {
			y[i] -= restart*restarts + jump*jumps
		}
	}
	if s.transposed {
		floats.AddScaled(y, -restarts, s.Restart)
		floats.AddScaled(y, -jumps, s.Jump)
	}
}

// precondition solves (E − A₋)E⁻¹(E − A₊)z = r, where E has the pivots.
func (s system) precondition(z, r []float64) {
	a := s.arcs
	part := func(from, to int) (sum float64) {
		weights := a.weights[from:to]
		for k, j := range a.columns[from:to] {
			sum += weights[k] * z[j]
		}
		return sum
	}
	for i := range z {
		z[i] = (r[i] + part(a.start[i], a.middle[i])) / s.pivots[i]
	}
	for i := len(z) - 1; i >= 0; i-- {
		z[i] += part(a.middle[i], a.start[i+1]) / s.pivots[i]
	}
}
