package engine

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/native"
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
// with once, to the stream's present end. Calls must not overlap.
func (e *Engine) Follow(ctx context.Context, stream connector.Stream, once bool) error {
	from, err := e.adopt(stream.Name())
	if err != nil {
		return err
	}
	chunks, room, failure := make(chan connector.Chunk, queuedChunks), semaphore.NewWeighted(queuedEvents), make(chan error, 1)
	go func() {
		defer close(chunks)
		failure <- stream.Read(ctx, from, !once, func(chunk connector.Chunk) error {
			if err := e.bury(ctx, chunk.Rejected); err != nil {
				return err
			}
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

// bury stores dead letters before the position passes them, and then lets go of their bytes.
func (e *Engine) bury(ctx context.Context, rejected []connector.Rejection) (err error) {
	if len(rejected) > 0 && e.options.DeadLetters != nil {
		err = e.options.DeadLetters(ctx, rejected)
	}
	for i := range rejected {
		rejected[i].Key, rejected[i].Value = nil, nil
	}
	return err
}

// Seek moves the position, for a graph that is to be brought up to it in another way.
func (e *Engine) Seek(position connector.Position) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.position, e.view = maps.Clone(position), nil
	e.announce()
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
	e.announce()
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
		e.apply(&chunk.Events[i], chunk.Position)
		if e.pending++; e.pending >= e.options.BatchSize && ctx.Err() == nil {
			e.updateTrackers()
		}
	}
	// This is rare enough to hold up the writer. If it fails, the process is stopping, and must read the chunk again.
	if e.counts.Skipped += int64(chunk.Skipped); e.bury(ctx, e.refused) == nil {
		maps.Copy(e.position, chunk.Position)
	}
	e.refused = nil
	e.view = nil
}

func (e *Engine) apply(event *graph.Event, before connector.Position) {
	if e.watch != nil {
		e.watch.note(event)
	}
	if !e.ledger.Admit(&e.graph.View, event) {
		e.counts.Stale++
		return
	}
	var err error
	if e.changes, err = e.graph.Apply(e.changes, *event); err != nil {
		r := connector.Rejection{Where: fmt.Sprintf("%s, shortly before %v", e.stream, before), Reason: err, Value: native.Encode(*event)}
		e.reject(r)
		e.refused = append(e.refused, r)
		return
	}
	if e.counts.Applied++; event.Op == graph.Dismiss && e.bars.dismiss(algos.Exclusion{Source: event.Source, Target: event.Target}) {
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
		e.spelling.review(&e.graph.View, e.changes, e.options.Log)
		working.Wait()
		if e.revision++; e.options.Changed != nil {
			e.options.Changed(&e.graph.View, e.changes)
		}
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
