package app

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"time"

	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/report"
	"github.com/fairsync/fairsync/internal/state"
)

// Run holds the settings of the live loop.
type Run struct {
	Engine       engine.Options
	Goals        []*goals.Goal
	Interval     time.Duration
	Once         bool
	State        string
	SaveInterval time.Duration
	NodeScores   string
}

// checkFiles finds at the start what would otherwise fail after hours.
func (r Run) checkFiles(events string) error {
	for _, goal := range r.Goals {
		if err := goal.ReadFiles(); err != nil {
			return err
		}
	}
	if _, err := os.Stat(events); events != "" && err != nil {
		return err
	}
	return nil
}

// Run follows the stream, and prints the report from maintained state when it stops.
func (a *App) Run(ctx context.Context, r Run) error {
	if err := cmp.Or(r.checkFiles(a.Events), a.checkNodeScores(r.NodeScores)); err != nil {
		return err
	}
	if err := a.connect(ctx); err != nil {
		return err
	}
	stream, err := a.stream(ctx)
	if err != nil {
		return err
	}
	if len(r.Goals) > 0 {
		if err := a.checkFeed(ctx); err != nil {
			return err
		}
	}
	service := &engine.Service{
		Stream: stream, Publisher: &engine.Publisher{Goals: r.Goals, Log: a.Log, Strict: r.Once},
		Interval: r.Interval, Once: r.Once, SaveInterval: r.SaveInterval, Log: a.Log,
	}
	if r.State != "" {
		if service.State, err = state.Open(r.State); err != nil {
			return err
		}
		defer service.State.Close()
	}
	r.Engine.Log, r.Engine.Source = a.Log, a.source()
	if service.Engine, err = a.startEngine(ctx, service.State, r.Engine); err != nil {
		return err
	}
	for _, goal := range r.Goals {
		if len(goal.Exclusions()) == 0 { // the state is a copy of every edge's version, so take it only if needed
			continue
		}
		if start := service.Engine.State().Graph; start.Nodes() > 0 {
			a.checkExclusions(start, goal)
		}
	}
	if len(r.Goals) > 0 {
		if service.Publisher.Sinks, err = a.sinks(ctx); err != nil {
			return err
		}
	}
	printsFeed := len(service.Publisher.Sinks) == 0 && !r.Once
	if printsFeed {
		service.Publisher.Sinks = append(service.Publisher.Sinks, report.Feed(a.Out, a.Format))
	}
	if err := service.Run(ctx); err != nil {
		return err
	}
	view := service.Engine.View()
	final := report.Report{
		View: view, Goals: service.Publisher.Results(),
		Stream: &report.Stream{Counts: view.Counts, Position: view.Position, Unwritten: service.Publisher.Unwritten()},
	}
	if printsFeed && a.Format != report.Table { // a program that reads the feed expects nothing else
		return writeNodeScores(r.NodeScores, view)
	}
	return a.report(final, r.NodeScores)
}

// startEngine resumes from saved state if there is any, and otherwise loads the graph.
func (a *App) startEngine(ctx context.Context, dir *state.Dir, options engine.Options) (*engine.Engine, error) {
	if dir != nil {
		saved, err := dir.Load()
		if err != nil {
			return nil, err
		}
		if saved != nil {
			if saved.Graph.Kind() != a.kind() {
				return nil, fmt.Errorf("the saved graph is %+v, but the settings ask for %+v; check --directed and --weight", saved.Graph.Kind(), a.kind())
			}
			if saved.Source != options.Source {
				return nil, fmt.Errorf("the saved graph came from %s, but the settings name %s", saved.Source, options.Source)
			}
			a.Log.Info("resuming from the saved state", "nodes", saved.Graph.Nodes(), "edges", saved.Graph.Edges(), "events", saved.Counts.Applied)
			return interruptible(ctx, func() (*engine.Engine, error) { return engine.Resume(*saved, options) })
		}
	}
	g, err := a.load(ctx)
	if err != nil {
		return nil, err
	}
	return interruptible(ctx, func() (*engine.Engine, error) { return engine.New(g, options) })
}
