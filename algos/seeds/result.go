package seeds

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// result sets the chosen seeds against plain ones, which maximise the spread.
func (p *plan) result(chosen choice, plain *judgement) algos.Result {
	g, influence := p.in.Graph, &algos.Influence{Certified: chosen.certified, Sets: p.size(), Groups: map[string]algos.Reach{}}
	result := algos.Result{Method: p.goal.Method, Influence: influence, Recommendations: []algos.Recommendation{}}
	if result.Method == "auto" {
		result.Method = "fimm"
	}
	for i, gain := range chosen.gains(p.welfare) {
		result.Recommendations = append(result.Recommendations, algos.Recommendation{Rank: i + 1, Action: algos.Seed, Source: g.ID(chosen.seeds[i]), Gain: gain})
	}
	if len(chosen.seeds) < p.in.Budget {
		result.Stopped = "no more allowed nodes add to the welfare"
	}
	result.After, result.Error = chosen.value(p.welfare)
	influence.Spread, influence.SpreadError = chosen.value(p.spread)
	for part, group := range p.groups {
		if mean, deviation := stat.MeanStdDev(chosen.reach(part), nil); group != graph.NoGroup {
			influence.Groups[g.GroupName(group)] = algos.Reach{Reach: mean, Error: student*deviation/math.Sqrt(lanes) + chosen.unseen(part)}
		}
	}
	k := float64(len(plain.seeds)) * (1 + 1e-9) // so that rounding is not taken for reach
	if spread, _ := plain.value(p.spread); spread > k {
		influence.Price = new((spread - influence.Spread) / (spread - k))
	}
	if welfare, _ := plain.value(p.welfare); welfare > k {
		influence.Effect = new(math.Pow(max(result.After-welfare, 0)/(welfare-k), p.goal.Aversion))
	}
	if influence.Price == nil || influence.Effect == nil {
		influence.Reason = "seeds chosen for spread alone count for no more than themselves"
	}
	if p.in.Progress != nil {
		p.in.Progress(len(chosen.seeds))
	}
	return result
}
