// Package service is the live loop: it follows a stream, reconciles, publishes and saves.
package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/neo4j"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/mirror"
	"github.com/fairsync/fairsync/internal/publish"
	"github.com/fairsync/fairsync/internal/reconcile"
	"github.com/fairsync/fairsync/internal/retry"
	"github.com/fairsync/fairsync/internal/state"
)

const progressInterval = 5 * time.Second

// A Service has an engine, a stream and a publisher. Its other parts may be nil.
type Service struct {
	Engine    *engine.Engine
	Stream    connector.Stream
	Publisher *publish.Publisher
	Interval  time.Duration
	// Once stops at the stream's present end, after publishing once.
	Once bool
	Log  *slog.Logger

	State        *state.Dir
	SaveInterval time.Duration

	// DB has the dismissals, blocks and opt-outs.
	DB     *neo4j.DB
	Mirror *mirror.Mirror

	// Reconciler repairs if the database is the Truth, and otherwise only reports.
	Reconciler        *reconcile.Reconciler
	ReconcileInterval time.Duration
	Truth             bool

	// Share runs work for each role that a cluster gives to this instance.
	Share func(ctx context.Context, roles []string, work func(ctx context.Context, role string, confirm func(context.Context) error))
	// Chores run once the backlog is applied, and until the context ends.
	Chores []func(context.Context)

	// Singular has more of them by role, which only one instance of a cluster runs.
	Singular map[string]func(context.Context)
	// Watch runs from the start.
	Watch func(context.Context)

	reload chan struct{}
	drift  atomic.Pointer[reconcile.Drift]
	stored int // dismissals that the database has
}

// Run returns nil when the context ends, unless that cuts Once short. Failing to
// publish or to save is logged and tried again; failing to read the stream ends it.
func (s *Service) Run(ctx context.Context) error {
	err := s.follow(ctx)
	if errors.Is(err, context.Canceled) && !s.Once {
		err = nil
	}
	// The engine stops only between batches, so its state is sound after a failure too.
	// One that failed before any event is not saved: its settings may be what is wrong.
	if s.State != nil && (err == nil || s.Engine.Progress().Counts != state.Counts{}) {
		err = errors.Join(err, s.State.Save(s.Engine.State()))
	}
	if err != nil || !s.Once {
		return err
	}
	if s.warnOfSkips(); len(s.Publisher.Goals) == 0 {
		return nil
	}
	return s.publishAll(ctx)
}

func (s *Service) follow(ctx context.Context) error {
	s.reload = make(chan struct{}, 1)
	work, running := errgroup.WithContext(ctx)
	helping, stop := context.WithCancel(running)
	start := func(chore func(context.Context)) {
		work.Go(func() error {
			chore(helping)
			return nil
		})
	}
	work.Go(func() error {
		defer stop()
		return s.ingest(running)
	})
	if s.Mirror != nil && s.Share == nil {
		work.Go(func() error { return s.Mirror.Run(running, !s.Once, nil) })
	}
	start(s.saveRegularly)
	if s.Watch != nil {
		start(s.Watch)
	}
	work.Go(func() error {
		if !s.awaitBacklog(helping) || s.Once {
			return nil
		}
		s.Log.Info("caught up; following "+s.Stream.Name(), "events", s.Engine.Progress().Counts.Applied)
		s.warnOfSkips()
		for _, chore := range append(s.Chores, s.refreshRegularly, s.reconcileRegularly) {
			start(chore)
		}
		if s.Share != nil {
			return s.workInCluster(helping)
		}
		for _, chore := range s.Singular {
			start(chore)
		}
		return s.regularly(helping, "publish", func() error { return s.publishAll(helping) })
	})
	return work.Wait()
}

func (s *Service) warnOfSkips() {
	if c := s.Engine.Progress().Counts; c.Skipped > 0 && c.Applied == 0 {
		s.Log.Warn("every event was about something else; check --label, --relationship and --table", "skipped", c.Skipped)
	}
}

// ingest starts again from the stream's end if events were lost and the database can make up for them.
func (s *Service) ingest(ctx context.Context) error {
	for {
		err := s.Engine.Follow(ctx, s.Stream, s.Once)
		if !errors.Is(err, connector.ErrLost) {
			return err
		} else if !s.Truth {
			return fmt.Errorf("%w; bring the graph's source up to date, and start without the saved position", err)
		}
		s.Log.Warn("loading the graph from Neo4j again", "reason", err)
		err = retry.Policy{Log: s.Log, Brief: s.Once}.Do(ctx, "find the stream's end", func() error {
			end, err := s.Stream.End(ctx)
			if err == nil {
				s.Engine.Seek(end)
			}
			return err
		})
		if err != nil {
			return err
		}
		select {
		case s.reload <- struct{}{}:
		default:
		}
	}
}

// awaitBacklog reports progress until the engine has caught up.
func (s *Service) awaitBacklog(ctx context.Context) bool {
	for ticks := time.Tick(progressInterval); ; {
		select {
		case <-ctx.Done():
			return false
		case <-s.Engine.CaughtUp():
			return true
		case <-ticks:
			s.Log.Info("catching up", "events", s.Engine.Progress().Counts.Applied)
		}
	}
}

// regularly tries again soon after a failure. It ends only for a mistake, or for having been taken over.
func (s *Service) regularly(ctx context.Context, what string, do func() error) error {
	for more := true; more; {
		start := time.Now()
		err := retry.Policy{Log: s.Log}.Do(ctx, what, func() error {
			err := do()
			if errors.As(err, new(publish.Mistake)) || errors.Is(err, connector.ErrFenced) {
				return retry.Final{Err: err}
			}
			return err
		})
		if err != nil && ctx.Err() == nil {
			return err
		}
		more = retry.Sleep(ctx, s.Interval-time.Since(start))
	}
	return nil
}

// publishAll goes on to the other goals if one fails.
func (s *Service) publishAll(ctx context.Context) error {
	if err := s.ShareBars(ctx); err != nil {
		return err
	}
	var failures []error
	for _, goal := range s.Publisher.Goals {
		failures = append(failures, s.Publisher.Publish(ctx, goal, s.Engine.View, 0))
	}
	return errors.Join(failures...)
}

// ShareBars stores the stream's dismissals in the database, and takes in all that it rules out.
// Calls must not overlap.
func (s *Service) ShareBars(ctx context.Context) error {
	if s.DB == nil {
		return nil
	}
	known := s.Engine.Dismissed()
	if len(s.Publisher.Goals) > 0 {
		if err := s.DB.Dismiss(ctx, known[s.stored:]); err != nil {
			return err
		}
	}
	s.stored = len(known)
	dismissed, err := s.DB.Dismissals(ctx)
	if err != nil {
		return err
	}
	restricted, err := s.DB.Restrictions(ctx)
	if err == nil {
		s.Engine.Bar(dismissed, restricted)
	}
	return err
}
