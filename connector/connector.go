// Package connector defines how events come in and recommendations go out. Each
// outside system and each format is a package below it.
package connector

import (
	"bytes"
	"context"
	"errors"
	"strings"

	"github.com/fairsync/fairsync/graph"
)

// MaxEventBytes is the size of the largest record or line that is decoded.
const MaxEventBytes = 1 << 20

// App marks fairsync's own transactions in Neo4j, so that their change events can be skipped.
const App = "fairsync"

// ChangeVersion orders Neo4j's change events by transaction, and then within it.
func ChangeVersion(transaction, sequence int64) int64 {
	return transaction<<24 | min(max(sequence, 0), 1<<24-1)
}

// ErrLost is wrapped by a stream's error if the events at its position are no longer there.
var ErrLost = errors.New("events were lost")

// A Position says how far a stream has been read, in that stream's own terms.
type Position map[string]int64

// Behind returns how many records lie between p and a later position. Entries whose keys
// end in "check" or "checksum" are fingerprints, not places.
func (p Position) Behind(end Position) (records int64) {
	for key, place := range end {
		if !strings.HasSuffix(key, "/check") && key != "checksum" {
			records += max(place-p[key], 0)
		}
	}
	return records
}

// A Chunk is a run of events from a stream.
type Chunk struct {
	Events   []graph.Event
	Rejected []Rejection
	// Skipped counts records that are about something other than the graph.
	Skipped int
	// Position holds the entries that have moved on once the chunk is applied.
	Position Position
	// CaughtUp says that all that was in the stream at the start has now been delivered.
	CaughtUp bool
}

// Add decodes a record into the chunk. where is called only if it is rejected.
func (c *Chunk) Add(decode Decoder, key, value []byte, where func() string) {
	before := len(c.Events)
	var err error
	if c.Events, err = decode(c.Events, key, value); err != nil {
		c.Rejected = append(c.Rejected, Rejection{where(), err, bytes.Clone(key[:min(len(key), keptBytes)]), bytes.Clone(value[:min(len(value), keptBytes)])})
	} else if len(c.Events) == before {
		c.Skipped++
	}
}

// keptBytes is how much of a rejected record is kept, so that a broker takes its dead letter.
const keptBytes = 64 << 10

// A Rejection is a record that is no valid event.
type Rejection struct {
	// Where and Reason never quote the record, which may hold someone's group.
	Where  string
	Reason error
	// Key and Value are cut at 64 KiB.
	Key, Value []byte
}

// A Stream is a source of events that can be read again from any position.
type Stream interface {
	// Name identifies the stream, so that a saved position is never used with another.
	Name() string
	// Read delivers every event after from, which is empty for the earliest. It
	// returns once it has caught up, unless it is to follow. It fails rather than
	// skip an event. Chunks that have no order between them may come concurrently.
	Read(ctx context.Context, from Position, follow bool, deliver func(Chunk) error) error
	// End returns the position after all that is in the stream now.
	End(context.Context) (Position, error)
}

// A Decoder appends the valid events of one record, or fails and appends none.
// A record about something else has none.
// The key is nil in a file. It must not keep the bytes.
type Decoder func(events []graph.Event, key, value []byte) ([]graph.Event, error)
