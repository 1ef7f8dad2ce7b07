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

func TestLifeOfARecommendation(t *testing.T) {
	var sent []Message
	var failure error
	f, g := New(func(_ context.Context, m []Message) error { sent = m; return failure }), graph.New(graph.Kind{Directed: true})
	publish := func(goal, run string, targets []string, want ...string) {
		t.Helper()
		p := connector.Publication{Goal: goal, Run: run, Graph: g.Snapshot()}
		for i, target := range targets {
			p.Result.Recommendations = append(p.Result.Recommendations, algos.Recommendation{Rank: i + 1, Source: "s", Target: target})
		}
		_, err := f.Publish(t.Context(), p)
		var got []string
		for _, m := range sent {
			got = append(got, string(m.Type)+" "+m.Target)
		}
		if !errors.Is(err, failure) || !slices.Equal(got, want) {
			t.Fatalf("run %s sent %v with error %v, want %v", run, got, err, want)
		}
	}
	publish("g", "1", []string{"a", "b", "c"}, "recommended a", "recommended b", "recommended c")
	publish("other", "2", []string{"z"}, "recommended z")
	graphtest.Apply(t, g, graph.Event{Op: graph.Add, Source: "s", Target: "b"})

	failure = errors.New("the broker is down")
	publish("g", "3", []string{"c", "d"}, "withdrawn a", "accepted b", "recommended c", "recommended d")
	first := sent
	publish("g", "3", []string{"c", "d"}, "withdrawn a", "accepted b", "recommended c", "recommended d")
	if !slices.Equal(first, sent) || sent[2].ID == sent[3].ID {
		t.Error("a message's id must be its own, and the same when it is sent again")
	}

	failure = nil // d may have got through, so it is ended too
	publish("g", "4", nil, "withdrawn a", "withdrawn c", "accepted b", "withdrawn d")
	publish("g", "5", nil)
}
