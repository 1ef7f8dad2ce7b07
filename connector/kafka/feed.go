package kafka

import (
	"context"
	"encoding/json"
	"maps"
	"sync"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/feed"
)

// feedLog is a feed.Log on a topic.
type feedLog struct {
	*Client
	topic string
	read  connector.Position
}

// Feed returns a sink that publishes to a topic, keyed by the source node. It reads the
// topic too, so that it can end what another process recommended.
func (c *Client) Feed(ctx context.Context, topic string) (*feed.Feed, error) {
	f := feed.New(&feedLog{c, topic, connector.Position{}})
	_, err := f.Recall(ctx, "") // a missing permission shows now
	return f, err
}

func (l *feedLog) Send(ctx context.Context, messages []feed.Message) error {
	records := make([]Record, len(messages))
	for i, m := range messages {
		value, err := json.Marshal(m)
		if err != nil {
			return err
		}
		records[i] = Record{Key: []byte(m.Source), Value: value}
	}
	return l.Client.Send(ctx, l.topic, records)
}

func (l *feedLog) Tail(ctx context.Context, each func(feed.Message)) (bool, error) {
	var reading sync.Mutex
	r := &reader{Client: l.Client, topics: []string{l.topic}, from: maps.Clone(l.read), expectGaps: true, caughtUp: func() error { return nil }}
	r.consume = func(c *cursor, records []record) error {
		reading.Lock()
		defer reading.Unlock()
		for _, r := range records {
			var m feed.Message
			if json.Unmarshal(r.value, &m) == nil {
				each(m)
			}
		}
		l.read[c.key()] = c.next
		return nil
	}
	return true, r.run(ctx)
}
