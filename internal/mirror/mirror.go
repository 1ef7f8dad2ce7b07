// Package mirror maintains the graph in Neo4j from a stream. It reads the stream itself, from
// the position stored there, so any instance can take it over, and a slow database holds up
// only the mirror.
package mirror

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/neo4j"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/ledger"
	"github.com/fairsync/fairsync/internal/retry"
	"github.com/fairsync/fairsync/internal/state"
)

const (
	batchEvents  = 16_000
	queuedChunks = 64
	batchLimit   = 8 * time.Second
)

// A Mirror holds the settings.
type Mirror struct {
	DB       *neo4j.DB
	Stream   connector.Stream
	Directed bool
	Horizon  int
	Retry    retry.Policy
}

// session is one claim on the database, which ends at the first failure.
type session struct {
	*Mirror
	writer  *neo4j.Mirror
	at      checkpoint
	journal *journal
	// strain counts failures in a row. Each makes batches smaller, and allows them more time.
	strain *int
}

// Run mirrors until the context ends or, unless it is to follow, the stream does. In a cluster,
// confirm says whether the role is still held. Outside one it is nil, and being taken over is an error.
func (m *Mirror) Run(ctx context.Context, follow bool, confirm func(context.Context) error) error {
	strain := 0
	return m.Retry.Do(ctx, "mirror to Neo4j", func() (err error) {
		s := &session{Mirror: m, strain: &strain}
		if s.writer, err = m.DB.Mirror(ctx, m.Directed); err == nil && confirm != nil {
			err = confirm(ctx) // after the claim, so that any later owner's claim is later too
		}
		if err == nil {
			s.at, s.journal, err = m.load(ctx)
		}
		if err == nil {
			err = s.run(ctx, follow)
		}
		if errors.Is(err, connector.ErrFenced) && confirm == nil {
			return retry.Final{Err: fmt.Errorf("mirroring: %w; give instances that share a database one --cluster name", err)}
		}
		return err
	})
}

func (s *session) run(ctx context.Context, follow bool) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	chunks, failure, from := make(chan connector.Chunk, queuedChunks), make(chan error, 1), maps.Clone(s.at.Position)
	go func() {
		defer close(chunks)
		failure <- s.Stream.Read(ctx, from, follow, func(chunk connector.Chunk) error {
			select {
			case chunks <- chunk:
			case <-ctx.Done():
			}
			return ctx.Err()
		})
	}()
	for chunk := range chunks {
		events, before := s.take(nil, chunk), len(chunk.Position)
		for len(chunks) > 0 && len(events) < batchEvents>>*s.strain {
			chunk = <-chunks
			events, before = s.take(events, chunk), before+len(chunk.Position)
		}
		if before == 0 {
			continue
		}
		if err := s.write(ctx, events); err != nil {
			*s.strain = min(*s.strain+1, 5)
			return err
		}
		*s.strain = max(*s.strain-1, 0)
	}
	if err := <-failure; err != nil {
		return retry.Final{Err: fmt.Errorf("mirroring: %w", err)} // a stream outlasts what it can
	}
	return nil
}

func (s *session) take(events []graph.Event, chunk connector.Chunk) []graph.Event {
	maps.Copy(s.at.Position, chunk.Position)
	s.at.Counts.Rejected += int64(len(chunk.Rejected))
	s.at.Counts.Skipped += int64(chunk.Skipped)
	return append(events, chunk.Events...)
}

// admit drops stale events. The ledger sometimes needs to know what edges there are, so
// those are fetched first.
func (s *session) admit(ctx context.Context, events []graph.Event) (admitted []graph.Event, err error) {
	l := s.journal.Ledger
	versioned := l.Len() > 0 || slices.ContainsFunc(events, func(e graph.Event) bool { return e.Versioned })
	var asked []graph.Event
	for _, e := range events {
		if e.Relationship != "" || e.Op == graph.RemoveNode && versioned {
			asked = append(asked, e)
		}
	}
	part, err := s.DB.Lookup(ctx, s.Directed, asked)
	if err != nil {
		return nil, err
	}
	l.Repeats = ledger.Repeats(part)
	for _, e := range events {
		if !l.Admit(&part.View, &e) {
			continue
		}
		if admitted = append(admitted, e); len(asked) > 0 && e.Op != graph.SetNode {
			_, _ = part.Apply(nil, e) // decoders pass only valid events
		}
	}
	s.at.Counts.Applied += int64(len(admitted))
	s.at.Counts.Stale += int64(len(events) - len(admitted))
	return admitted, nil
}

func (s *session) write(ctx context.Context, events []graph.Event) (err error) {
	b := neo4j.Batch{Checkpoint: &s.at, Limit: batchLimit << *s.strain}
	if b.Events, err = s.admit(ctx, events); err != nil {
		return err
	}
	if b.Page, b.Drop, err = s.journal.turn(ctx); err != nil {
		return err
	}
	return s.writer.Write(ctx, b)
}

// Position returns how far the stream has been mirrored.
func (m *Mirror) Position(ctx context.Context) (connector.Position, error) {
	c, err := m.readCheckpoint(ctx)
	return c.Position, err
}

// State returns all but the graph, which must be loaded afterwards. Another instance may be
// mirroring meanwhile: what the graph and the versions then have too much of is replayed harmlessly.
func (m *Mirror) State(ctx context.Context) (state.State, error) {
	c, j, err := m.load(ctx)
	if err != nil {
		return state.State{}, err
	}
	return state.State{Stream: cmp.Or(c.Stream, m.Stream.Name()), Position: c.Position, Counts: c.Counts, Versions: j.List()}, nil
}
