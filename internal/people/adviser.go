// Package people recommends links for one person at a time, by a blend of how likely they
// are to be accepted and how much they would do for a goal.
package people

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/leaders"
	"github.com/fairsync/fairsync/internal/observe"
)

// DefaultFairness weighs gain and relevance alike.
const DefaultFairness = 0.5

// ErrUnknown is returned for a person who is not in the graph.
var ErrUnknown = errors.New("no node has that id")

// An Adviser is safe for concurrent use. Candidates come from the graph as it is now, and gains
// from a guide that is renewed, while it is in use, at most once an Interval.
type Adviser struct {
	Engine   *engine.Engine
	Interval time.Duration
	// Context ends the making of guides.
	Context context.Context

	guides sync.Map // *observe.Cache[guide] by goal
}

type guide struct {
	gain     algos.Guide
	err      error
	g        *graph.View
	revision int64
	made     time.Time
	popular  []graph.Node
	excluded map[algos.Exclusion]bool
}

// A Suggestion is one link for a person.
type Suggestion struct {
	algos.Recommendation
	// Score is the blend, and Relevance is from 0 to 1.
	Score     float64 `json:"score"`
	Relevance float64 `json:"relevance"`
	// Reason names no group.
	Reason string `json:"reason"`
}

func (a *Adviser) guide(ctx context.Context, goal *goals.Goal) (*guide, error) {
	cache, known := a.guides.Load(goal)
	if !known {
		cache, _ = a.guides.LoadOrStore(goal, &observe.Cache[guide]{
			Compute: func() guide { return a.newGuide(goal) },
			Current: func(g guide) bool {
				return g.revision == a.Engine.Progress().Revision || time.Since(g.made) < a.Interval && g.g.Nodes() > 10_000
			},
		})
	}
	if g := cache.(*observe.Cache[guide]).Get(ctx); g != nil {
		return g, g.err
	}
	return nil, ctx.Err()
}

func (a *Adviser) newGuide(goal *goals.Goal) guide {
	view := a.Engine.View()
	g := guide{g: view.Graph, revision: view.Revision, popular: mostPopular(view.Graph), excluded: map[algos.Exclusion]bool{}}
	for _, e := range goal.Exclusions() {
		g.excluded[e] = true
	}
	g.gain, g.err = goal.Guide(a.Context, view.Input())
	g.made = time.Now()
	return g
}

// gainOf is 0 for someone who has joined since the guide was made.
func (g *guide) gainOf(now *graph.View, u, v graph.Node) float64 {
	for _, w := range [2]graph.Node{u, v} {
		if now != g.g && (int(w) >= g.g.Slots() || g.g.ID(w) != now.ID(w)) {
			return 0
		}
	}
	if gain := g.gain(u, v); math.Abs(gain) < math.Inf(1) {
		return gain
	}
	return 0
}

func (a *Adviser) barred(g *guide, source, target string) bool {
	pairs := []algos.Exclusion{{Source: source}, {Source: target}, {Source: source, Target: target}, {Source: target, Target: source}}
	if g.g.Kind().Directed {
		pairs = pairs[:3]
	}
	return slices.ContainsFunc(pairs, func(e algos.Exclusion) bool { return g.excluded[e] || a.Engine.Barred(e) })
}

// blend is (1 − fairness)·relevance + fairness·gain, where each is scaled by its greatest size among the candidates.
func blend(relevances, gains []float64, fairness float64) []float64 {
	mostRelevance, mostGain, scores := math.SmallestNonzeroFloat64, math.SmallestNonzeroFloat64, make([]float64, len(gains))
	for i := range gains {
		mostRelevance, mostGain = max(mostRelevance, relevances[i]), max(mostGain, math.Abs(gains[i]))
	}
	for i := range gains {
		relevances[i] /= mostRelevance
		scores[i] = (1-fairness)*relevances[i] + fairness*(gains[i]/mostGain)
	}
	return scores
}

// Recommend returns a person's best few links.
func (a *Adviser) Recommend(ctx context.Context, goal *goals.Goal, id string, limit int, fairness float64) ([]Suggestion, error) {
	guide, err := a.guide(ctx, goal)
	g, suggestions := a.Engine.Graph(), []Suggestion{}
	u, found := g.Find(id)
	switch {
	case !found:
		return nil, ErrUnknown
	case err != nil || a.barred(guide, id, id):
		return suggestions, err
	}
	all := candidates(g, u, guide.popular, limit)
	if goal.MaxHops() > 0 {
		all = slices.DeleteFunc(all, func(c candidate) bool { return !c.near })
	}
	relevances, gains, queue := make([]float64, len(all)), make([]float64, len(all)), make(leaders.Queue[int], len(all))
	for i, c := range all {
		relevances[i], gains[i] = c.relevance, guide.gainOf(g, u, c.node)
	}
	for i, score := range blend(relevances, gains, fairness) {
		queue[i] = leaders.Scored[int]{Item: i, Score: score}
	}
	for queue.Init(); len(queue) > 0 && len(suggestions) < limit; {
		score := queue[0].Score
		i := queue.Pop()
		if target := g.ID(all[i].node); !g.HasEdge(u, all[i].node) && !a.barred(guide, id, target) {
			r := algos.Recommendation{Rank: len(suggestions) + 1, Action: algos.Add, Source: id, Target: target, Gain: gains[i]}
			suggestions = append(suggestions, Suggestion{r, score, relevances[i], all[i].reason(g.Kind().Directed)})
		}
	}
	return suggestions, nil
}

// A Ranked is a candidate of another recommender.
type Ranked struct {
	ID string `json:"id"`
	// Score is that recommender's, as it was given.
	Score float64 `json:"score"`
	Gain  float64 `json:"gain"`
	Blend float64 `json:"blend"`
}

// Rerank reorders candidates, and drops those that are ruled out. Their relevance runs from 0 at the lowest
// score to 1 at the highest. One that is unknown or linked already has no gain. A fairness of 0 keeps their order.
func (a *Adviser) Rerank(ctx context.Context, goal *goals.Goal, id string, given []Ranked, fairness float64) ([]Ranked, error) {
	guide, err := a.guide(ctx, goal)
	g := a.Engine.Graph()
	u, found := g.Find(id)
	if !found {
		return nil, ErrUnknown
	} else if err != nil {
		return nil, err
	}
	if a.barred(guide, id, id) { // someone who has opted out gets their own list back
		return append([]Ranked{}, given...), nil
	}
	ranked := slices.DeleteFunc(append([]Ranked{}, given...), func(r Ranked) bool {
		return a.Engine.Barred(algos.Exclusion{Source: id, Target: r.ID}) || !g.Kind().Directed && a.Engine.Barred(algos.Exclusion{Source: r.ID, Target: id})
	})
	relevances, gains, lowest := make([]float64, len(ranked)), make([]float64, len(ranked)), math.Inf(1)
	nodes := make([]graph.Node, len(ranked))
	for i, r := range ranked { // in a short loop of their own, the cache misses overlap
		nodes[i], _ = g.Find(r.ID)
	}
	for i, r := range ranked {
		if v := nodes[i]; v != graph.NoNode && u != v && !g.HasEdge(u, v) && !a.barred(guide, id, r.ID) {
			gains[i] = guide.gainOf(g, u, v)
		}
		lowest = min(lowest, r.Score)
	}
	for i, r := range ranked {
		relevances[i] = r.Score/2 - lowest/2 // halves cannot overflow
	}
	for i, score := range blend(relevances, gains, fairness) {
		ranked[i].Gain, ranked[i].Blend = gains[i], score
	}
	if fairness > 0 {
		slices.SortStableFunc(ranked, func(x, y Ranked) int { return cmp.Compare(y.Blend, x.Blend) })
	}
	return ranked, nil
}
