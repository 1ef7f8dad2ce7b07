package engine

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/internal/state"
)

const (
	progressInterval = 5 * time.Second
	// restRatio keeps lagging metrics to a quarter of the time, so that ingestion has the rest.
	restRatio = 3
)

// A Service is the live loop: it follows a stream, publishes and saves.
type Service struct {
	Engine    *Engine
	Stream    connector.Stream // may be nil with Once
	Publisher *Publisher
	Interval  time.Duration
	// Once stops at the stream's present end, after publishing once.
	Once         bool
	State        *state.Dir // may be nil
	SaveInterval time.Duration
	Log          *slog.Logger

	saved state.Counts
}

// Run returns nil when the context ends, unless that cuts Once short. Failing to
// publish or to save is logged and tried again; failing to read the stream ends it.
func (s *Service) Run(ctx context.Context) error {
	var err error
	if s.Stream != nil {
		err = s.follow(ctx)
	}
	if errors.Is(err, context.Canceled) && !s.Once {
		err = nil
	}
	// The engine stops only between batches, so its state is sound after a failure too.
	// One that failed before any event is not saved: its settings may be what is wrong.
	if s.State != nil && (err == nil || s.Engine.Counts() != state.Counts{}) {
		err = errors.Join(err, s.State.Save(s.Engine.State()))
	}
	if err == nil && s.Once {
		err = s.Publisher.Publish(ctx, s.Engine.View())
	}
	return err
}

func (s *Service) follow(ctx context.Context) error {
	running, stop := context.WithCancel(ctx)
	var helpers sync.WaitGroup
	var failure error
	helpers.Go(func() {
		if failure = s.publishRegularly(running); failure != nil {
			stop()
		}
	})
	if !s.Once {
		helpers.Go(func() { s.refreshRegularly(running) })
	}
	if s.State != nil {
		helpers.Go(func() { s.saveRegularly(running) })
	}
	err := s.Engine.Follow(running, s.Stream, s.Once)
	stop()
	helpers.Wait()
	return cmp.Or(failure, err)
}

// sleep reports whether the time passed before the context ended.
func sleep(ctx context.Context, ticks <-chan time.Time) bool {
	select {
	case <-ctx.Done():
		return false
	case <-ticks:
		return ctx.Err() == nil
	}
}

// awaitBacklog reports progress until the engine has caught up.
func (s *Service) awaitBacklog(ctx context.Context) bool {
	ticks := time.Tick(progressInterval)
	for {
		select {
		case <-ctx.Done():
			return false
		case <-s.Engine.CaughtUp():
			return true
		case <-ticks:
			s.Log.Info("catching up", "events", s.Engine.Counts().Applied)
		}
	}
}

// publishRegularly fails only for a goal that is a mistake.
func (s *Service) publishRegularly(ctx context.Context) error {
	if !s.awaitBacklog(ctx) || s.Once {
		return nil
	}
	s.Log.Info("caught up; following "+s.Stream.Name(), "events", s.Engine.Counts().Applied)
	for ticks, more := time.Tick(s.Interval), len(s.Publisher.Goals) > 0; more; more = sleep(ctx, ticks) {
		if err := s.Publisher.Publish(ctx, s.Engine.View()); errors.As(err, new(mistake)) {
			return err
		} else if err != nil && ctx.Err() == nil {
			s.Log.Error("could not publish; will try again", "error", err)
		}
	}
	return nil
}

// refreshRegularly measures the metrics that lag, each interval or as often as its share of the time allows.
func (s *Service) refreshRegularly(ctx context.Context) {
	select {
	case <-ctx.Done():
		return
	case <-s.Engine.CaughtUp():
	}
	for more := true; more; {
		start, lags := time.Now(), false
		for _, reading := range s.Engine.View().Metrics {
			if reading.Refresh != nil {
				reading.Refresh(ctx)
				lags = true
			}
		}
		busy := time.Since(start)
		more = lags && sleep(ctx, time.After(max(s.Interval-busy, restRatio*busy)))
	}
}

// saveRegularly saves as soon as the backlog is applied, and then whenever events have come.
func (s *Service) saveRegularly(ctx context.Context) {
	caughtUp, ticks := s.Engine.CaughtUp(), time.Tick(s.SaveInterval)
	if s.Once {
		caughtUp = nil
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-caughtUp:
			caughtUp = nil
		case <-ticks:
			if s.Engine.Counts() == s.saved {
				continue
			}
		}
		now := s.Engine.State()
		if err := s.State.Save(now); err != nil {
			s.Log.Error("could not save; will try again", "error", err)
		} else {
			s.saved = now.Counts
		}
	}
}
