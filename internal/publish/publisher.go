// Package publish keeps each goal's set of recommendations, and sends it to the sinks.
package publish

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
)

const (
	// writeTimeout keeps a stalled sink from holding up every later run.
	writeTimeout = time.Minute
	// stopGrace lets a publication that has begun reach every sink before a stop.
	stopGrace = 5 * time.Second
)

// A Publisher is safe for concurrent use. It works on one goal at a time, so that caps hold across goals.
type Publisher struct {
	Goals []*goals.Goal
	// Sinks are written in order, and none gets a set before the earlier ones have it.
	Sinks []connector.Sink
	Log   *slog.Logger
	// Strict says that the graph will not fill later, so a goal must work on it now.
	Strict bool
	// Repeat writes an unchanged set again each time, since others write to the sinks too.
	Repeat bool
	// Expiry is how long a recommendation stands, and how long it then rests. 0 is for ever.
	Expiry time.Duration
	// Figures, if set, returns what to store with a run.
	Figures func(context.Context) []connector.Figure

	working sync.Mutex
	mu      sync.Mutex // guards the map and the counts; a set is replaced, never changed
	sets    map[*goals.Goal]*set
	writes  Writes
}

// Writes counts what was sent to the sinks.
type Writes struct {
	Done, Failed int
	// Unwritten counts recommendations with a node that Neo4j lacked.
	Unwritten int
}

// Mistake marks a goal that fails from the start, as one with a mistyped group does.
type Mistake struct{ error }

func (p *Publisher) get(goal *goals.Goal) *set {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.sets[goal]
}

func (p *Publisher) put(goal *goals.Goal, s *set) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.sets == nil {
		p.sets = map[*goals.Goal]*set{}
	}
	p.sets[goal] = s
}

// Recall takes a goal's set from the first sink that has one, as after a restart or from another instance.
func (p *Publisher) Recall(ctx context.Context, goal *goals.Goal) error {
	recalled := &set{}
	for _, sink := range p.Sinks {
		last, err := sink.Recall(ctx, goal.Name)
		if err == nil && last != nil {
			recalled, err = restore(last)
		}
		if err != nil {
			return fmt.Errorf("goal %s: %w", goal.Name, err)
		} else if last != nil {
			break
		}
	}
	p.put(goal, recalled)
	return nil
}

// Publish runs a goal if the view is news to it, and sends its set to the sinks that lack it. epoch is 0 outside a cluster.
func (p *Publisher) Publish(ctx context.Context, goal *goals.Goal, look func() *engine.View, epoch int64) error {
	for _, other := range p.Goals { // their sets count towards the caps
		if p.get(other) == nil {
			if err := p.Recall(ctx, other); err != nil {
				return err
			}
		}
	}
	view, err := p.run(ctx, goal, look, epoch)
	if err != nil {
		return err
	}
	return p.deliver(ctx, goal, view)
}

func (p *Publisher) run(ctx context.Context, goal *goals.Goal, look func() *engine.View, epoch int64) (*engine.View, error) {
	p.working.Lock()
	defer p.working.Unlock()
	view, last, now := look(), p.get(goal), time.Now().UTC().Truncate(time.Millisecond)
	if last.ran && last.revision == view.Revision && !last.expires(now, p.Expiry) {
		return view, nil
	}
	in := view.Input()
	for _, other := range p.Goals {
		if other != goal {
			in.Taken = append(in.Taken, p.get(other).Result.Recommendations...)
		}
	}
	next, err := last.renew(ctx, goal, in, now, p.Expiry)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && !last.ran && last.Settings != goal.Settings() && !goal.Optional && (p.Strict || view.Graph.Groups() > 0):
		return nil, Mistake{fmt.Errorf("goal %s: %w", goal.Name, err)}
	case err != nil: // the graph has changed under the goal, or has yet to fill; what it recommended no longer holds
		p.Log.Warn("nothing to recommend", "goal", goal.Name, "reason", err)
	}
	if next.Position, next.Epoch, next.revision = view.Position, epoch, view.Revision; p.Figures != nil {
		next.Figures = p.Figures(ctx)
	}
	p.put(goal, next)
	return view, nil
}

// Announce publishes a result that was worked out from nothing, in place of the goal's set.
func (p *Publisher) Announce(ctx context.Context, goal *goals.Goal, view *engine.View, result algos.Result) error {
	if err := p.Recall(ctx, goal); err != nil {
		return err
	}
	next := p.get(goal).succeed(goal, view.Graph, result, nil, time.Now().UTC().Truncate(time.Millisecond))
	next.Position = view.Position
	p.put(goal, next)
	return p.deliver(ctx, goal, view)
}

func (p *Publisher) deliver(ctx context.Context, goal *goals.Goal, view *engine.View) error {
	s := *p.get(goal)
	fresh, first := s.delivered < len(p.Sinks), s.delivered
	if p.Repeat {
		first = 0
	}
	graceful, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(stopGrace, cancel) })()
	publication := s.publication()
	publication.Graph = view.Graph // a set does not keep its own, which would pin all that has changed since
	for i := first; i < len(p.Sinks); i++ {
		timed, cancel := context.WithTimeout(graceful, writeTimeout)
		skipped, err := p.Sinks[i].Publish(timed, publication)
		cancel()
		if p.count(err, skipped, i >= s.delivered); err != nil {
			return fmt.Errorf("goal %s: %w", goal.Name, err)
		}
		if skipped > 0 && i >= s.delivered {
			p.Log.Warn("recommendations with a node that Neo4j lacks were not written", "goal", goal.Name, "count", skipped)
		}
		if s.delivered = max(s.delivered, i+1); ctx.Err() == nil { // if not, the set may have another owner by now
			p.put(goal, new(s))
		}
	}
	if fresh {
		p.Log.Info("published", "goal", goal.Name, "run", s.Run, "changed", s.Origin == s.Run, "recommendations", len(s.Result.Recommendations),
			"before", s.Result.Before, "after", s.Result.After)
	}
	return nil
}

func (p *Publisher) count(err error, skipped int, first bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case err != nil && !errors.Is(err, context.Canceled):
		p.writes.Failed++
	case err == nil && first:
		p.writes.Done++
		p.writes.Unwritten += skipped
	}
}

// Writes returns the counts so far.
func (p *Publisher) Writes() Writes {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.writes
}

// A Standing is a goal's present set, with what became of the earlier ones.
type Standing struct {
	algos.Result
	Run   string          `json:"run"`
	Time  time.Time       `json:"time"`
	Tally connector.Tally `json:"tally"`
}

// Standings returns that of each goal that has one.
func (p *Publisher) Standings() (all []Standing) {
	for _, goal := range p.Goals {
		if s := p.get(goal); s != nil && s.Run != "" {
			all = append(all, Standing{s.exact, s.Run, s.Time, s.Tally})
		}
	}
	return all
}
