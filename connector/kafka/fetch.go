package kafka

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strconv"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"

	"github.com/fairsync/fairsync/connector"
)

const (
	fetchWaitMillis = 250
	partitionBytes  = 1 << 20
	responseBytes   = 16 << 20
	abortMarker     = 0
)

type record struct {
	offset, time int64
	key, value   []byte
	version      int64 // of a change event, from the headers; 0 if none
}

// fingerprint tells a record from one at the same offset of another log. It is never 0.
func (r record) fingerprint() int64 {
	return 1 + int64(crc32.Update(uint32(r.time), crc32.IEEETable, r.value))
}

// fetch makes one request to the cursors' leader, and consumes the answer. It
// goes below kafka-go's Reader and Client.Fetch: both pass on aborted records,
// and the first also skips deleted offsets in silence.
func (r *reader) fetch(ctx context.Context, cursors []*cursor) error {
	request := &fetch.Request{
		ReplicaID: -1, MaxWaitTime: fetchWaitMillis, MinBytes: 1, MaxBytes: responseBytes,
		IsolationLevel: int8(kafka.ReadCommitted), SessionEpoch: -1,
	}
	for _, c := range cursors {
		i := slices.IndexFunc(request.Topics, func(t fetch.RequestTopic) bool { return t.Topic == c.topic })
		if i < 0 {
			i, request.Topics = len(request.Topics), append(request.Topics, fetch.RequestTopic{Topic: c.topic})
		}
		request.Topics[i].Partitions = append(request.Topics[i].Partitions, fetch.RequestPartition{
			Partition: int32(c.number), CurrentLeaderEpoch: -1, FetchOffset: c.next, LogStartOffset: -1, PartitionMaxBytes: partitionBytes,
		})
	}
	timed, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	message, err := r.transport.RoundTrip(timed, r.client.Addr, request)
	if err != nil {
		return fmt.Errorf("fetching from Kafka: %w", err)
	}
	response := message.(*fetch.Response)
	if response.ErrorCode != 0 {
		return fmt.Errorf("fetching from Kafka: %w", kafka.Error(response.ErrorCode))
	}
	var failed error
	for _, topic := range response.Topics {
		for i, p := range topic.Partitions {
			c := r.cursors[partition{topic: topic.Topic, number: int(p.Partition)}.key()]
			if err := r.take(ctx, c, &topic.Partitions[i]); errors.As(err, new(fatal)) {
				return err
			} else if err != nil {
				failed = err
			}
		}
	}
	return failed
}

// take consumes one partition's part of a response.
func (r *reader) take(ctx context.Context, c *cursor, p *fetch.ResponsePartition) error {
	if code := kafka.Error(p.ErrorCode); code != 0 {
		err := fmt.Errorf("reading %s at offset %d: %w", c.key(), c.next, code)
		if errors.Is(code, kafka.TopicAuthorizationFailed) {
			return fatal{err}
		}
		if errors.Is(code, kafka.OffsetOutOfRange) {
			if all, failed := r.bounds(ctx, []partition{c.partition}); failed == nil && c.within(all[c.key()]) != nil {
				return c.within(all[c.key()])
			}
		}
		return err
	}
	records, next, err := committed(p, c.next)
	if err != nil {
		return fmt.Errorf("reading %s at offset %d: %w", c.key(), c.next, err)
	}
	checked := c.expect != 0 && next == c.next+1 // nothing new, so the saved position stands
	if c.expect != 0 && next > c.next {
		if len(records) > 0 && records[0].offset == c.next {
			if records[0].fingerprint() != c.expect {
				return fatal{fmt.Errorf("%w: %s has another record at offset %d than the one that was applied, so the topic was made anew", connector.ErrLost, c.key(), c.next)}
			}
			records = records[1:]
		}
		c.expect = 0
	}
	if next == c.next {
		return nil
	}
	arrived := c.next < c.backlog && next >= c.backlog
	if c.next = next; !checked {
		if err := r.consume(c, records); err != nil {
			return fatal{err}
		}
	}
	if arrived {
		r.behind.Add(-1)
		return r.checkCaughtUp()
	}
	return nil
}

// committed returns the records from an offset on that are neither markers nor
// part of an aborted transaction, and the offset to fetch next.
func committed(p *fetch.ResponsePartition, from int64) (records []record, next int64, err error) {
	stream, ok := p.RecordSet.Records.(*protocol.RecordStream)
	if !ok {
		return nil, from, nil
	}
	pending, aborted := p.AbortedTransactions, map[int64]bool{}
	begin := func(offset int64) {
		pending = slices.DeleteFunc(pending, func(t fetch.ResponseTransaction) bool {
			if t.FirstOffset <= offset {
				aborted[t.ProducerID] = true
			}
			return t.FirstOffset <= offset
		})
	}
	// The batch at the offset may be empty from there on, after compaction. Its end
	// is not exposed, so always move on by at least one.
	next = from + 1
	var store []byte
	for _, batch := range stream.Records {
		keep := true
		switch b := batch.(type) {
		case *protocol.ControlBatch:
			begin(b.BaseOffset)
			if marker, err := b.ReadRecord(); err == nil {
				control, err := protocol.ReadControlRecord(marker)
				if err != nil {
					return nil, from, err
				}
				aborted[b.ProducerID] = aborted[b.ProducerID] && control.Type != abortMarker
			}
			next = max(next, b.BaseOffset+1)
			continue
		case *protocol.RecordBatch:
			begin(b.BaseOffset)
			next, keep = max(next, b.BaseOffset+1), !b.Attributes.Transactional() || !aborted[b.ProducerID]
		}
		for {
			raw, err := batch.ReadRecord()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return nil, from, err
			}
			taken := record{offset: raw.Offset, time: raw.Time.UnixMilli(), key: drain(&store, raw.Key), value: drain(&store, raw.Value), version: changeVersion(raw.Headers)}
			if next = max(next, raw.Offset+1); keep && raw.Offset >= from {
				records = append(records, taken)
			}
		}
	}
	return records, next, nil
}

// changeVersion serves change events that were stripped to their inner part.
func changeVersion(headers []protocol.Header) int64 {
	var transaction, sequence int64
	for _, h := range headers {
		switch h.Key {
		case "neo4j.source.cdc.tx-id":
			transaction, _ = strconv.ParseInt(string(h.Value), 10, 64)
		case "neo4j.source.cdc.tx-seq":
			sequence, _ = strconv.ParseInt(string(h.Value), 10, 64)
		}
	}
	return connector.ChangeVersion(transaction, sequence)
}

// drain copies bytes out of the library's pool into a shared block.
func drain(store *[]byte, from protocol.Bytes) []byte {
	if from == nil {
		return nil
	}
	n := from.Len()
	if len(*store) < n || *store == nil {
		*store = make([]byte, max(n, 32<<10))
	}
	into := (*store)[:n:n]
	*store = (*store)[n:]
	// The bytes are already in memory, so neither call can fail.
	_, _ = io.ReadFull(from, into)
	_ = from.Close()
	return into
}
