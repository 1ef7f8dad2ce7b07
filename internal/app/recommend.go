package app

import (
	"cmp"
	"context"
	"io"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/compare"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/page"
	"github.com/fairsync/fairsync/internal/publish"
	"github.com/fairsync/fairsync/internal/report"
)

// Extras are what Recommend does besides printing its result.
type Extras struct {
	Write, Compare bool
	// CompareTime is how long each method may take.
	CompareTime time.Duration
	HTML        string
}

// Recommend runs a goal once.
func (a *App) Recommend(ctx context.Context, goal *goals.Goal, extras Extras) error {
	if err := cmp.Or(goal.ReadFiles(a.sideDialect()), a.checkOutput("--html", extras.HTML)); err != nil {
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
	if extras.Write {
		publisher := &publish.Publisher{Log: a.Log}
		if publisher.Sinks, err = a.sinks(ctx); err != nil {
			return err
		}
		if err := publisher.Announce(ctx, goal, view, result); err != nil {
			return err
		}
	}
	var comparison *compare.Comparison
	if extras.Compare {
		comparison, err = interruptible(ctx, func() (*compare.Comparison, error) {
			return compare.Run(ctx, goal, view.Input(), result, extras.CompareTime)
		})
	}
	if err == nil {
		err = writePrivately(extras.HTML, func(w io.Writer) error { return page.Result(w, view.Graph, result, goal.Rises(), comparison) })
	}
	if err != nil {
		return err
	}
	return report.Result(a.Out, a.Format, view.Graph, result, comparison)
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
