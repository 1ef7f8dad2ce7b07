package app

import (
	"bytes"
	"context"
	"fmt"
	"strconv"

	"golang.org/x/time/rate"

	"github.com/fairsync/fairsync/connector/files"
	"github.com/fairsync/fairsync/connector/kafka"
	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/report"
)

const (
	replayBatch = 20_000
	// malformedBytes is how much of a malformed line is sent, so that no broker refuses it.
	malformedBytes = 64 << 10
)

// Replay sends the event file to the one topic, at most perSecond events a second
// if that is above 0.
func (a *App) Replay(ctx context.Context, perSecond float64) error {
	if err := a.connect(ctx); err != nil {
		return err
	}
	if err := a.checkTopic(ctx, a.Topics[0]); err != nil {
		return err
	}
	r := &replay{App: a, size: replayBatch, limiter: rate.NewLimiter(rate.Inf, 0)}
	if perSecond > 0 {
		r.size = int(min(max(perSecond/20, 1), replayBatch))
		r.limiter = rate.NewLimiter(rate.Limit(perSecond), r.size)
	}
	task := a.task("replaying events", -1)
	err := r.run(ctx, task.Set)
	if task.Done(); err != nil {
		return fmt.Errorf("after %d events: %w", r.Sent, err)
	}
	return report.Rows(a.Out, a.Format, r.tally, [][]string{{"sent", "malformed"}, {strconv.Itoa(r.Sent), strconv.Itoa(r.Malformed)}})
}

type tally struct {
	Sent      int `json:"sent"`
	Malformed int `json:"malformed"`
}

type replay struct {
	*App
	tally
	size    int
	limiter *rate.Limiter
	waiting []kafka.Record
	removes bool // some event removes a node
}

func (r *replay) run(ctx context.Context, progress func(int)) error {
	for line, err := range r.eventFile().Lines() {
		if err != nil {
			return err
		}
		if r.add(line); len(r.waiting) == r.size {
			if err := r.flush(ctx); err != nil {
				return err
			}
			progress(r.Sent)
		}
	}
	if err := r.flush(ctx); err != nil {
		return err
	}
	if partitions, _ := r.broker.Partitions(ctx, r.Topics[0]); partitions > 1 && r.removes {
		r.Log.Warn("a remove_node has no order against that node's edges in other partitions; use one partition if that matters")
	}
	return nil
}

// add sends JSON as it is written. A malformed line goes too: dropping it here
// would hide it from the count that consumers keep.
func (r *replay) add(line files.Line) {
	if line.Rejection != nil {
		r.Malformed++
		r.Log.Warn("a malformed event", "at", line.Rejection.Where, "reason", line.Rejection.Reason)
		line.Text = line.Text[:min(len(line.Text), malformedBytes)]
	}
	if len(line.Events) == 0 { // it may mean something under other settings, so all such keep their order
		r.waiting = append(r.waiting, kafka.Record{Key: []byte("-"), Value: bytes.Clone(line.Text)})
		return
	}
	e, value := line.Events[0], bytes.Clone(line.Text)
	if line.CSV {
		value = native.Encode(e)
	}
	r.removes = r.removes || e.Op == graph.RemoveNode
	r.waiting = append(r.waiting, kafka.Record{Key: native.Key(e), Value: value})
}

func (r *replay) flush(ctx context.Context) error {
	if r.Sent == 0 { // not earlier, so that a file that cannot be read creates nothing
		if err := r.broker.CreateTopic(ctx, r.Topics[0], r.Partitions); err != nil {
			return err
		}
	}
	if err := r.limiter.WaitN(ctx, len(r.waiting)); err != nil {
		return err
	}
	if err := r.broker.Send(ctx, r.Topics[0], r.waiting); err != nil {
		return err
	}
	r.Sent, r.waiting = r.Sent+len(r.waiting), r.waiting[:0]
	return nil
}
