package publish

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/feed"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/goals"
)

const (
	// A recommendation whose gain has fallen below this part of its first must compete for its place again.
	fading = 0.5
	// drifting is the relative change in a gain that is worth announcing.
	drifting = 0.05
)

// history is stored with a publication.
type history struct {
	Settings string    `json:"settings"`
	First    []float64 `json:"first"` // the gain of each recommendation when it won its place
	Resting  []resting `json:"resting,omitempty"`
}

// resting is an expired recommendation, which is not made again for a while.
type resting struct {
	Source string    `json:"source"`
	Target string    `json:"target,omitempty"`
	Until  time.Time `json:"until"`
}

// A set is a goal's recommendations as they were announced.
type set struct {
	connector.Publication
	history
	exact     algos.Result // with the gains of the last run
	ran       bool         // in this process
	revision  int64
	delivered int // sinks
}

func restore(p *connector.Publication) (*set, error) {
	s := &set{Publication: *p, exact: p.Result}
	if s.exact.Goal = p.Goal; len(p.History) > 0 {
		if err := json.Unmarshal(p.History, &s.history); err != nil {
			return nil, fmt.Errorf("its stored history is damaged: %w", err)
		}
	}
	return s, nil
}

func (s *set) publication() connector.Publication {
	p := s.Publication
	p.History, _ = json.Marshal(s.history) // a sink refuses the result itself if a gain is no number
	return p
}

func (s *set) expired(i int, now time.Time, expiry time.Duration) bool {
	return expiry > 0 && now.Sub(s.Made(i)) >= expiry
}

func (s *set) expires(now time.Time, expiry time.Duration) bool {
	for i := range s.Result.Recommendations {
		if s.expired(i, now, expiry) {
			return true
		}
	}
	return slices.ContainsFunc(s.Resting, func(r resting) bool { return !r.Until.After(now) })
}

type key [3]string

func keyOf(r algos.Recommendation) key { return key{r.Source, r.Target, r.Replaces} }

// renew keeps what still helps, and fills up the budget. It returns a set with an error too: an empty one.
func (s *set) renew(ctx context.Context, goal *goals.Goal, in algos.Input, now time.Time, expiry time.Duration) (*set, error) {
	rests, first := slices.DeleteFunc(slices.Clone(s.Resting), func(r resting) bool { return !r.Until.After(now) }), map[key]float64{}
	var accepted []algos.Recommendation
	for i, r := range s.Result.Recommendations {
		switch {
		case feed.Fate(in.Graph, r) == feed.Accepted:
			accepted = append(accepted, r)
		case s.expired(i, now, expiry):
			rests = append(rests, resting{r.Source, r.Target, now.Add(expiry)})
		case s.Settings == "" || s.Settings == goal.Settings():
			if in.Keep, first[keyOf(r)] = append(in.Keep, r), r.Gain; i < len(s.First) {
				first[keyOf(r)] = s.First[i]
			}
		}
	}
	in.Exclude = slices.Clip(in.Exclude)
	for _, r := range rests {
		in.Exclude = append(in.Exclude, algos.Exclusion{Source: r.Source, Target: r.Target})
	}
	result, err := goal.Recommend(ctx, in)
	kept := len(first)
	for _, r := range result.Recommendations {
		if r.Gain < fading*first[keyOf(r)] {
			delete(first, keyOf(r))
		}
	}
	if len(first) < kept {
		in.Keep = slices.DeleteFunc(in.Keep, func(r algos.Recommendation) bool { return first[keyOf(r)] == 0 })
		result, err = goal.Recommend(ctx, in)
	}
	if err != nil {
		result = algos.Result{Goal: goal.Name, Stopped: err.Error(), Recommendations: []algos.Recommendation{}}
	}
	next := s.succeed(goal, in.Graph, result, first, now)
	if next.Resting = rests; len(accepted) > 0 {
		next.Tally.Realised += realised(ctx, goal, in.Graph, s.Result.Group, accepted)
	}
	return next, err
}

// RunID returns a new id that sorts by time.
func RunID(now time.Time) string {
	return now.Format("20060102T150405Z") + "-" + strings.ToLower(rand.Text()[:10])
}

// succeed returns the set that follows s. first has the gains of those that have kept their places.
func (s *set) succeed(goal *goals.Goal, g *graph.View, result algos.Result, first map[key]float64, now time.Time) *set {
	run := RunID(now)
	next := &set{
		Publication: connector.Publication{Goal: goal.Name, Run: run, Origin: run, Time: now, Result: result, Tally: s.Tally},
		history:     history{Settings: goal.Settings()}, exact: result, ran: true,
	}
	places, tally := map[key]int{}, &next.Tally
	for i, r := range s.Result.Recommendations {
		places[key{r.Source, r.Target}] = i
	}
	for _, r := range result.Recommendations {
		since := now
		if i, stays := places[key{r.Source, r.Target}]; stays {
			since = s.Made(i)
			delete(places, key{r.Source, r.Target})
		} else {
			tally.Recommended++
		}
		next.Since, next.First = append(next.Since, since), append(next.First, cmp.Or(first[keyOf(r)], r.Gain))
	}
	for _, r := range s.Result.Recommendations {
		if _, ended := places[key{r.Source, r.Target}]; ended && feed.Fate(g, r) == feed.Accepted {
			tally.Accepted, tally.Predicted = tally.Accepted+1, tally.Predicted+r.Gain
			next.Accepted = append(next.Accepted, r)
		} else if ended {
			tally.Withdrawn++
		}
	}
	tally.AcceptanceRate = float64(tally.Accepted) / float64(max(tally.Accepted+tally.Withdrawn, 1))
	same := slices.EqualFunc(s.Result.Recommendations, result.Recommendations, func(a, b algos.Recommendation) bool {
		return keyOf(a) == keyOf(b) && a.Rank == b.Rank && math.Abs(a.Gain-b.Gain) <= drifting*a.Gain
	})
	if same && s.Run != "" && first != nil {
		next.Origin, next.Result.Recommendations = cmp.Or(s.Origin, s.Run), s.Result.Recommendations
	}
	return next
}

// realised is how much worse the graph would be without some edits that were made. It is 0 if that has no figure.
func realised(ctx context.Context, goal *goals.Goal, g *graph.View, group string, made []algos.Recommendation) float64 {
	without, edits := g.Fork(), slices.Clone(made)
	for i, r := range edits {
		_, _ = without.Apply(nil, graph.Event{Op: graph.Remove, Source: r.Source, Target: r.Target}) // the ids were valid before
		u, _ := g.Find(r.Source)
		if v, ok := g.Find(r.Replaces); ok && !g.HasEdge(u, v) {
			_, _ = without.Apply(nil, graph.Event{Op: graph.Add, Source: r.Source, Target: r.Replaces, Weight: r.Weight})
		} else { // the old edge was kept, or has gone with its node
			edits[i].Action, edits[i].Replaces = algos.Add, ""
		}
		edits[i].Weight = 0
	}
	effect, err := goal.WhatIf(ctx, algos.Input{Graph: without.Snapshot()}, group, edits)
	if err != nil {
		return 0
	}
	return effect.Gain
}
