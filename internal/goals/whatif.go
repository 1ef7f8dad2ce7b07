package goals

import (
	"context"
	"maps"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// Remove is an edit that can be asked about, though no goal recommends it.
const Remove algos.Action = "remove"

// An Effect is a goal's figure without and with some edits, each within Error.
type Effect struct {
	Before float64 `json:"before"`
	After  float64 `json:"after"`
	Error  float64 `json:"error"`
	// Gain is the improvement, whichever way that is. It is negative for harm.
	Gain  float64 `json:"gain"`
	Group string  `json:"group,omitempty"`
}

// Events returns what makes an edit.
func Events(g *graph.View, r algos.Recommendation) []graph.Event {
	add := graph.Event{Op: graph.Add, Source: r.Source, Target: r.Target, Weight: r.Weight}
	switch r.Action {
	case Remove:
		return []graph.Event{{Op: graph.Remove, Source: r.Source, Target: r.Target}}
	case algos.Rewire:
		if add.Weight == 0 && g.Kind().Weighted {
			add.Weight = g.EdgeWeight(r.Source, r.Replaces)
		}
		return []graph.Event{{Op: graph.Remove, Source: r.Source, Target: r.Replaces}, add}
	}
	return []graph.Event{add}
}

// Edited returns a copy of a snapshot with some edits made.
func Edited(g *graph.View, edits []algos.Recommendation) (*graph.Graph, error) {
	fork := g.Fork()
	for _, r := range edits {
		for _, e := range Events(&fork.View, r) {
			if _, err := fork.Apply(nil, e); err != nil {
				return nil, err
			}
		}
	}
	return fork, nil
}

// pinned returns the goal for one group, if it is for a group at all.
func (g *Goal) pinned(group string) (algos.Goal, error) {
	options := maps.Clone(g.options)
	if option := registry[g.Kind].group; option != "" && group != "" {
		options[option] = group
	}
	delete(options, "method") // none is needed, and a dense one may refuse
	same, err := New(g.Name, g.Kind, nil, options)
	if err != nil {
		return nil, err
	}
	return same.goal, nil
}

// WhatIf measures any edits, whatever the goal's limits. group may be empty for the goal's own choice.
func (g *Goal) WhatIf(ctx context.Context, in algos.Input, group string, edits []algos.Recommendation) (Effect, error) {
	goal, err := g.pinned(group)
	if err != nil {
		return Effect{}, err
	}
	// Edits that all help are followed one by one, which on a large graph is far more precise than two samples.
	in = algos.Input{Graph: in.Graph, Kept: in.Kept, Seed: g.Seed, KeepOnly: true}
	if !slices.ContainsFunc(edits, func(r algos.Recommendation) bool { return r.Action == Remove || r.Weight != 0 }) {
		in.Keep, in.Budget = edits, len(edits)
	}
	result, err := goal.Recommend(ctx, in)
	if err == nil && len(result.Recommendations) < len(edits) {
		result.After, result.Error, err = g.measureAfter(ctx, in.Graph, result, edits)
	}
	effect := Effect{result.Before, result.After, result.Error, result.Before - result.After, result.Group}
	if g.Rises() {
		effect.Gain = -effect.Gain
	}
	return effect, err
}

func (g *Goal) measureAfter(ctx context.Context, before *graph.View, first algos.Result, edits []algos.Recommendation) (value, bound float64, err error) {
	fork, err := Edited(before, edits)
	if err != nil {
		return 0, 0, err
	}
	goal, err := g.pinned(first.Group)
	if err != nil {
		return 0, 0, err
	}
	result, err := goal.Recommend(ctx, algos.Input{Graph: fork.Snapshot(), Seed: g.Seed, KeepOnly: true})
	return result.Before, max(result.Error, first.Error), err
}
