package engine

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/internal/goals"
)

const (
	// writeTimeout keeps a stalled sink from holding up every later run.
	writeTimeout = time.Minute
	// stopGrace lets a publication that has begun reach every sink before a stop.
	stopGrace = 5 * time.Second
)

// A Publisher runs goals on views, and sends the results to sinks. It is not safe
// for concurrent use.
type Publisher struct {
	Goals []*goals.Goal
	Sinks []connector.Sink
	Log   *slog.Logger
	// Strict says that the graph will not fill later, so a goal must work on it now.
	Strict bool

	latest    map[*goals.Goal]*run
	unwritten int
}

// mistake marks a goal that fails from the start, as one with a mistyped group does.
type mistake struct{ error }

// run is a goal's latest result, and the sinks that have yet to take it.
type run struct {
	connector.Publication
	revision int64
	owed     []connector.Sink
}

// Publish runs each goal for which the view is news, and tries again any sink that
// failed last time. One goal's failure does not stop the others.
func (p *Publisher) Publish(ctx context.Context, view *View) error {
	var failures []error
	for _, goal := range p.Goals {
		if last := p.latest[goal]; last == nil || last.revision != view.Revision {
			result, err := goal.Recommend(ctx, view.Input())
			if ctx.Err() != nil {
				return ctx.Err()
			}
			switch {
			case err == nil:
				p.Record(goal, view, result)
			case last == nil && !goal.Optional && (p.Strict || view.Graph.Groups() > 0):
				return mistake{fmt.Errorf("goal %s: %w", goal.Name, err)}
			default: // the graph has changed under the goal, or has yet to fill; what it recommended no longer holds
				p.Log.Warn("nothing to recommend", "goal", goal.Name, "reason", err)
				p.Record(goal, view, algos.Result{Goal: goal.Name, Stopped: err.Error(), Recommendations: []algos.Recommendation{}})
			}
		}
		failures = append(failures, p.Deliver(ctx, goal))
	}
	return errors.Join(failures...)
}

// Record makes a result the goal's latest, which every sink is then owed.
func (p *Publisher) Record(goal *goals.Goal, view *View, result algos.Result) {
	if p.latest == nil {
		p.latest = map[*goals.Goal]*run{}
	}
	now := time.Now().UTC().Truncate(time.Millisecond)
	id := now.Format("20060102T150405Z") + "-" + strings.ToLower(rand.Text()[:10])
	p.latest[goal] = &run{
		Publication: connector.Publication{Goal: goal.Name, Run: id, Time: now, Position: view.Position, Graph: view.Graph, Result: result},
		revision:    view.Revision, owed: p.Sinks,
	}
}

// Deliver sends a goal's latest result to the sinks that are owed it.
func (p *Publisher) Deliver(ctx context.Context, goal *goals.Goal) error {
	r := p.latest[goal]
	if r == nil || len(r.owed) == 0 {
		return nil
	}
	graceful, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(stopGrace, cancel) })()
	var failures []error
	var owed []connector.Sink
	for _, sink := range r.owed {
		timed, cancel := context.WithTimeout(graceful, writeTimeout)
		skipped, err := sink.Publish(timed, r.Publication)
		cancel()
		if err != nil {
			failures, owed = append(failures, fmt.Errorf("goal %s: %w", goal.Name, err)), append(owed, sink)
		} else if p.unwritten += skipped; skipped > 0 {
			p.Log.Warn("recommendations with a node that Neo4j lacks were not written", "goal", goal.Name, "count", skipped)
		}
	}
	if r.owed = owed; len(owed) == 0 {
		r.Graph = nil // an old snapshot pins everything that has changed since
		p.Log.Info("published", "goal", goal.Name, "run", r.Run, "recommendations", len(r.Result.Recommendations),
			"before", r.Result.Before, "after", r.Result.After)
	}
	return errors.Join(failures...)
}

// Results returns each goal's latest result.
func (p *Publisher) Results() (results []algos.Result) {
	for _, goal := range p.Goals {
		if r := p.latest[goal]; r != nil {
			results = append(results, r.Result)
		}
	}
	return results
}

// Unwritten counts the recommendations that a sink has left out.
func (p *Publisher) Unwritten() int { return p.unwritten }
