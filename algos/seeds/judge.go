package seeds

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fairsync/fairsync/internal/parallel"
)

const (
	// Runs are split over lanes, whose differences show the noise. student is t for that many.
	lanes   = 32
	student = 2.04
	// Runs double until the welfare's relative error is wantedError, or mostWork steps are spent.
	wantedError = 0.005
)

// The steps of a judgement are at least leastWork, which the price of fairness needs. Tests lower both.
var leastWork, mostWork = 20_000_000, 1_000_000_000

// A judgement is what seeds reach in cascades that had no say in choosing them.
type judgement struct {
	*parts
	seeds    []node
	runs     int                    // of each lane
	reached  [lanes][]float64       // by part
	added    [lanes][]map[int32]int // by seed, given those before it, and part
	possible []bool                 // the parts that a cascade could reach
}

func (p *plan) judge(ctx context.Context, seeds []node) *judgement {
	j := &judgement{parts: p.parts, seeds: seeds, possible: make([]bool, len(p.members))}
	for _, u := range p.forward.reachable(seeds) {
		j.possible[p.of[u]] = true
	}
	var walkers [lanes]*walker
	for lane := range walkers {
		walkers[lane], j.reached[lane] = p.forward.newWalker(), make([]float64, len(p.members))
		walkers[lane].seed(p.in.Seed, 1000, lane)
		for range seeds {
			j.added[lane] = append(j.added[lane], map[int32]int{})
		}
	}
	for more := 4; ctx.Err() == nil; more = j.runs {
		parallel.Each(lanes, func(lane int) { j.simulate(ctx, lane, walkers[lane], more) })
		j.runs += more
		steps := 0
		for _, w := range walkers {
			steps += w.steps
		}
		if value, halfWidth := j.value(p.welfare); len(seeds) == 0 || 2*steps > mostWork || steps > leastWork && halfWidth <= wantedError*value {
			break
		}
	}
	return j
}

func (j *judgement) simulate(ctx context.Context, lane int, w *walker, runs int) {
	counts, touched := make([]int, len(j.members)), []int32{}
	for ; runs > 0 && ctx.Err() == nil; runs-- {
		for i, seed := range j.seeds {
			for _, u := range w.spread(seed) {
				if counts[j.of[u]]++; counts[j.of[u]] == 1 {
					touched = append(touched, j.of[u])
				}
			}
			for _, part := range touched {
				j.reached[lane][part] += float64(counts[part])
				j.added[lane][i][part] += counts[part]
				counts[part] = 0
			}
			touched = touched[:0]
		}
		w.reset()
	}
}

// reach returns the part of one part that is reached, in each lane.
func (j *judgement) reach(part int) []float64 {
	shares := make([]float64, lanes)
	for lane := range shares {
		shares[lane] = j.reached[lane][part] / float64(j.runs) / float64(len(j.members[part]))
	}
	return shares
}

// unseen bounds the reach that all the runs could have missed, by the rule of three.
func (j *judgement) unseen(part int) float64 {
	if !j.possible[part] {
		return 0
	}
	return 3 / float64(lanes*j.runs)
}

// value returns the objective with a 95% half-width. That covers the noise, the bias of
// taking a root of it, and the groups that were never reached but could have been.
func (j *judgement) value(o objective) (value, halfWidth float64) {
	linear, unseen := make([]float64, lanes), 0.0
	for part, size := range o.sizes {
		shares := j.reach(part)
		mean, variance := stat.MeanVariance(shares, nil)
		if mean == 0 {
			halfWidth += size * math.Pow(j.unseen(part), o.alpha)
			continue
		}
		term := size * math.Pow(mean, o.alpha)
		floats.AddScaled(linear, o.alpha*term/mean, shares)
		value, halfWidth = value+term, halfWidth+term*o.alpha*(1-o.alpha)*variance/lanes/(mean*mean)
		unseen = max(unseen, o.alpha*term/mean*j.unseen(part)/size) // one more node, too seldom to have been seen
	}
	return value, halfWidth + unseen + student*stat.StdDev(linear, nil)/math.Sqrt(lanes)
}

// gains returns what each seed adds to the objective, given those before it.
func (j *judgement) gains(o objective) []float64 {
	gains, reached := make([]float64, len(j.seeds)), make([]float64, len(j.members))
	for i := range j.seeds {
		added := map[int32]int{}
		for lane := range lanes {
			for part, count := range j.added[lane][i] {
				added[part] += count
			}
		}
		for _, part := range slices.Sorted(maps.Keys(added)) {
			if int(part) < len(o.sizes) {
				before := reached[part]
				reached[part] += float64(added[part]) / float64(lanes*j.runs) / o.sizes[part]
				gains[i] += o.sizes[part] * (math.Pow(reached[part], o.alpha) - math.Pow(before, o.alpha))
			}
		}
	}
	return gains
}
