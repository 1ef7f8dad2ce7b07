package people

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/feed"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/publish"
	"github.com/fairsync/fairsync/internal/retry"
)

// mostWaiting bounds the people whose turn is yet to come. Beyond it, a change brings no new list.
const mostWaiting = 100_000

// A Feeder sends a person a fresh list once their edges have changed.
type Feeder struct {
	Goal *goals.Goal
	// Delay gathers a person's changes, from the first, into one list.
	Delay time.Duration
	// Rate is the most people a second, and Limit the length of a list.
	Rate     float64
	Limit    int
	Fairness float64
	Log      *slog.Logger

	active  atomic.Bool
	mu      sync.Mutex
	waiting map[string]bool
	queue   []turn
}

type turn struct {
	id  string
	due time.Time
}

// Note is an engine's Changed. It does nothing unless Run is running, so a backlog sends no lists.
func (f *Feeder) Note(g *graph.View, changes []graph.Change) {
	if !f.active.Load() {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	due := time.Now().Add(f.Delay)
	for _, c := range changes {
		if c.Kind != graph.EdgeAdded && c.Kind != graph.EdgeRemoved {
			continue
		}
		for side, u := range [2]graph.Node{c.Source, c.Target} {
			if id := g.ID(u); id != "" && (side == 0 || !g.Kind().Directed) && len(f.queue) < mostWaiting && !f.waiting[id] {
				f.waiting[id], f.queue = true, append(f.queue, turn{id, due})
			}
		}
	}
}

func (f *Feeder) due(allowed *rate.Limiter) (ids []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for len(f.queue) > 0 && time.Now().After(f.queue[0].due) && allowed.Allow() {
		delete(f.waiting, f.queue[0].id)
		ids, f.queue = append(ids, f.queue[0].id), f.queue[1:]
	}
	return ids
}

// Run sends lists until the context ends. Each replaces the person's last.
func (f *Feeder) Run(ctx context.Context, adviser *Adviser, log feed.Log) {
	f.mu.Lock()
	f.waiting, f.queue = map[string]bool{}, nil
	f.mu.Unlock()
	f.active.Store(true)
	defer f.active.Store(false)
	for allowed := rate.NewLimiter(rate.Limit(f.Rate), 1+int(min(f.Rate/10, 1000))); retry.Sleep(ctx, 50*time.Millisecond); {
		var messages []feed.Message
		for _, id := range f.due(allowed) {
			list, err := adviser.Recommend(ctx, f.Goal, id, f.Limit, f.Fairness)
			if err != nil && !errors.Is(err, ErrUnknown) {
				f.Log.Debug("nothing to recommend to a person", "reason", err)
			}
			now := time.Now().UTC().Truncate(time.Millisecond)
			run := connector.Publication{Goal: f.Goal.Name, Run: publish.RunID(now), Time: now}
			for _, s := range list {
				m := feed.NewMessage(run, feed.Recommended, s.Recommendation)
				m.Personal, m.Reason = true, s.Reason
				messages = append(messages, m)
			}
		}
		if len(messages) > 0 { // this fails only when stopped
			_ = retry.Policy{Log: f.Log}.Do(ctx, "send people their recommendations", func() error { return log.Send(ctx, messages) })
		}
	}
}
