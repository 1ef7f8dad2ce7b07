package servicetest

import (
	"context"

	"github.com/segmentio/kafka-go/protocol"
)

// kafka-go lacks the request that deletes the start of a log.
type deleteRequest struct {
	Topics  []deleteTopic `kafka:"min=v1,max=v1"`
	Timeout int32         `kafka:"min=v1,max=v1"`
}

type deleteTopic struct {
	Name       string            `kafka:"min=v1,max=v1"`
	Partitions []deletePartition `kafka:"min=v1,max=v1"`
}

type deletePartition struct {
	Index  int32 `kafka:"min=v1,max=v1"`
	Before int64 `kafka:"min=v1,max=v1"`
}

type deleteResponse struct {
	Throttle int32 `kafka:"min=v1,max=v1"`
}

func (*deleteRequest) ApiKey() protocol.ApiKey  { return protocol.DeleteRecords } //nolint:revive // the library names it
func (*deleteResponse) ApiKey() protocol.ApiKey { return protocol.DeleteRecords } //nolint:revive // the library names it

func init() { protocol.Register(&deleteRequest{}, &deleteResponse{}) }

// DeleteBefore does to a topic's first partition what retention would.
func (k *Kafka) DeleteBefore(topic string, offset int64) {
	request := &deleteRequest{Topics: []deleteTopic{{topic, []deletePartition{{0, offset}}}}, Timeout: 10_000}
	if _, err := k.Transport.RoundTrip(context.Background(), k.Addr, request); err != nil {
		k.t.Error(err)
	}
}
