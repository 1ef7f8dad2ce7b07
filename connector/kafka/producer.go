package kafka

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"
)

// A Record is a message to send.
type Record struct{ Key, Value []byte }

// Send writes records to a topic that exists, and returns once all replicas have
// them. Records with one key keep their order, and go to the partition that Java
// clients would choose. After a retry some may arrive twice.
func (c *Client) Send(ctx context.Context, topic string, records []Record) error {
	// A writer that was given up on may still be retrying, and must not be overtaken.
	token, _ := c.writing.LoadOrStore(topic, make(chan struct{}, 1))
	writing := token.(chan struct{})
	select {
	case writing <- struct{}{}:
	case <-ctx.Done():
		return fmt.Errorf("writing to topic %q: %w", topic, ctx.Err())
	}
	writer := &kafka.Writer{
		Addr: c.client.Addr, Transport: c.transport, Topic: topic, Balancer: kafka.Murmur2Balancer{},
		RequiredAcks: kafka.RequireAll, BatchSize: 4096, BatchBytes: 1_000_000, BatchTimeout: 2 * time.Millisecond, MaxAttempts: 4,
	}
	// Close waits for retries with no limit, so it must not hold up a cancelled call.
	defer func() {
		go func() {
			_ = writer.Close()
			<-writing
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
