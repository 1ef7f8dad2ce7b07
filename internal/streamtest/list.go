// Package streamtest gives tests a stream in memory.
package streamtest

import (
	"context"
	"slices"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

// A List is a connector.Stream with five events to a chunk.
type List []graph.Event

// Name is the same for all.
func (List) Name() string { return "a list" }

// End is its length.
func (l List) End(context.Context) (connector.Position, error) {
	return connector.Position{"events": int64(len(l))}, nil
}

// Read delivers copies, since the engine may change events.
func (l List) Read(ctx context.Context, from connector.Position, follow bool, deliver func(connector.Chunk) error) error {
	at := from["events"]
	for events := range slices.Chunk(l[at:], 5) {
		at += int64(len(events))
		if err := deliver(connector.Chunk{Events: slices.Clone(events), Position: connector.Position{"events": at}}); err != nil {
			return err
		}
	}
	if err := deliver(connector.Chunk{CaughtUp: true}); err != nil || !follow {
		return err
	}
	<-ctx.Done()
	return ctx.Err()
}
