package access

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// A scorer returns the scores of the links from a span's column i to each one below
// it. It may use the work slices.
type scorer func(s *span, i int, work *[5][]float64) []float64

// dense returns a method whose span is all of L†.
func (p *plan) dense(method string) proposer {
	score, allowed := p.trueGains, p.allowed
	switch method {
	case "gradient":
		score = p.gradients
	case "resistance":
		score, allowed = resistances, p.allowedAcross
	}
	return func(ctx context.Context, count int) error {
		s, err := p.newSpan(ctx, p.allRows(), len(p.groups), 1e-7)
		if err != nil {
			return err
		}
		// The tables were summed in float32, so they go stale once most of R is gone.
		for len(p.proposed) < count && s.now.total > p.now.total/4 && ctx.Err() == nil {
			u, v, _ := p.bestLink(s, score, allowed)
			if u == v {
				break
			}
			p.take(s.rows[u], s.rows[v])
			s.follow(u, v)
		}
		return ctx.Err()
	}
}

// bestLink returns u = v if no allowed link has a score above rounding.
func (p *plan) bestLink(s *span, score scorer, allowed func(u, v int32) bool) (u, v int, best float64) {
	var found [stripes]struct {
		u, v  int
		score float64
		work  [5][]float64
	}
	s.stripes(func(stripe, i int) {
		f := &found[stripe]
		for k := 0; i == stripe && k < len(f.work); k++ {
			f.work[k] = make([]float64, len(s.rows))
		}
		if !p.open(s.rows[i]) {
			return
		}
		for j, x := range score(s, i, &f.work) {
			if x > f.score && allowed(s.rows[i], s.rows[j]) {
				f.u, f.v, f.score = i, j, x
			}
		}
	})
	for _, f := range found {
		if f.score > best {
			u, v, best = f.u, f.v, f.score
		}
	}
	return u, v, best
}

func resistances(s *span, i int, work *[5][]float64) []float64 {
	return s.forms(work[0], len(s.tables)-1, i)
}

// gradients is the paper's −∂F/∂w, for a new link's weight w.
func (p *plan) gradients(s *span, i int, work *[5][]float64) []float64 {
	slope, scores := p.objective.slopes(s.now), s.forms(work[0], len(s.counts), i)
	floats.Scale(slope.total, scores)
	for class, x := range slope.own {
		floats.AddScaled(scores, x, s.forms(work[1], class, i))
	}
	return scores
}

// trueGains is the fall in F, less what may be rounding.
func (p *plan) trueGains(s *span, i int, work *[5][]float64) []float64 {
	lambda, classes := p.objective.lambda, len(s.counts)
	damping, fall := resistances(s, i, work), s.forms(work[1], classes, i)
	gains, low := work[2][:i], work[3][:i]
	byGap := p.objective.gap && classes > 0
	for j, r := range damping {
		damping[j] = 1 / (1 + r)
		fall[j] *= damping[j]
		if gains[j] = (1-lambda)*fall[j] - p.least; byGap {
			gains[j], low[j] = math.Inf(-1), math.Inf(1)
		}
	}
	for class, own := range s.now.own {
		forms := s.forms(work[4], class, i)
		if byGap {
			for j, form := range forms { // gains holds the highest level for now
				level := own - form*damping[j]
				gains[j], low[j] = max(gains[j], level), min(low[j], level)
			}
			continue
		}
		twice, weight := 2*(own+s.now.total), lambda*s.counts[class]
		for j, form := range forms {
			drop := form*damping[j] + fall[j]
			gains[j] += weight * drop * (twice - drop)
		}
	}
	if byGap {
		gap := s.now.gap()
		for j, high := range gains {
			gains[j] = (1-lambda)*fall[j] + lambda*(gap-high+low[j]) - p.least
		}
	}
	return gains
}
