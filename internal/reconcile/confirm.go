package reconcile

import (
	"context"
	"slices"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/retry"
)

// Confirmed is a stream whose events were sent after a database committed them. An event
// cannot say whether a parallel relationship remains, or what those weigh, so it asks.
type Confirmed struct {
	connector.Stream
	Kind   graph.Kind
	Lookup func(ctx context.Context, directed bool, events []graph.Event) (*graph.Graph, error)
	Retry  retry.Policy
}

func (c Confirmed) doubtful(e graph.Event) bool {
	return e.Op == graph.Remove || e.Op == graph.Add && c.Kind.Weighted && e.Source != e.Target
}

// Read gives such events the edge's present state. If that is newer than they are, a later event says the same.
func (c Confirmed) Read(ctx context.Context, from connector.Position, follow bool, deliver func(connector.Chunk) error) error {
	return c.Stream.Read(ctx, from, follow, func(chunk connector.Chunk) error {
		var part *graph.Graph
		asked := slices.DeleteFunc(slices.Clone(chunk.Events), func(e graph.Event) bool { return !c.doubtful(e) })
		err := c.Retry.Do(ctx, "ask Neo4j about an event", func() (err error) {
			part, err = c.Lookup(ctx, c.Kind.Directed, asked)
			return err
		})
		if err != nil {
			return err
		}
		for i := range chunk.Events {
			e := &chunk.Events[i]
			if e.Relationship = ""; !c.doubtful(*e) {
				continue
			}
			e.Op, e.Weight = graph.Remove, 0
			if weight := part.EdgeWeight(e.Source, e.Target); weight > 0 {
				if e.Op = graph.Add; c.Kind.Weighted {
					e.Weight = weight
				}
			}
		}
		return deliver(chunk)
	})
}
