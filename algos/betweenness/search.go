package betweenness

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/fairsync/fairsync/internal/leaders"
	"github.com/fairsync/fairsync/internal/parallel"
)

const (
	// fewPairs is the number of unlinked pairs up to which auto tries them all.
	fewPairs = 5000
	// Beyond that it tries at most this many for a link.
	mostTrials = 6000
	// brood is the trials of one generation, and elite the leaders that it is bred from.
	brood = 24
	elite = 12
)

// These are about the steps that auto spends on a link. Tests lower them.
var tableWork, sampleWork = 80_000_000, 600_000_000

// A search picks each link by trying candidates for their effect on the Gini itself.
type search struct {
	*plan
	trials  []trial
	scratch [][]float64
	carried []link // the last round's best
}

func newSearch(p *plan) *search {
	s := &search{plan: p}
	for range min(parallel.Cores(), brood) {
		s.trials, s.scratch = append(s.trials, p.model.newTrial()), append(s.scratch, make([]float64, len(p.scores.rising)))
	}
	return s
}

// try scores links on a board, and returns the steps that it took.
func (s *search) try(ctx context.Context, links []link, board *leaders.Board[link]) int {
	gains := make([]float64, len(links))
	var next, steps atomic.Int64
	parallel.Each(len(s.trials), func(worker int) {
		for i := int(next.Add(1)) - 1; i < len(links) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			change, cost := s.trials[worker](links[i])
			gains[i] = s.scores.gain(change, s.scratch[worker])
			steps.Add(int64(cost))
		}
	})
	for i, l := range links {
		board.Add(l, gains[i])
	}
	return int(steps.Load())
}

func (s *search) next(ctx context.Context) bool {
	board, n := leaders.New[link](16*elite), len(s.scores.rising)
	if s.goal.Method == "exact" || s.tables != nil && n*(n-1)/2-s.links.Arcs/2 <= fewPairs {
		var some []link
		for l := range s.pairsOf(s.scores.rising) {
			if some = append(some, l); len(some) == fewPairs {
				if s.try(ctx, some, board); ctx.Err() != nil {
					return false
				}
				some = some[:0]
			}
		}
		s.try(ctx, some, board)
	} else {
		s.evolve(ctx, board)
	}
	s.carried = varied(board, 1, 2*elite)
	best := board.Sorted()
	return slices.ContainsFunc(best[:min(len(best), elite)], func(l leaders.Scored[link]) bool { return l.Score > leastGain && ctx.Err() == nil && s.take(l.Item) })
}

// varied returns the best links in which no node appears too often, so that one good end does not crowd out the rest.
func varied(board *leaders.Board[link], often, count int) (links []link) {
	uses := map[node]int{}
	for _, l := range board.Best() {
		if len(links) < count && uses[l[0]] < often && uses[l[1]] < often {
			links, uses[l[0]], uses[l[1]] = append(links, l), uses[l[0]]+1, uses[l[1]]+1
		}
	}
	return links
}

// evolve starts from the last round's leaders and from random links. Good links have
// good ends and good neighbours, so it goes on by moving one end of a leader at a time.
func (s *search) evolve(ctx context.Context, board *leaders.Board[link]) {
	pool, work := s.open(s.scores.modest()), tableWork
	if len(pool) < 2 {
		pool = s.open(s.scores.rising)
	}
	if s.tables == nil {
		work = sampleWork
	}
	if len(s.result.Recommendations) == 0 { // what the first round finds serves the later ones too
		work *= 3
	}
	tried := map[link]bool{}
	var batch []link
	offer := func(l link) {
		if l = (link{min(l[0], l[1]), max(l[0], l[1])}); !tried[l] && s.allowed(l[0], l[1]) {
			tried[l], batch = true, append(batch, l)
		}
	}
	for _, l := range s.carried {
		offer(l)
	}
	for steps := 0; steps < work && len(tried) < mostTrials && len(pool) > 1 && ctx.Err() == nil; batch = batch[:0] {
		parents := varied(board, 2, elite)
		for tries := 0; len(batch) < brood && tries < 100*brood; tries++ {
			offer(s.nearby(s.breed(parents, pool)))
		}
		if len(batch) == 0 {
			return
		}
		steps += s.try(ctx, batch, board)
	}
}

func (s *search) breed(parents []link, pool []node) link {
	draw := func() node { return pool[s.random.IntN(len(pool))] }
	kind := s.random.IntN(10)
	if len(parents) == 0 || kind < 2 {
		return link{draw(), draw()}
	}
	parent := func() link { return parents[s.random.IntN(1+s.random.IntN(len(parents)))] }
	child, side := parent(), s.random.IntN(2)
	switch {
	case kind < 5:
		child[side] = draw()
	case kind < 6:
		child[side] = parent()[s.random.IntN(2)]
	default:
		for range 1 + s.random.IntN(2) {
			if near := s.links.Of[child[side]]; len(near) > 0 {
				child[side] = near[s.random.IntN(len(near))]
			}
		}
	}
	return child
}
