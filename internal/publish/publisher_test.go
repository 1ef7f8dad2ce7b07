package publish

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// recorder is a sink that can be made to fail.
type recorder struct {
	runs    []connector.Publication
	failure error
}

func (r *recorder) Publish(_ context.Context, p connector.Publication) (int, error) {
	r.runs = append(r.runs, p)
	return 0, r.failure
}

func (r *recorder) Recall(_ context.Context, goal string) (*connector.Publication, error) {
	for _, p := range slices.Backward(r.runs) {
		if text, _ := p.Encode(); p.Goal == goal {
			return connector.DecodePublication(text)
		}
	}
	return nil, nil
}

type rig struct {
	*Publisher
	t        *testing.T
	g        *graph.Graph
	sink     *recorder
	exclude  []algos.Exclusion
	revision int64
}

func newRig(t *testing.T, kinds ...string) *rig {
	model := generate.Default(80)
	model.Reciprocity = 0.5
	r := &rig{t: t, g: generate.New(model).Graph(true), sink: &recorder{}}
	r.Publisher = &Publisher{Sinks: []connector.Sink{r.sink}, Log: servicetest.Quiet}
	for _, kind := range kinds {
		goal, err := goals.New(kind, kind, map[string]string{"budget": "5", "target": "1", "max-per-node": "1", "walk": "pagerank"}, nil)
		if err != nil {
			t.Fatal(err)
		}
		r.Goals = append(r.Goals, goal)
	}
	return r
}

func (r *rig) try(goal *goals.Goal) error {
	return r.Publish(r.t.Context(), goal, func() *engine.View {
		return &engine.View{Graph: r.g.Snapshot(), Revision: r.revision, Exclude: r.exclude}
	}, 0)
}

// after returns the first goal's publication once some events have come.
func (r *rig) after(events ...graph.Event) connector.Publication {
	r.t.Helper()
	graphtest.Apply(r.t, r.g, events...)
	r.revision++
	for _, goal := range slices.Backward(r.Goals) {
		if err := r.try(goal); err != nil {
			r.t.Fatal(err)
		}
	}
	return r.sink.runs[len(r.sink.runs)-1]
}

func shared(a, b connector.Publication) (count int) {
	for _, r := range a.Result.Recommendations {
		if slices.ContainsFunc(b.Result.Recommendations, func(other algos.Recommendation) bool { return keyOf(r) == keyOf(other) }) {
			count++
		}
	}
	return count
}

func TestAFailedSinkGetsTheSameRunAgainAndHoldsUpTheNext(t *testing.T) {
	r, broken := newRig(t, "pagerank"), &recorder{failure: errors.New("down")}
	r.Sinks = []connector.Sink{broken, r.sink}
	if err := r.try(r.Goals[0]); !errors.Is(err, broken.failure) || len(r.sink.runs) > 0 {
		t.Fatalf("got %v, and %d runs", err, len(r.sink.runs))
	}
	broken.failure = nil
	if err := errors.Join(r.try(r.Goals[0]), r.try(r.Goals[0])); err != nil || len(r.sink.runs) != 1 || len(broken.runs) != 2 || broken.runs[0].Run != r.sink.runs[0].Run {
		t.Errorf("got %v; the sinks got %d and %d runs", err, len(broken.runs), len(r.sink.runs))
	}
}

func TestASetOutlastsASmallChangeAndARestart(t *testing.T) {
	for _, kind := range goals.Kinds() {
		r := newRig(t, kind)
		first := r.after()
		r.Publisher = &Publisher{Goals: r.Goals, Sinks: r.Sinks, Log: r.Log}
		if again := r.after(); again.Origin != first.Run || !slices.Equal(again.Result.Recommendations, first.Result.Recommendations) {
			t.Errorf("%s: after a restart, %v became %v", kind, first.Result, again.Result)
		}
		if next := r.after(graph.Event{Op: graph.Add, Source: "78", Target: "79"}); shared(first, next) < 4 || !next.Since[0].Equal(first.Time) {
			t.Errorf("%s: one edge turned %v into %v", kind, first.Result, next.Result)
		}
	}
}

func TestAcceptancesAreCountedWithTheirTrueGain(t *testing.T) {
	r := newRig(t, "pagerank")
	first := r.after()
	top, second := first.Result.Recommendations[0], first.Result.Recommendations[1]
	r.exclude = []algos.Exclusion{{Source: second.Source, Target: second.Target}}
	next := r.after(goals.Events(&r.g.View, top)...)
	if tally := next.Tally; tally.Accepted != 1 || tally.Withdrawn < 1 || tally.Recommended != 6+tally.Withdrawn || len(next.Accepted) != 1 || shared(first, next) != 4-tally.Withdrawn {
		t.Errorf("got %+v", next)
	}
	graphtest.Near(t, "the realised gain", next.Tally.Realised, next.Result.Before-first.Result.Before, 1e-8)
	graphtest.Near(t, "the predicted gain", next.Tally.Predicted, top.Gain, 0)
}

func TestAnExpiredRecommendationRests(t *testing.T) {
	r := newRig(t, "pagerank")
	set, in, now := &set{}, algos.Input{Graph: r.g.Snapshot()}, time.Now()
	var sets []connector.Publication
	for _, hours := range []time.Duration{0, 23, 24, 49} {
		set, _ = set.renew(t.Context(), r.Goals[0], in, now.Add(hours*time.Hour), 24*time.Hour)
		sets = append(sets, set.Publication)
	}
	if got := []int{shared(sets[0], sets[1]), shared(sets[0], sets[2]), shared(sets[0], sets[3])}; !slices.Equal(got, []int{5, 0, 5}) {
		t.Errorf("of the first set, %v were in the later ones", got)
	}
}

func TestCapsHoldAcrossGoals(t *testing.T) {
	r := newRig(t, "pagerank", "access", "bridge")
	r.after()
	uses := map[string]int{}
	for _, standing := range r.Standings() {
		for _, link := range standing.Recommendations {
			uses[link.Source]++
			uses[link.Target]++
		}
	}
	if len(uses) != 30 {
		t.Errorf("fifteen links have the ends %v", uses)
	}
}

func TestAGoalThatLosesItsGroupWithdrawsItsSet(t *testing.T) {
	r := newRig(t, "pagerank")
	r.after()
	r.g = graph.New(graph.Kind{})
	if last := r.after(); len(last.Result.Recommendations) > 0 || last.Result.Stopped == "" || last.Tally.Withdrawn != 5 {
		t.Errorf("the sink got %+v", last)
	}
}
