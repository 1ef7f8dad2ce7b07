package feed

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// shaky is a log that may report a failure though the messages got through.
type shaky struct {
	all, unread, sent []Message
	loses, fails      bool
}

func (l *shaky) Send(_ context.Context, messages []Message) error {
	if l.sent = messages; !l.loses {
		l.all, l.unread = append(l.all, messages...), append(l.unread, messages...)
	}
	if l.fails || l.loses {
		return errors.New("the broker is down")
	}
	return nil
}

func (l *shaky) Tail(_ context.Context, each func(Message)) (bool, error) {
	for ; len(l.unread) > 0; l.unread = l.unread[1:] {
		each(l.unread[0])
	}
	return true, nil
}

func TestLifeOfARecommendation(t *testing.T) {
	log, g := &shaky{}, graph.New(graph.Kind{Directed: true})
	f := New(log)
	publish := func(goal, run string, targets []string, want ...string) {
		t.Helper()
		p := connector.Publication{Goal: goal, Run: run, Graph: g.Snapshot()}
		for i, target := range targets {
			p.Result.Recommendations = append(p.Result.Recommendations, algos.Recommendation{Rank: i + 1, Source: "s", Target: target})
		}
		log.sent = nil
		_, err := f.Publish(t.Context(), p)
		var got []string
		for _, m := range log.sent {
			got = append(got, string(m.Type)+" "+m.Target)
		}
		if (err != nil) != (log.fails || log.loses) || !slices.Equal(got, want) {
			t.Fatalf("run %s sent %v with error %v, want %v", run, got, err, want)
		}
	}
	publish("g", "1", []string{"a", "b", "c"}, "recommended a", "recommended b", "recommended c")
	publish("g", "1", []string{"a", "b", "c"})
	publish("other", "2", []string{"z"}, "recommended z")
	graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: "s", Target: "b"})

	log.loses = true
	publish("g", "3", []string{"c", "d"}, "withdrawn a", "accepted b", "recommended c", "recommended d")
	first := log.sent
	log.loses, log.fails = false, true
	publish("g", "3", []string{"c", "d"}, "withdrawn a", "accepted b", "recommended c", "recommended d")
	if !slices.Equal(first, log.sent) || first[2].ID == first[3].ID {
		t.Error("a message's id must be its own, and the same when it is sent again")
	}

	// A stalled writer's message comes late, and is put right.
	log.fails, log.unread = false, append(log.unread, log.all[0])
	publish("g", "3", []string{"c", "d"}, "withdrawn a")
	publish("g", "4", nil, "withdrawn c", "withdrawn d")
}
