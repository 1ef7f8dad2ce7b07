package kafka

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/fairsync/fairsync/connector/feed"
)

// A Record is a message to send.
type Record struct{ Key, Value []byte }

// Send writes records to a topic that exists, and returns once all replicas have
// them. Records with one key keep their order, and go to the partition that Java
// clients would choose. After a retry some may arrive twice.
func (c *Client) Send(ctx context.Context, topic string, records []Record) error {
	// A writer that was given up on may still be retrying, and must not be overtaken.
	select {
	case c.writing <- struct{}{}:
	case <-ctx.Done():
		return fmt.Errorf("writing to topic %q: %w", topic, ctx.Err())
	}
	writer := &kafka.Writer{
		Addr: c.client.Addr, Transport: c.transport, Topic: topic, Balancer: kafka.Murmur2Balancer{},
		RequiredAcks: kafka.RequireAll, BatchSize: 4096, BatchBytes: 1_000_000, BatchTimeout: 2 * time.Millisecond,
	}
	// Close waits for retries with no limit, so it must not hold up a cancelled call.
	defer func() {
		go func() {
			_ = writer.Close()
			<-c.writing
		}()
	}()
	messages := make([]kafka.Message, len(records))
	for i, r := range records {
		messages[i] = kafka.Message{Key: r.Key, Value: r.Value}
	}
	if err := writer.WriteMessages(ctx, messages...); err != nil {
		return fmt.Errorf("writing to topic %q: %w", topic, firstOf(err))
	}
	return nil
}

// firstOf picks one cause from the library's list, which has one for each record.
func firstOf(err error) error {
	var each kafka.WriteErrors
	if errors.As(err, &each) {
		return cmp.Or(each...)
	}
	return err
}

// Feed returns a sink that publishes to a topic, keyed by the source node. It first
// reads the topic, so that it can end what an earlier process recommended.
func (c *Client) Feed(ctx context.Context, topic string) (*feed.Feed, error) {
	f := feed.New(func(ctx context.Context, messages []feed.Message) error {
		records := make([]Record, len(messages))
		for i, m := range messages {
			value, err := json.Marshal(m)
			if err != nil {
				return err
			}
			records[i] = Record{Key: []byte(m.Source), Value: value}
		}
		return c.Send(ctx, topic, records)
	})
	var recalling sync.Mutex
	r := &reader{Client: c, topics: []string{topic}, expectGaps: true, caughtUp: func() error { return nil }}
	r.consume = func(_ *cursor, records []record) error {
		recalling.Lock()
		defer recalling.Unlock()
		for _, r := range records {
			var m feed.Message
			if json.Unmarshal(r.value, &m) == nil {
				f.Recall(m)
			}
		}
		return nil
	}
	if err := r.run(ctx); err != nil {
		return nil, err
	}
	return f, nil
}
