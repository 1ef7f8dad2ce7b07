package service

import (
	"context"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/internal/reconcile"
	"github.com/fairsync/fairsync/internal/retry"
	"github.com/fairsync/fairsync/internal/state"
)

// restRatio keeps a chore to a quarter of the time, so that ingestion has the rest.
const restRatio = 3

// Repeat does a chore each interval, or as often as its share of the time allows.
func Repeat(ctx context.Context, interval time.Duration, chore func()) {
	for more := true; more; {
		start := time.Now()
		chore()
		busy := time.Since(start)
		more = retry.Sleep(ctx, max(interval-busy, restRatio*busy))
	}
}

// refreshRegularly measures the metrics that lag.
func (s *Service) refreshRegularly(ctx context.Context) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	Repeat(ctx, s.Interval, func() {
		lags := false
		for _, reading := range s.Engine.View().Metrics {
			if reading.Refresh != nil {
				reading.Refresh(ctx)
				lags = true
			}
		}
		if !lags {
			stop()
		}
	})
}

func (s *Service) reconcileRegularly(ctx context.Context) {
	for s.Truth || s.Mirror != nil {
		select {
		case <-ctx.Done():
			return
		case <-s.reload:
		case <-time.After(s.ReconcileInterval):
		}
		_ = retry.Policy{Log: s.Log}.Do(ctx, "compare the graph with Neo4j", func() error { // it fails only when stopped
			drift, err := s.Reconciler.Compare(ctx, s.Truth)
			if err != nil {
				return err
			}
			switch s.drift.Store(&drift); {
			case drift.Total() > 0 && s.Truth:
				s.Log.Info("took changes from Neo4j", "changes", drift)
			case drift.Total() > 0:
				s.Log.Warn("the graph in Neo4j differs from the stream's; a restart takes over the database's", "drift", drift)
			}
			return nil
		})
	}
}

// Drift returns what the last reconciliation found, or nil.
func (s *Service) Drift() *reconcile.Drift { return s.drift.Load() }

// saveRegularly saves as soon as the backlog is applied, and then whenever events have come.
func (s *Service) saveRegularly(ctx context.Context) {
	caughtUp, ticks, saved := s.Engine.CaughtUp(), time.Tick(s.SaveInterval), state.Counts{}
	if s.Once {
		caughtUp = nil
	}
	for s.State != nil {
		select {
		case <-ctx.Done():
			return
		case <-caughtUp:
			caughtUp = nil
		case <-ticks:
			if s.Engine.Progress().Counts == saved {
				continue
			}
		}
		now := s.Engine.State()
		if err := s.State.Save(now); err != nil {
			s.Log.Error("could not save; will try again", "error", err)
		} else {
			saved = now.Counts
		}
	}
}

// Still is a stream without events, named for what is followed in its place.
type Still string

// Name makes Still a connector.Stream.
func (s Still) Name() string { return string(s) }

// End is where it starts.
func (Still) End(context.Context) (connector.Position, error) { return connector.Position{}, nil }

// Read has caught up at once.
func (Still) Read(ctx context.Context, _ connector.Position, follow bool, deliver func(connector.Chunk) error) error {
	if err := deliver(connector.Chunk{CaughtUp: true}); err != nil || !follow {
		return err
	}
	<-ctx.Done()
	return ctx.Err()
}
