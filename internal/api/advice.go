package api

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/people"
)

func (b *Backend) personal(r *http.Request) (any, error) {
	goal, goalErr := b.goal(r.URL.Query().Get("goal"), (*goals.Goal).Guides)
	limit, limitErr := number(r, "limit", 10, 1, mostPerPerson)
	fairness, err := number(r, "fairness", people.DefaultFairness, 0, 1)
	if err = cmp.Or(goalErr, limitErr, err); err != nil {
		return nil, err
	}
	list, err := b.Adviser.Recommend(r.Context(), goal, r.PathValue("id"), int(limit), fairness)
	return object{"goal": goal.Name, "recommendations": list}, err
}

func (b *Backend) rerank(r *http.Request) (any, error) {
	request := struct {
		Goal       string
		Source     id
		Candidates []struct {
			ID    id
			Score float64
		}
		Fairness float64
	}{Fairness: people.DefaultFairness}
	if err := decode(r, &request); err != nil {
		return nil, err
	}
	goal, err := b.goal(request.Goal, (*goals.Goal).Guides)
	switch {
	case err != nil:
		return nil, err
	case request.Source == "":
		return nil, refuse(http.StatusBadRequest, "source is missing")
	case !(request.Fairness >= 0 && request.Fairness <= 1):
		return nil, refuse(http.StatusBadRequest, "fairness must be a number from 0 to 1")
	case len(request.Candidates) > mostCandidates:
		return nil, refuse(http.StatusRequestEntityTooLarge, "%d candidates are over the limit of %d", len(request.Candidates), mostCandidates)
	}
	given := make([]people.Ranked, len(request.Candidates))
	for i, c := range request.Candidates {
		if given[i] = (people.Ranked{ID: string(c.ID), Score: c.Score}); c.ID == "" {
			return nil, refuse(http.StatusBadRequest, "candidate %d has no id", i+1)
		}
	}
	ranked, err := b.Adviser.Rerank(r.Context(), goal, string(request.Source), given, request.Fairness)
	return object{"goal": goal.Name, "candidates": ranked}, err
}

// edit takes a recommendation as it was given out, too.
type edit struct {
	Action                   algos.Action
	Source, Target, Replaces id
	Weight                   float64
	Rank, Gain               float64
	Score, Relevance         float64
	Reason                   string
}

func (b *Backend) whatIf(r *http.Request) (any, error) {
	var request struct {
		Goal  string
		Edits []edit
	}
	if err := decode(r, &request); err != nil {
		return nil, err
	}
	goal, err := b.goal(request.Goal, (*goals.Goal).Links)
	if err != nil {
		return nil, err
	} else if len(request.Edits) > mostEdits {
		return nil, refuse(http.StatusRequestEntityTooLarge, "%d edits are over the limit of %d", len(request.Edits), mostEdits)
	}
	view := b.Engine.View()
	edits, err := checkEdits(view.Graph, request.Edits)
	if err != nil {
		return nil, err
	}
	effect, err := goal.WhatIf(r.Context(), view.Input(), "", edits)
	if err == nil && b.Observer.Withheld(view.Graph, effect.Group) {
		return nil, refuse(http.StatusForbidden, "the goal's group is too small for its figures to be shown")
	}
	return effect, err
}

// checkEdits makes each in turn on a copy, so that a later one may build on an earlier.
func checkEdits(g *graph.View, given []edit) (edits []algos.Recommendation, err error) {
	trial := g.Fork()
	for i, e := range given {
		r := algos.Recommendation{Action: e.Action, Source: string(e.Source), Target: string(e.Target), Replaces: string(e.Replaces), Weight: e.Weight}
		if r.Action == "" {
			r.Action = map[bool]algos.Action{true: algos.Add, false: algos.Rewire}[r.Replaces == ""]
		}
		u, haveSource := g.Find(r.Source)
		v, haveTarget := g.Find(r.Target)
		old, haveOld := g.Find(r.Replaces)
		switch {
		case !slices.Contains([]algos.Action{algos.Add, algos.Rewire, goals.Remove}, r.Action):
			return nil, refuse(http.StatusBadRequest, "edit %d: the action is none of add, rewire and remove", i+1)
		case r.Source == "" || r.Target == "" || r.Source == r.Target || (r.Action == algos.Rewire) != (r.Replaces != ""):
			return nil, refuse(http.StatusBadRequest, "edit %d needs a source and a different target, and replaces if and only if it is a rewire", i+1)
		case !haveSource || !haveTarget:
			return nil, refuse(http.StatusNotFound, "edit %d: no node has the id of its source or target", i+1)
		case r.Action == algos.Rewire && (!haveOld || !trial.HasEdge(u, old)), r.Action == goals.Remove && !trial.HasEdge(u, v):
			return nil, refuse(http.StatusUnprocessableEntity, "edit %d takes away an edge that is not there", i+1)
		}
		for _, event := range goals.Events(&trial.View, r) {
			if _, err := trial.Apply(nil, event); err != nil {
				return nil, refuse(http.StatusBadRequest, "edit %d: %v", i+1, err)
			}
		}
		edits = append(edits, r)
	}
	return edits, nil
}

// neighbourhood returns up to three nodes, a few neighbours of each, shared ones first, and the edges among them all.
func (b *Backend) neighbourhood(r *http.Request) (any, error) {
	const each, looked = 8, 2000
	g, names := b.Engine.Graph(), r.URL.Query()["id"]
	if len(names) < 1 || len(names) > 3 {
		return nil, refuse(http.StatusBadRequest, "give id one to three times")
	}
	var nodes []graph.Node
	var around [][]graph.Node
	met := map[graph.Node]int{}
	for _, name := range names {
		u, found := g.Find(name)
		if !found {
			return nil, people.ErrUnknown
		}
		list := slices.Compact(slices.Sorted(slices.Values(slices.Concat(g.Out(u)[:min(len(g.Out(u)), looked)], g.In(u)[:min(len(g.In(u)), looked)]))))
		for _, v := range list {
			met[v]++
		}
		nodes, around = append(nodes, u), append(around, list)
	}
	for _, list := range around {
		list = slices.DeleteFunc(list, func(v graph.Node) bool { return slices.Contains(nodes, v) })
		slices.SortStableFunc(list, func(v, w graph.Node) int { return met[w] - met[v] })
		nodes = append(nodes, list[:min(len(list), each)]...)
	}
	ids, edges := []string{}, [][2]string{}
	for i, u := range nodes {
		ids = append(ids, g.ID(u))
		for j, v := range nodes {
			if (g.Kind().Directed || i < j) && g.HasEdge(u, v) {
				edges = append(edges, [2]string{g.ID(u), g.ID(v)})
			}
		}
	}
	return object{"nodes": ids, "edges": edges}, nil
}
