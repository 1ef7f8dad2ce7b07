package kafka

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/segmentio/kafka-go"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/servicetest"
)

func connect(t *testing.T, k *servicetest.Kafka) *Client {
	t.Helper()
	c, err := Connect(t.Context(), Config{Brokers: k.Brokers}, servicetest.Quiet)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func node(id string) []byte { return native.Encode(graph.Event{Op: graph.SetNode, Source: id}) }

// put writes one batch of node events to a partition. "!" is a malformed record.
func put(t *testing.T, k *servicetest.Kafka, topic string, partition int, codec kafka.Compression, ids ...string) {
	t.Helper()
	var records []kafka.Record
	for _, id := range ids {
		if records = append(records, kafka.Record{Value: kafka.NewBytes(node(id))}); id == "!" {
			records[len(records)-1].Value = nil
		}
	}
	response, err := k.Produce(t.Context(), &kafka.ProduceRequest{
		Topic: topic, Partition: partition, RequiredAcks: kafka.RequireAll, Compression: codec, Records: kafka.NewRecordReader(records...),
	})
	if err != nil || response.Error != nil {
		t.Fatalf("producing: %v, %+v", err, response)
	}
}

// collector gathers what a stream delivers.
type collector struct {
	sync.Mutex
	ids, rejected []string
	position      connector.Position
	backlog       int // the events that came before CaughtUp
}

func (c *collector) read(ctx context.Context, client *Client, topics []string, follow bool) error {
	stream, err := client.Stream(ctx, topics, native.Decode)
	if err != nil {
		return err
	}
	if c.position == nil {
		c.position = connector.Position{}
	}
	return stream.Read(ctx, maps.Clone(c.position), follow, func(chunk connector.Chunk) error {
		c.Lock()
		defer c.Unlock()
		for _, e := range chunk.Events {
			c.ids = append(c.ids, e.Source)
		}
		for _, r := range chunk.Rejected {
			c.rejected = append(c.rejected, r.Where)
		}
		if maps.Copy(c.position, chunk.Position); chunk.CaughtUp {
			c.backlog = len(c.ids)
		}
		return nil
	})
}

func (c *collector) seen() string {
	c.Lock()
	defer c.Unlock()
	return strings.Join(slices.Sorted(slices.Values(c.ids)), "")
}

func TestReadsEveryPartitionAndResumes(t *testing.T) {
	t.Parallel()
	k := servicetest.OpenKafka(t)
	one, two := k.Topic(3), k.Topic(1)
	put(t, k, one, 0, kafka.Gzip, "a", "!", "b")
	put(t, k, one, 2, kafka.Snappy, "c")
	put(t, k, two, 0, kafka.Zstd, "d")
	client, c := connect(t, k), &collector{}
	if err := c.read(t.Context(), client, []string{one, two}, false); err != nil || c.seen() != "abcd" || c.backlog != 4 {
		t.Fatalf("got %+v, %v", c, err)
	}
	if !slices.Equal(c.rejected, []string{one + "/0 offset 1"}) {
		t.Errorf("rejected %v", c.rejected)
	}
	put(t, k, one, 1, kafka.Lz4, "e")
	c.position[one+"/0"], c.position[one+"/0"+checkSuffix] = 2, 0 // in the middle of a batch
	if err := c.read(t.Context(), client, []string{one, two}, false); err != nil || c.seen() != "abbcde" {
		t.Fatalf("after resuming got %+v, %v", c, err)
	}
}

func TestSendKeepsEachKeyInOrder(t *testing.T) {
	t.Parallel()
	k := servicetest.OpenKafka(t)
	topic, records := k.Topic(4), make([]Record, 60_000)
	for i := range records {
		records[i] = Record{Key: []byte{byte('a' + i%7)}, Value: node(fmt.Sprintf("%c%06d", 'a'+i%7, i))}
	}
	client, c := connect(t, k), &collector{}
	if err := errors.Join(client.Send(t.Context(), topic, records), c.read(t.Context(), client, []string{topic}, false)); err != nil || len(c.ids) != len(records) {
		t.Fatalf("read %d events, error %v", len(c.ids), err)
	}
	last := map[byte]string{}
	for _, id := range c.ids {
		if id <= last[id[0]] {
			t.Fatalf("%s came after %s", id, last[id[0]])
		}
		last[id[0]] = id
	}
}

func TestFollowsPartitionsThatAreAddedLater(t *testing.T) {
	t.Parallel()
	k := servicetest.OpenKafka(t)
	topic := k.Topic(1)
	put(t, k, topic, 0, 0, "a")
	ctx, stop := context.WithCancel(t.Context())
	client, c, ended := connect(t, k), &collector{}, make(chan error)
	go func() { ended <- c.read(ctx, client, []string{topic}, true) }()
	servicetest.Eventually(t, "the backlog is read", func() bool { return c.seen() == "a" })
	if _, err := k.CreatePartitions(ctx, &kafka.CreatePartitionsRequest{Topics: []kafka.TopicPartitionsConfig{{Name: topic, Count: 2}}}); err != nil {
		t.Fatal(err)
	}
	servicetest.Eventually(t, "the partition takes records", func() bool {
		response, err := k.Produce(ctx, &kafka.ProduceRequest{
			Topic: topic, Partition: 1, RequiredAcks: kafka.RequireAll, Records: kafka.NewRecordReader(kafka.Record{Value: kafka.NewBytes(node("b"))}),
		})
		return err == nil && response.Error == nil
	})
	servicetest.Eventually(t, "the new partition is read", func() bool { return c.seen() == "ab" })
	if stop(); !errors.Is(<-ended, context.Canceled) {
		t.Error("the read did not end with its context")
	}
}

func TestAMissingTopicIsRefusedAndNotCreated(t *testing.T) {
	t.Parallel()
	k, topic := servicetest.OpenKafka(t), servicetest.Name()
	client := connect(t, k)
	_, streamErr := client.Stream(t.Context(), []string{topic}, native.Decode)
	_, feedErr := client.Feed(t.Context(), topic)
	if !errors.Is(streamErr, ErrNoTopic) || !errors.Is(feedErr, ErrNoTopic) || client.Send(t.Context(), topic, []Record{{}}) == nil || k.Exists(topic) {
		t.Errorf("got %v and %v; the topic exists: %v", streamErr, feedErr, k.Exists(topic))
	}
}

func TestFeedEndsWhatAnEarlierProcessRecommended(t *testing.T) {
	t.Parallel()
	k := servicetest.OpenKafka(t)
	topic := k.Topic(1)
	for _, target := range []string{"old", "new"} {
		f, err := connect(t, k).Feed(t.Context(), topic)
		if err != nil {
			t.Fatal(err)
		}
		p := connector.Publication{Goal: "g", Run: target, Graph: graph.New(graph.Kind{}).Snapshot()}
		p.Result.Group, p.Result.Recommendations = "secret", []algos.Recommendation{{Source: "s", Target: target}}
		if _, err := f.Publish(t.Context(), p); err != nil {
			t.Fatal(err)
		}
	}
	records := k.Values(topic)
	if len(records) != 3 || !strings.Contains(string(records[1].Value), `"type":"withdrawn"`) || !strings.Contains(string(records[1].Value), `"target":"old"`) {
		t.Fatalf("the feed holds %d records: %v", len(records), records)
	}
	for _, r := range records {
		if string(r.Key) != "s" || strings.Contains(string(r.Value), "secret") {
			t.Errorf("key %q, value %s", r.Key, r.Value)
		}
	}
}
