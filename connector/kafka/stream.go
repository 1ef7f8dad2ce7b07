package kafka

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

// chunkRecords bounds the memory of a chunk that is waiting to be applied.
const chunkRecords = 4096

type stream struct {
	client *Client
	topics []string
	decode connector.Decoder
}

// Stream returns the committed events in every partition of the topics, which must
// exist. Its position has the next offset of each partition, under "topic/number".
// While it follows, it outlasts any outage of the cluster.
func (c *Client) Stream(ctx context.Context, topics []string, decode connector.Decoder) (connector.Stream, error) {
	topics = slices.Compact(slices.Sorted(slices.Values(topics)))
	if _, err := c.partitions(ctx, topics); err != nil {
		return nil, err
	}
	return &stream{c, topics, decode}, nil
}

func (s *stream) Name() string { return "Kafka topics " + strings.Join(s.topics, ", ") }

func (s *stream) End(ctx context.Context) (connector.Position, error) {
	partitions, err := s.client.partitions(ctx, s.topics)
	if err != nil {
		return nil, err
	}
	all, err := s.client.bounds(ctx, partitions)
	end := connector.Position{}
	for key, b := range all {
		end[key] = b.end
	}
	return end, err
}

func (s *stream) Read(ctx context.Context, from connector.Position, follow bool, deliver func(connector.Chunk) error) error {
	r := &reader{Client: s.client, topics: s.topics, from: from, follow: follow}
	r.caughtUp = func() error { return deliver(connector.Chunk{CaughtUp: true}) }
	r.consume = func(c *cursor, records []record) error {
		for len(records) > chunkRecords {
			if err := deliver(s.chunk(c, records[:chunkRecords], records[chunkRecords].offset)); err != nil {
				return err
			}
			records = records[chunkRecords:]
		}
		return deliver(s.chunk(c, records, c.next))
	}
	return r.run(ctx)
}

func (s *stream) chunk(c *cursor, records []record, next int64) connector.Chunk {
	chunk := connector.Chunk{Events: make([]graph.Event, 0, len(records)), Position: connector.Position{c.key(): next}}
	if chunk.Position[c.key()+checkSuffix] = 0; len(records) > 0 && records[len(records)-1].offset == next-1 {
		chunk.Position[c.key()+checkSuffix] = records[len(records)-1].fingerprint()
	}
	for _, r := range records {
		first := len(chunk.Events)
		chunk.Add(s.decode, r.key, r.value, func() string { return fmt.Sprintf("%s offset %d", c.key(), r.offset) })
		for i := first; r.version != 0 && i < len(chunk.Events); i++ {
			chunk.Events[i].Versioned, chunk.Events[i].Version = true, r.version
		}
	}
	return chunk
}
