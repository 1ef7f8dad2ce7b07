package engine

import (
	"context"
	"maps"
	"sync/atomic"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/retry"
	"github.com/fairsync/fairsync/internal/state"
)

const (
	// A glimpse is renewed at most every renewal, since the writer must copy what it changes after
	// each. One that nobody has asked for in a while is let go.
	renewal     = 100 * time.Millisecond
	glimpseLife = 5 * time.Second
)

// Progress is how far the engine has got. It is immutable.
type Progress struct {
	Position connector.Position
	Counts   state.Counts
	Revision int64
}

// A glimpse is the graph alone, for readers that cannot wait for a batch.
type glimpse struct {
	graph    *graph.View
	revision int64
	taken    time.Time
	wanted   atomic.Bool
}

// announce ends a change. It needs the lock.
func (e *Engine) announce() {
	e.progress.Store(&Progress{maps.Clone(e.position), e.counts, e.revision})
	switch g := e.glimpse.Load(); {
	case g == nil || g.revision == e.revision || time.Since(g.taken) < renewal:
	case g.wanted.Load():
		e.renew()
	case time.Since(g.taken) > glimpseLife:
		e.glimpse.Store(nil)
	}
}

func (e *Engine) renew() *graph.View {
	g := &glimpse{graph: e.graph.Snapshot(), revision: e.revision, taken: time.Now()}
	e.glimpse.Store(g)
	return g.graph
}

// Progress does not wait.
func (e *Engine) Progress() *Progress { return e.progress.Load() }

// Graph returns a snapshot that is current if the writer is idle. If not, it is usually
// within a batch or two of that, and at worst five seconds.
func (e *Engine) Graph() *graph.View {
	if g := e.glimpse.Load(); g == nil {
		e.mu.Lock()
	} else if g.wanted.Store(true); g.revision == e.Progress().Revision || time.Since(g.taken) < renewal && g.graph.Nodes() > 100_000 || !e.mu.TryLock() {
		return g.graph
	}
	defer e.mu.Unlock()
	return e.renew()
}

// Await returns once a position has been applied.
func (e *Engine) Await(ctx context.Context, position connector.Position) error {
	for e.Progress().Position.Behind(position) > 0 {
		if !retry.Sleep(ctx, 10*time.Millisecond) {
			return ctx.Err()
		}
	}
	return nil
}
