// Package connector defines how events come in and recommendations go out. Each
// outside system and each format is a package below it.
package connector

import (
	"context"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// MaxEventBytes is the size of the largest record or line that is decoded.
const MaxEventBytes = 1 << 20

// A Position says how far a stream has been read, in that stream's own terms.
type Position map[string]int64

// A Chunk is a run of events from a stream.
type Chunk struct {
	Events   []graph.Event
	Rejected []Rejection
	// Position holds the entries that have moved on once the chunk is applied.
	Position Position
	// CaughtUp says that all that was in the stream at the start has now been delivered.
	CaughtUp bool
}

// A Rejection is a record that is no valid event. It never quotes the record,
// which may hold someone's group.
type Rejection struct {
	Where  string
	Reason error
}

// A Stream is a source of events that can be read again from any position.
type Stream interface {
	// Name identifies the stream, so that a saved position is never used with another.
	Name() string
	// Read delivers every event after from, which is empty for the earliest. It
	// returns once it has caught up, unless it is to follow. It fails rather than
	// skip an event. Chunks that have no order between them may come concurrently.
	Read(ctx context.Context, from Position, follow bool, deliver func(Chunk) error) error
}

// A Decoder appends the valid events of one record, or fails and appends none.
// The key is nil in a file. It must not keep the bytes.
type Decoder func(events []graph.Event, key, value []byte) ([]graph.Event, error)

// A Publication is one run of one goal. It replaces that goal's previous set.
type Publication struct {
	Goal     string // the goal's name, which may differ from its kind
	Run      string // unique, and the same when a publication is tried again
	Time     time.Time
	Position Position
	Graph    *graph.View // what the result was computed on
	Result   algos.Result
}

// A Sink is somewhere that recommendations go.
type Sink interface {
	// Publish may be repeated after a failure. It returns how many recommendations
	// it left out because it does not know their nodes.
	Publish(context.Context, Publication) (skipped int, err error)
}
