package kafka

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"strings"
	"testing"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/internal/servicetest"
)

func TestDeletedOffsetsStopTheRead(t *testing.T) {
	t.Parallel()
	k := servicetest.OpenKafka(t)
	topic := k.Topic(1)
	put(t, k, topic, 0, 0, "a", "b", "c", "d")
	k.DeleteBefore(topic, 2)
	client := connect(t, k)
	for offset, want := range map[int64]string{1: "offsets 1 to 1 of " + topic + "/0 were deleted", 9: "made anew"} {
		c := &collector{position: connector.Position{topic + "/0": offset}}
		if err := c.read(t.Context(), client, []string{topic}, true); err == nil || !strings.Contains(err.Error(), want) || c.seen() != "" {
			t.Errorf("from %d: got %v, want an error with %q", offset, err, want)
		}
	}
	c := &collector{}
	if err := c.read(t.Context(), client, []string{topic}, false); err != nil || c.seen() != "cd" {
		t.Errorf("from the earliest: got %q, %v", c.seen(), err)
	}

	// Retention can also overtake a reader that is running.
	r := &reader{Client: client, topics: []string{topic}, follow: true}
	r.consume = func(*cursor, []record) error {
		k.DeleteBefore(topic, 3)
		return nil
	}
	if err := r.run(t.Context()); !strings.Contains(err.Error(), "offsets 2 to 2") {
		t.Errorf("while running: got %v", err)
	}
}

func TestATopicThatWasMadeAnewIsNoticed(t *testing.T) {
	t.Parallel()
	k := servicetest.OpenKafka(t)
	old, anew := k.Topic(1), k.Topic(1)
	put(t, k, old, 0, 0, "a")
	put(t, k, anew, 0, 0, "x", "y")
	client, c := connect(t, k), &collector{}
	for range 3 {
		if err := c.read(t.Context(), client, []string{old}, false); err != nil || c.seen() != "a" {
			t.Fatalf("got %q, %v", c.seen(), err)
		}
	}
	c.position = connector.Position{anew + "/0": 1, anew + "/0" + checkSuffix: c.position[old+"/0"+checkSuffix]}
	if err := c.read(t.Context(), client, []string{anew}, false); err == nil || !strings.Contains(err.Error(), "made anew") || c.seen() != "a" {
		t.Errorf("got %q, %v", c.seen(), err)
	}
}

// transact writes a node event in a transaction, and returns what ends that.
func transact(t *testing.T, k *servicetest.Kafka, topic, name, id string) func(commit bool) {
	t.Helper()
	var producer *kafka.ProducerSession
	servicetest.Eventually(t, "the transaction has begun", func() bool {
		session, err := k.InitProducerID(t.Context(), &kafka.InitProducerIDRequest{TransactionalID: name, TransactionTimeoutMs: 60_000, ProducerID: -1, ProducerEpoch: -1})
		if err != nil || session.Error != nil {
			return false
		}
		producer = session.Producer
		added, err := k.AddPartitionsToTxn(t.Context(), &kafka.AddPartitionsToTxnRequest{
			TransactionalID: name, ProducerID: producer.ProducerID, ProducerEpoch: producer.ProducerEpoch,
			Topics: map[string][]kafka.AddPartitionToTxn{topic: {{Partition: 0}}},
		})
		return err == nil && added.Topics[topic][0].Error == nil
	})
	// The library writes no producer into a batch, so its bytes are patched.
	var buffer bytes.Buffer
	set := protocol.RecordSet{Version: 2, Attributes: protocol.Transactional, Records: kafka.NewRecordReader(kafka.Record{Value: kafka.NewBytes(node(id))})}
	if _, err := set.WriteTo(&buffer); err != nil {
		t.Fatal(err)
	}
	batch := buffer.Bytes()[4:]
	binary.BigEndian.PutUint64(batch[43:], uint64(producer.ProducerID))
	binary.BigEndian.PutUint16(batch[51:], uint16(producer.ProducerEpoch))
	binary.BigEndian.PutUint32(batch[53:], 0)
	binary.BigEndian.PutUint32(batch[17:], crc32.Checksum(batch[21:], crc32.MakeTable(crc32.Castagnoli)))
	response, err := k.RawProduce(t.Context(), &kafka.RawProduceRequest{
		Topic: topic, TransactionalID: name, RequiredAcks: kafka.RequireAll, RawRecords: protocol.RawRecordSet{Reader: &buffer},
	})
	if err != nil || response.Error != nil {
		t.Fatalf("producing: %v, %+v", err, response)
	}
	return func(commit bool) {
		ended, err := k.EndTxn(t.Context(), &kafka.EndTxnRequest{
			TransactionalID: name, ProducerID: producer.ProducerID, ProducerEpoch: producer.ProducerEpoch, Committed: commit,
		})
		if err != nil || ended.Error != nil {
			t.Fatalf("ending a transaction: %v, %+v", err, ended)
		}
	}
}

func TestAbortedRecordsAndMarkersAreNeverDelivered(t *testing.T) {
	t.Parallel()
	k := servicetest.OpenKafka(t)
	topic, one, two := k.Topic(1), servicetest.Name(), servicetest.Name()
	endX, endA := transact(t, k, topic, one, "X"), transact(t, k, topic, two, "a")
	put(t, k, topic, 0, 0, "b")
	endX(false)
	endA(true)
	transact(t, k, topic, one, "c")(true)
	transact(t, k, topic, two, "Y")(false)
	client, c := connect(t, k), &collector{}
	servicetest.Eventually(t, "the last marker is passed", func() bool {
		return c.read(t.Context(), client, []string{topic}, false) != nil || c.position[topic+"/0"] == 9
	})
	if c.seen() != "abc" || len(c.rejected) > 0 {
		t.Errorf("got %+v", c)
	}
}
