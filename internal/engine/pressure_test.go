package engine

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

// flood is a stream of twice as many events as may be read ahead.
type flood struct {
	list
	taken atomic.Int64
}

const floodChunk = 1024

func (f *flood) Read(_ context.Context, _ connector.Position, _ bool, deliver func(connector.Chunk) error) (err error) {
	for err == nil && f.taken.Load() < 2*queuedEvents {
		chunk := connector.Chunk{Events: make([]graph.Event, floodChunk)}
		for i := range chunk.Events {
			chunk.Events[i] = graph.Event{Op: graph.SetNode, Source: "a"}
		}
		err = deliver(chunk)
		f.taken.Add(floodChunk)
	}
	return err
}

func TestAStalledWriterHoldsTheStreamBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o, stream, resume, ended := options, &flood{}, make(chan struct{}), make(chan error)
		o.BatchSize, o.Changed = floodChunk, func(*graph.View, []graph.Change) { <-resume }
		e, _ := New(graph.New(graph.Kind{}), o)
		go func() { ended <- e.Follow(t.Context(), stream, true) }()
		if synctest.Wait(); stream.taken.Load() > queuedEvents {
			t.Errorf("%d events were read ahead", stream.taken.Load())
		}
		if close(resume); <-ended != nil || e.Progress().Counts.Applied != 2*queuedEvents {
			t.Errorf("in the end, %+v", e.Progress().Counts)
		}
	})
}
