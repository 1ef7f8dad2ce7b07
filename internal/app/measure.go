package app

import (
	"context"
	"errors"
	"os"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/report"
)

// Audit measures the graph once. nodeScores may be empty.
func (a *App) Audit(ctx context.Context, settings metrics.Settings, nodeScores string) error {
	if err := a.connect(ctx); err != nil {
		return err
	}
	g, err := a.load(ctx)
	if err != nil {
		return err
	}
	e, err := engine.New(g, engine.Options{Metrics: settings, Log: a.Log})
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return a.report(report.Report{View: e.View()}, nodeScores)
}

func (a *App) report(r report.Report, nodeScores string) error {
	if err := writeNodeScores(nodeScores, r.View); err != nil {
		return err
	}
	return r.Write(a.Out, a.Format)
}

func writeNodeScores(path string, view *engine.View) error {
	if path == "" {
		return nil
	}
	// It has everyone's group, so it is for the owner alone.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(report.NodeScores(file, view), file.Close())
}

// Recommend runs a goal once and, with write, publishes the result.
func (a *App) Recommend(ctx context.Context, goal *goals.Goal, write bool) error {
	if err := goal.ReadFiles(); err != nil {
		return err
	}
	if err := a.connect(ctx); err != nil {
		return err
	}
	if err := a.checkFeed(ctx); err != nil {
		return err
	}
	g, err := a.load(ctx)
	if err != nil {
		return err
	}
	view := &engine.View{Graph: g.Snapshot(), Position: connector.Position{}}
	a.checkExclusions(view.Graph, goal)
	task := a.task("recommending", goal.Budget())
	result, err := goal.Recommend(ctx, algos.Input{Graph: view.Graph, Progress: task.Set})
	if task.Done(); err != nil {
		return err
	}
	if write {
		publisher := &engine.Publisher{Log: a.Log}
		if publisher.Sinks, err = a.sinks(ctx); err != nil {
			return err
		}
		publisher.Record(goal, view, result)
		if err := publisher.Deliver(ctx, goal); err != nil {
			return err
		}
	}
	return report.Result(a.Out, a.Format, view.Graph, result)
}

// checkExclusions warns of rows that protect nobody, as a misread file would have.
func (a *App) checkExclusions(g *graph.View, goal *goals.Goal) {
	unknown := 0
	for _, e := range goal.Exclusions() {
		_, source := g.Find(e.Source)
		if _, target := g.Find(e.Target); !source || !target && e.Target != "" {
			unknown++
		}
	}
	if unknown > 0 {
		a.Log.Warn("some exclusions name a node that the graph does not have", "goal", goal.Name, "rows", unknown, "of", len(goal.Exclusions()))
	}
}
