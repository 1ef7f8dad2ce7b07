package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

const (
	// These bound what is read ahead. A full queue holds the stream back.
	queuedChunks = 4096
	queuedEvents = 1 << 18
	// batchTime bounds how long a batch gathers events, and so how old figures get.
	batchTime = 400 * time.Millisecond
)

// Follow applies a stream from the engine's position, until the context ends or,
// with once, to the stream's present end. It may be called only once.
func (e *Engine) Follow(ctx context.Context, stream connector.Stream, once bool) error {
	from, err := e.adopt(stream.Name())
	if err != nil {
		return err
	}
	chunks, room, failure := make(chan connector.Chunk, queuedChunks), semaphore.NewWeighted(queuedEvents), make(chan error, 1)
	go func() {
		defer close(chunks)
		failure <- stream.Read(ctx, from, !once, func(chunk connector.Chunk) error {
			if err := room.Acquire(ctx, weight(chunk)); err != nil {
				return err
			}
			chunks <- chunk // the loop below drains it to the end
			return nil
		})
	}()
	for chunk := range chunks {
		if ctx.Err() == nil { // what is dropped lies beyond the position, and is read again
			e.batch(ctx, chunk, chunks, room)
		}
	}
	return cmp.Or(<-failure, ctx.Err())
}

func weight(chunk connector.Chunk) int64 {
	return int64(min(len(chunk.Events)+len(chunk.Rejected), queuedEvents))
}

// adopt returns the position to read from, if that belongs to this stream.
func (e *Engine) adopt(stream string) (connector.Position, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.stream != "" && e.stream != stream {
		return nil, fmt.Errorf("the saved state follows %s, not %s", e.stream, stream)
	}
	e.stream = stream
	return maps.Clone(e.position), nil
}

// batch applies a chunk and whatever else is waiting. An idle stream is thus
// handled event by event, and batches grow with the load.
func (e *Engine) batch(ctx context.Context, chunk connector.Chunk, waiting <-chan connector.Chunk, room *semaphore.Weighted) {
	e.mu.Lock()
	defer e.mu.Unlock()
	caughtUp, until, taken := false, time.Now().Add(batchTime), 0
	for more := true; more; {
		e.take(ctx, chunk)
		room.Release(weight(chunk))
		if caughtUp, taken = caughtUp || chunk.CaughtUp, taken+len(chunk.Events); taken >= e.options.BatchSize || time.Now().After(until) {
			break
		}
		select {
		case chunk, more = <-waiting:
		default:
			more = false
		}
	}
	e.updateTrackers()
	select {
	case <-e.caughtUp:
	default:
		if caughtUp {
			close(e.caughtUp)
		}
	}
}

func (e *Engine) take(ctx context.Context, chunk connector.Chunk) {
	for _, rejection := range chunk.Rejected {
		e.reject(rejection)
	}
	for i := range chunk.Events {
		e.apply(&chunk.Events[i])
		if e.pending++; e.pending >= e.options.BatchSize && ctx.Err() == nil {
			e.updateTrackers()
		}
	}
	maps.Copy(e.position, chunk.Position)
	e.view = nil
}

func (e *Engine) apply(event *graph.Event) {
	if !e.versions.admit(&e.graph.View, event) {
		e.counts.Stale++
		return
	}
	var err error
	if e.changes, err = e.graph.Apply(e.changes, *event); err != nil {
		e.reject(connector.Rejection{Where: e.stream, Reason: err})
		return
	}
	if e.counts.Applied++; event.Op == graph.Dismiss {
		e.dismiss(event.Source, event.Target)
	}
}

func (e *Engine) dismiss(source, target string) {
	if pair := (algos.Exclusion{Source: strings.Clone(source), Target: strings.Clone(target)}); !e.isDismissed[pair] {
		e.isDismissed[pair], e.dismissed = true, append(e.dismissed, pair)
		e.revision++
	}
}

func (e *Engine) updateTrackers() {
	if len(e.changes) > 0 {
		// Trackers only read the graph, so they can work side by side when that pays.
		var working sync.WaitGroup
		for _, tracker := range e.trackers {
			if len(e.changes) < 1000 {
				tracker.Update(e.changes)
			} else {
				working.Go(func() { tracker.Update(e.changes) })
			}
		}
		working.Wait()
		e.revision++
	}
	e.changes, e.pending = e.changes[:0], 0
}

func (e *Engine) reject(r connector.Rejection) {
	e.counts.Rejected++
	if seen := e.rejects.count(); seen <= e.rejects.most {
		e.options.Log.Warn("rejected an event", "at", r.Where, "reason", r.Reason)
	} else if seen == e.rejects.most+1 {
		e.options.Log.Warn("too many events are rejected to log each; they are still counted", "from", r.Where, "for", e.rejects.period)
	}
}

// throttle keeps a topic full of garbage from flooding the log.
type throttle struct {
	period time.Duration
	most   int
	since  time.Time
	seen   int
}

// count returns how many times it has been called in this period.
func (t *throttle) count() int {
	if time.Since(t.since) > t.period {
		t.since, t.seen = time.Now(), 0
	}
	t.seen++
	return t.seen
}
