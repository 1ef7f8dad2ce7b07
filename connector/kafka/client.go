// Package kafka reads events from Kafka, and writes events and the feed to it.
package kafka

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/fairsync/fairsync/connector"
)

const (
	requestTimeout = 10 * time.Second
	// metadataAge bounds how long a new partition or leader goes unnoticed.
	metadataAge = 3 * time.Second
)

// ErrNoTopic is wrapped by errors about a topic that does not exist.
var ErrNoTopic = errors.New("no such topic")

// A Client is a connection to one Kafka cluster. It creates no topic unless asked to.
type Client struct {
	client    *kafka.Client
	transport *kafka.Transport
	log       *slog.Logger
	writing   sync.Map // for each topic, a channel that holds a token while a writer may still send
}

// Connect fails unless one of the brokers answers within ten seconds.
func Connect(ctx context.Context, config Config, log *slog.Logger) (_ *Client, err error) {
	transport := &kafka.Transport{ClientID: connector.App, DialTimeout: requestTimeout / 2, MetadataTTL: metadataAge}
	if transport.TLS, err = config.encryption(); err != nil {
		return nil, err
	}
	if transport.SASL, err = config.mechanism(); err != nil {
		return nil, err
	}
	if transport.TLS == nil && strings.EqualFold(config.SASL, "plain") {
		log.Warn("SASL PLAIN without TLS sends the password in the clear")
	}
	c := &Client{client: &kafka.Client{Addr: kafka.TCP(config.Brokers...), Transport: transport, Timeout: requestTimeout}, transport: transport, log: log}
	if _, err = c.client.Metadata(ctx, &kafka.MetadataRequest{Topics: []string{}}); err == nil {
		return c, nil
	}
	c.Close()
	brokers := strings.Join(config.Brokers, ",")
	switch {
	case errors.Is(err, kafka.SASLAuthenticationFailed):
		return nil, fmt.Errorf("the Kafka cluster at %s refused the password of user %q", brokers, config.User)
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET):
		return nil, fmt.Errorf("the Kafka cluster at %s hung up; check --kafka-tls and --kafka-sasl", brokers)
	}
	return nil, fmt.Errorf("cannot reach Kafka at %s: %w", brokers, cause(err))
}

// cause drops the library's prefix, which names its own function.
func cause(err error) error {
	if inner := errors.Unwrap(err); err != nil && inner != nil && strings.HasPrefix(err.Error(), "kafka.(*Client)") {
		return inner
	}
	return err
}

// Close ends the connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// partition names one log, and the broker that leads it.
type partition struct {
	topic  string
	number int
	leader int
}

// key is the partition's entry in a position. A topic's name cannot hold a slash.
func (p partition) key() string { return fmt.Sprintf("%s/%d", p.topic, p.number) }

func (c *Client) partitions(ctx context.Context, topics []string) (all []partition, err error) {
	metadata, err := c.client.Metadata(ctx, &kafka.MetadataRequest{Topics: topics})
	if err != nil {
		return nil, fmt.Errorf("asking Kafka for its topics: %w", cause(err))
	}
	for _, name := range topics {
		i := slices.IndexFunc(metadata.Topics, func(t kafka.Topic) bool { return t.Name == name })
		if i < 0 || errors.Is(metadata.Topics[i].Error, kafka.UnknownTopicOrPartition) {
			return nil, fmt.Errorf("topic %q: %w in Kafka", name, ErrNoTopic)
		}
		if err := metadata.Topics[i].Error; err != nil {
			return nil, fmt.Errorf("topic %q: %w", name, err)
		}
		for _, p := range metadata.Topics[i].Partitions {
			all = append(all, partition{name, p.ID, p.Leader.ID})
		}
	}
	return all, nil
}

// Partitions returns how many partitions a topic has.
func (c *Client) Partitions(ctx context.Context, topic string) (int, error) {
	all, err := c.partitions(ctx, []string{topic})
	return len(all), err
}

// CreateTopic creates a topic unless it exists. With 0 partitions, it has the
// broker's default number.
func (c *Client) CreateTopic(ctx context.Context, topic string, partitions int) error {
	if _, err := c.Partitions(ctx, topic); !errors.Is(err, ErrNoTopic) {
		return err
	}
	if partitions == 0 {
		partitions = -1
	}
	response, err := c.client.CreateTopics(ctx, &kafka.CreateTopicsRequest{
		Topics: []kafka.TopicConfig{{Topic: topic, NumPartitions: partitions, ReplicationFactor: -1}},
	})
	if err == nil && !errors.Is(response.Errors[topic], kafka.TopicAlreadyExists) {
		err = response.Errors[topic]
	}
	if err != nil {
		return fmt.Errorf("creating topic %q: %w", topic, cause(err))
	}
	c.log.Info("created a topic", "topic", topic)
	return nil
}

// bounds is where a partition's log starts, and where its committed records end.
type bounds struct{ first, end int64 }

func (c *Client) bounds(ctx context.Context, partitions []partition) (map[string]bounds, error) {
	request := &kafka.ListOffsetsRequest{Topics: map[string][]kafka.OffsetRequest{}, IsolationLevel: kafka.ReadCommitted}
	for _, p := range partitions {
		request.Topics[p.topic] = append(request.Topics[p.topic], kafka.FirstOffsetOf(p.number), kafka.LastOffsetOf(p.number))
	}
	response, err := c.client.ListOffsets(ctx, request)
	if err != nil {
		return nil, fmt.Errorf("asking Kafka for offsets: %w", cause(err))
	}
	all := map[string]bounds{}
	for topic, offsets := range response.Topics {
		for _, o := range offsets {
			key := partition{topic: topic, number: o.Partition}.key()
			if o.Error != nil {
				return nil, fmt.Errorf("asking Kafka for the offsets of %s: %w", key, o.Error)
			}
			all[key] = bounds{o.FirstOffset, o.LastOffset}
		}
	}
	return all, nil
}
