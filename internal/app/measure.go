package app

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/publish"
	"github.com/fairsync/fairsync/internal/report"
)

// Audit measures the graph once. nodeScores may be empty.
func (a *App) Audit(ctx context.Context, settings metrics.Settings, nodeScores string) error {
	if err := a.checkNodeScores(nodeScores); err != nil {
		return err
	}
	if err := a.connect(ctx); err != nil {
		return err
	}
	g, err := a.load(ctx)
	if err != nil {
		return err
	}
	view, err := interruptible(ctx, func() (*engine.View, error) {
		e, err := engine.New(g, engine.Options{Metrics: settings, Log: a.Log})
		if err != nil {
			return nil, err
		}
		view := e.View()
		for _, reading := range view.Metrics {
			reading.Summary() // the heavy part is kept for the report
		}
		return view, nil
	})
	if err != nil {
		return err
	}
	return a.report(report.Report{View: view}, nodeScores)
}

func (a *App) checkNodeScores(path string) error { return a.checkOutput("--node-scores", path) }

// checkOutput refuses at the start a path that cannot, or must not, be written at the end.
func (a *App) checkOutput(flag, path string) error {
	existing, err := os.Stat(path)
	if err != nil {
		_, err = os.Stat(filepath.Dir(path))
		return err
	}
	if existing.IsDir() {
		return fmt.Errorf("%s %s is a directory", flag, path)
	}
	for _, input := range []string{a.Files.Edges, a.Files.Nodes, a.Events} {
		if other, err := os.Stat(input); err == nil && os.SameFile(existing, other) {
			return fmt.Errorf("%s would overwrite the input %s", flag, input)
		}
	}
	return nil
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
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		_ = file.Chmod(0o600) // some file systems have no modes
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
	if view.Exclude, err = a.ruledOut(ctx); err != nil {
		return err
	}
	task := a.task("recommending", goal.Budget())
	result, err := goal.Recommend(ctx, algos.Input{Graph: view.Graph, Exclude: view.Exclude, Progress: task.Set})
	if task.Done(); err != nil {
		return err
	}
	if write {
		publisher := &publish.Publisher{Log: a.Log}
		if publisher.Sinks, err = a.sinks(ctx); err != nil {
			return err
		}
		if err := publisher.Announce(ctx, goal, view, result); err != nil {
			return err
		}
	}
	return report.Result(a.Out, a.Format, view.Graph, result)
}

// ruledOut returns the database's dismissals, blocks and opt-outs.
func (a *App) ruledOut(ctx context.Context) ([]algos.Exclusion, error) {
	if a.db == nil {
		return nil, nil
	}
	dismissed, err := a.db.Dismissals(ctx)
	if err != nil {
		return nil, err
	}
	restricted, err := a.db.Restrictions(ctx)
	return append(dismissed, restricted...), err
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
