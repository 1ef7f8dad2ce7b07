package bridge

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/leaders"
)

// fewSolves is how many columns auto may solve for a link once its spare ones are gone.
const fewSolves = 2

// A search picks each link by its gain in wᵀT, or in the maximum.
type search struct {
	*plan
	// spare counts the solves that may yet go on being exact. It is negative for no limit.
	spare int
	// sharp says that gains are those of the maximum. Weighing the furthest node alone bounds them.
	sharp   bool
	weights []float64
	visits  []float64 // wᵀM⁻¹
	// damping holds v_iᵀM⁻¹e_i where a column has been solved, and NaN elsewhere.
	damping []float64
	barred  []bool
	queue   leaders.Queue[int]
	unit    []float64
}

// A shift is a vector x as the links see it.
type shift struct {
	x              []float64
	restart, jumps float64
}

func (s *search) shiftOf(x []float64) shift {
	if s.Restart == nil {
		return shift{x: x}
	}
	return shift{x, (1 - onward) * floats.Dot(s.Restart, x), onward * floats.Dot(s.Jump, x)}
}

// along returns v_iᵀx.
func (s *search) along(row int, by shift) float64 {
	if s.chain.Dangling(row) {
		return by.jumps
	}
	return by.x[row] - by.restart
}

func (s *search) slack(row int, times shift) float64 {
	if s.chain.Dangling(row) {
		return times.jumps
	}
	return s.along(row, times) - 1
}

// greedy fills the plan. If soft, it looks past the furthest node to all that the
// remaining links could serve.
func (p *plan) greedy(ctx context.Context, spare int, soft bool) error {
	n := len(p.Nodes)
	s := &search{
		plan: p, spare: spare, sharp: p.goal.Objective == "max" && !soft,
		weights: p.stationary, visits: make([]float64, n), damping: make([]float64, n), barred: make([]bool, n), unit: make([]float64, n),
	}
	floats.AddConst(math.NaN(), s.damping)
	if p.goal.Objective == "mean" {
		s.weights = p.mean
	}
	for len(p.links) < p.in.Budget {
		if p.goal.Objective == "max" {
			s.weighFurthest()
		}
		if err := p.chain.SolveTransposed(ctx, s.visits, s.weights, 10*loose); err != nil {
			return err
		}
		row, column, err := s.best(ctx)
		if err != nil || row < 0 {
			return err
		}
		if err := s.take(ctx, row, column); err != nil {
			return err
		}
	}
	return nil
}

// weighFurthest weighs nodes by how far they lie above the first that no link is left for.
func (s *search) weighFurthest() {
	board := leaders.New[int32](1 + min(s.in.Budget-len(s.links), len(s.starts)))
	for _, row := range s.starts {
		board.Add(row, s.now[row])
	}
	top := board.Sorted()
	s.weights = make([]float64, len(s.Nodes))
	if level := top[len(top)-1].Score; !s.sharp && top[0].Score > level {
		for _, leader := range top {
			s.weights[leader.Item] = leader.Score - level
		}
	} else {
		s.weights[top[0].Item] = 1
	}
}

func (s *search) column(ctx context.Context, row int) ([]float64, error) {
	column := make([]float64, len(s.Nodes))
	s.unit[row] = 1
	err := s.chain.Solve(ctx, column, s.unit, loose)
	s.unit[row], s.damping[row] = 0, s.along(row, s.shiftOf(column))
	return column, err
}

// bound is the gain in wᵀT if the row's damping is known, and no less if not.
func (s *search) bound(row int, times shift) float64 {
	damping := s.damping[row]
	if math.IsNaN(damping) {
		if damping = 0; !s.chain.Dangling(row) {
			damping = s.chain.LeastDiagonal(row)
		}
	}
	return s.visits[row] * s.slack(row, times) / (1 + damping)
}

// best solves columns in the order of their bounds, until none can win. It returns −1 if no row helps.
func (s *search) best(ctx context.Context) (best int, bestColumn []float64, err error) {
	times, most, moved := s.shiftOf(s.now), math.Inf(-1), make([]float64, len(s.now))
	s.queue, best = s.queue[:0], -1
	for row := range s.Nodes {
		if bound := s.bound(row, times); bound > 0 && !s.barred[row] && s.mayStart(row) {
			s.queue = append(s.queue, leaders.Scored[int]{Item: row, Score: bound})
		}
	}
	s.queue.Init()
	// The spare solves are shared among the links that are left.
	allowed := fewSolves + s.spare/min(s.in.Budget-len(s.links), 8)
	for solved := 0; len(s.queue) > 0 && s.queue[0].Score > most*(1+10*loose) && (s.spare < 0 || solved < allowed); solved++ {
		row := s.queue.Pop()
		if v, limited := s.ends.nearest(s.Nodes[row]); limited && v == graph.NoNode {
			s.barred[row], solved = true, solved-1
			continue
		}
		column, err := s.column(ctx, row)
		if err != nil {
			return -1, nil, err
		}
		gain := s.bound(row, times)
		if s.sharp {
			gain = s.value(s.now) - s.value(floats.AddScaledTo(moved, s.now, -s.slack(row, times)/(1+s.damping[row]), column))
		}
		if gain > most {
			best, bestColumn, most = row, column, gain
		}
		if solved >= fewSolves && s.spare > 0 {
			s.spare--
		}
	}
	return best, bestColumn, nil
}

// take makes a link, and follows it by the Sherman-Morrison formula.
func (s *search) take(ctx context.Context, row int, column []float64) error {
	across, dangling, scale := column, s.chain.Dangling(row), 1/(1+s.damping[row])
	if !s.chain.Symmetric() { // across is v_iᵀM⁻¹
		v := make([]float64, len(column))
		if dangling {
			floats.ScaleTo(v, onward, s.Jump)
		} else if v[row] = 1; s.Restart != nil {
			floats.AddScaled(v, onward-1, s.Restart)
		}
		across = make([]float64, len(column))
		if err := s.chain.SolveTransposed(ctx, across, v, loose); err != nil {
			return err
		}
	}
	slack, by := s.slack(row, s.shiftOf(s.now)), s.shiftOf(column)
	if s.barred[row] = !s.link(row, 1); s.barred[row] {
		return nil
	}
	for other := range s.damping {
		s.damping[other] -= scale * s.along(other, by) * across[other]
	}
	if dangling {
		s.damping[row] = math.NaN()
	}
	floats.AddScaled(s.now, -scale*slack, column)
	floats.AddScaled(s.visits, -scale*s.visits[row], across)
	return s.check(ctx)
}
