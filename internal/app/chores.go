package app

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/feed"
	"github.com/fairsync/fairsync/connector/kafka"
	"github.com/fairsync/fairsync/internal/api"
	"github.com/fairsync/fairsync/internal/parallel"
	"github.com/fairsync/fairsync/internal/reconcile"
	"github.com/fairsync/fairsync/internal/retry"
	"github.com/fairsync/fairsync/internal/scores"
	"github.com/fairsync/fairsync/internal/service"
)

const lagInterval = time.Second

// lags holds the last that was heard of the stream's end and the mirror's position.
type lags struct {
	end, mirrored atomic.Pointer[connector.Position]
	warned        atomic.Bool
}

func (r *running) listen() (*api.Server, error) {
	if r.HTTP.Address == "" {
		return nil, nil
	}
	r.HTTP.Log = r.Log
	parallel.KeepResponsive()
	server, err := api.Listen(r.HTTP)
	if errors.As(err, new(api.Unavailable)) && r.UsualListen {
		r.Log.Warn("not serving HTTP", "reason", err)
		r.HTTP.Address = ""
		return nil, nil
	}
	return server, err
}

func (r *running) backend() *api.Backend {
	s := r.service
	behind := func(position *connector.Position) *int64 {
		if end := r.lags.end.Load(); end != nil && position != nil {
			return new(position.Behind(*end))
		}
		return nil
	}
	return &api.Backend{
		Service: s, Observer: r.observer, Adviser: r.adviser, Spare: r.Spare,
		Lag: func() (_, _ *int64) { return behind(&s.Engine.Progress().Position), behind(r.lags.mirrored.Load()) },
		Verify: func(ctx context.Context) (reconcile.Verdict, error) {
			verdict, err := reconcile.Fresh(s.Engine.View(), r.Engine.Metrics)
			if err == nil && s.Reconciler != nil {
				verdict.Drift = new(reconcile.Drift)
				*verdict.Drift, err = s.Reconciler.Compare(ctx, false)
			}
			return verdict, err
		},
	}
}

func (r *running) scoreWriter() *scores.Writer { return &scores.Writer{DB: r.db, MinGroup: r.MinGroup} }

func (r *running) addChores() error {
	s := r.service
	if len(r.Topics) > 0 {
		s.Watch = r.watchLag
	}
	if r.HTTP.Address != "" { // so that the dashboard has a history
		s.Chores = append(s.Chores, func(ctx context.Context) { service.Repeat(ctx, r.Interval, func() { r.observer.Summary(ctx) }) })
	}
	if r.Cluster != "" {
		s.Share = func(ctx context.Context, roles []string, work func(context.Context, string, func(context.Context) error)) {
			r.broker.Share(ctx, "fairsync-cluster-"+r.Cluster, roles, work)
		}
	}
	if r.WriteScores {
		s.Singular["scores"] = r.writeScores
	}
	if r.Feeder == nil {
		return nil
	}
	for _, sink := range s.Publisher.Sinks {
		if f, ok := sink.(*feed.Feed); ok {
			s.Singular["people"] = func(ctx context.Context) { r.Feeder.Run(ctx, r.adviser, f.Log) }
			return nil
		}
	}
	return errors.New("--personal-feed needs a feed: name the Kafka brokers")
}

func (r *running) writeScores(ctx context.Context) {
	writer := r.scoreWriter()
	service.Repeat(ctx, r.Interval, func() {
		if nodes, err := writer.Write(ctx, r.service.Engine.View()); err != nil && ctx.Err() == nil {
			r.Log.Warn("could not write scores; will try again", "error", err)
		} else if nodes > 0 {
			r.Log.Debug("wrote scores", "nodes", nodes)
		}
	})
}

// watchLag leaves it to the stream to tell of an outage. The lag is then unknown.
func (r *running) watchLag(ctx context.Context) {
	for more := true; more; more = retry.Sleep(ctx, lagInterval) {
		end, err := r.service.Stream.End(ctx)
		if err != nil {
			r.lags.end.Store(nil)
			continue
		}
		if r.lags.end.Store(&end); r.Mirror {
			if mirrored, err := r.service.Mirror.Position(ctx); err == nil {
				r.lags.mirrored.Store(&mirrored)
			}
		}
		if r.Group != "" {
			r.commit(ctx)
		}
	}
}

func (r *running) commit(ctx context.Context) {
	err := r.broker.Commit(ctx, r.Group, r.service.Engine.Progress().Position)
	if mirrored := r.lags.mirrored.Load(); mirrored != nil && err == nil {
		err = r.broker.Commit(ctx, r.Group+"-mirror", *mirrored)
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, kafka.ErrNotReady) && !r.lags.warned.Swap(true) {
		r.Log.Warn("Kafka's tools may not show the lag", "error", err)
	}
}
