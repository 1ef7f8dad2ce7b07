// Package servicetest gives tests the Neo4j and Kafka that scripts/services runs.
// Tests share them, so each works under names of its own.
package servicetest

import (
	"context"
	"crypto/rand"
	"log/slog"
	"os"
	"testing"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/segmentio/kafka-go"
)

// Quiet discards the log.
var Quiet = slog.New(slog.DiscardHandler)

// Require skips the test unless TEST_SERVICES is set, and in CI fails it instead.
// NEO4J_URI alone is not enough: it may name a database that someone cares about.
func Require(t testing.TB) {
	t.Helper()
	switch {
	case os.Getenv("TEST_SERVICES") != "":
	case os.Getenv("CI") != "":
		t.Fatal("Neo4j and Kafka are needed in CI; run make test")
	default:
		t.Skip("needs Neo4j and Kafka; run make test")
	}
}

// Name returns a new name for a label, a topic or a goal.
func Name() string { return "T" + rand.Text()[:12] }

// Eventually waits until something holds, or fails the test after a minute.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// Neo4j is the bare driver.
type Neo4j struct {
	neo4j.DriverWithContext
	URI, Password string
	t             testing.TB
}

// OpenNeo4j connects for the length of a test.
func OpenNeo4j(t testing.TB) *Neo4j {
	t.Helper()
	Require(t)
	n := &Neo4j{URI: os.Getenv("NEO4J_URI"), Password: os.Getenv("NEO4J_PASSWORD"), t: t}
	var err error
	if n.DriverWithContext, err = neo4j.NewDriverWithContext(n.URI, neo4j.BasicAuth("neo4j", n.Password, "")); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = n.Close(context.Background()) })
	return n
}

// Rows runs a statement. Its parameters are $0, $1 and so on.
func (n *Neo4j) Rows(cypher string, parameters ...any) (rows [][]any) {
	n.t.Helper()
	named := map[string]any{}
	for i, p := range parameters {
		named[string(rune('0'+i))] = p
	}
	result, err := neo4j.ExecuteQuery(context.Background(), n, cypher, named, neo4j.EagerResultTransformer)
	if err != nil {
		n.t.Fatalf("%s: %v", cypher, err)
	}
	for _, record := range result.Records {
		rows = append(rows, record.Values)
	}
	return rows
}

// Failure runs a statement that is expected to fail.
func (n *Neo4j) Failure(cypher string) error {
	_, err := neo4j.ExecuteQuery(context.Background(), n, cypher, nil, neo4j.EagerResultTransformer)
	return err
}

// Kafka is the bare client.
type Kafka struct {
	*kafka.Client
	Brokers []string
	t       testing.TB
}

// OpenKafka connects for the length of a test.
func OpenKafka(t testing.TB) *Kafka {
	t.Helper()
	Require(t)
	brokers, transport := []string{os.Getenv("KAFKA_BROKERS")}, &kafka.Transport{MetadataTTL: time.Second}
	t.Cleanup(transport.CloseIdleConnections)
	return &Kafka{&kafka.Client{Addr: kafka.TCP(brokers...), Transport: transport, Timeout: 30 * time.Second}, brokers, t}
}

// Topic creates a topic with a new name, and waits until it can be written to. Its settings are names and values by turns.
func (k *Kafka) Topic(partitions int, settings ...string) string {
	k.t.Helper()
	name := Name()
	request := &kafka.CreateTopicsRequest{Topics: []kafka.TopicConfig{{Topic: name, NumPartitions: partitions, ReplicationFactor: 1}}}
	for ; len(settings) > 0; settings = settings[2:] {
		request.Topics[0].ConfigEntries = append(request.Topics[0].ConfigEntries, kafka.ConfigEntry{ConfigName: settings[0], ConfigValue: settings[1]})
	}
	if response, err := k.CreateTopics(context.Background(), request); err != nil || response.Errors[name] != nil {
		k.t.Fatalf("creating a topic: %v, %+v", err, response)
	}
	Eventually(k.t, "the topic has a leader", func() bool {
		response, err := k.ListOffsets(context.Background(), &kafka.ListOffsetsRequest{
			Topics: map[string][]kafka.OffsetRequest{name: {kafka.LastOffsetOf(partitions - 1)}},
		})
		return err == nil && response.Topics[name][0].Error == nil
	})
	return name
}

// Exists asks the broker whether it has a topic, through a connection with no cache.
func (k *Kafka) Exists(topic string) bool {
	k.t.Helper()
	metadata, err := OpenKafka(k.t).Metadata(context.Background(), &kafka.MetadataRequest{Topics: []string{topic}})
	if err != nil {
		k.t.Fatal(err)
	}
	return metadata.Topics[0].Error == nil
}

// Values returns all that a small topic's first partition holds.
func (k *Kafka) Values(topic string) (records []kafka.Message) {
	k.t.Helper()
	for offset := int64(0); ; {
		response, err := k.Fetch(context.Background(), &kafka.FetchRequest{Topic: topic, Offset: offset, MaxBytes: 1 << 24, MaxWait: time.Millisecond})
		if err != nil || response.Error != nil {
			k.t.Fatalf("fetching: %v, %+v", err, response)
		}
		if offset >= response.HighWatermark {
			return records
		}
		for r, err := response.Records.ReadRecord(); err == nil; r, err = response.Records.ReadRecord() {
			key, _ := kafka.ReadAll(r.Key)
			value, _ := kafka.ReadAll(r.Value)
			records, offset = append(records, kafka.Message{Key: key, Value: value}), r.Offset+1
		}
	}
}
