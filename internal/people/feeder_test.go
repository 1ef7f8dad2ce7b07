package people

import (
	"context"
	"strconv"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/fairsync/fairsync/connector/feed"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/servicetest"
	"github.com/fairsync/fairsync/internal/streamtest"
)

type countingLog struct {
	feed.Log
	sent atomic.Int64
}

func (l *countingLog) Send(_ context.Context, messages []feed.Message) error {
	l.sent.Add(int64(len(messages)))
	return nil
}

// The clock is a fake one. Each of 40 people changes twice, and gets one list of one link.
func TestListsWaitForTheirDelayAndKeepToTheRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		goal, _ := goals.New("g", "pagerank", nil, nil)
		f, log := &Feeder{Goal: goal, Delay: 10 * time.Second, Rate: 5, Limit: 1, Log: servicetest.Quiet}, &countingLog{}
		e, _ := engine.New(generate.New(generate.Default(100)).Graph(true), engine.Options{Metrics: metrics.Settings{Names: []string{"pagerank"}}, Changed: f.Note})
		go f.Run(t.Context(), &Adviser{Engine: e, Context: t.Context()}, log)
		synctest.Wait()
		var events streamtest.List
		for i := range 80 {
			events = append(events, graph.Event{Op: graph.Add, Source: strconv.Itoa(i % 40), Target: strconv.Itoa(98 + i/40)})
		}
		if err := e.Follow(t.Context(), events, true); err != nil {
			t.Fatal(err)
		}
		for _, step := range []struct{ seconds, least, most int64 }{{9, 0, 0}, {5, 15, 21}, {60, 40, 40}} {
			if time.Sleep(time.Duration(step.seconds) * time.Second); log.sent.Load() < step.least || log.sent.Load() > step.most {
				t.Errorf("%d lists were sent by the end of %+v", log.sent.Load(), step)
			}
		}
	})
}
