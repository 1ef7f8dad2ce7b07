// Package demo runs the live loop on a generated community, with nothing outside the process.
package demo

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/betweenness"
	"github.com/fairsync/fairsync/internal/api"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/observe"
	"github.com/fairsync/fairsync/internal/people"
	"github.com/fairsync/fairsync/internal/publish"
	"github.com/fairsync/fairsync/internal/reconcile"
	"github.com/fairsync/fairsync/internal/report"
	"github.com/fairsync/fairsync/internal/service"
)

const (
	population     = 1000
	eventsPerRound = 100
	acceptance     = 0.4
	budget         = 10
	barWidth       = 30
)

// Options configure a demo.
type Options struct {
	Rounds int           // 0 is until the context ends
	Pace   time.Duration // between rounds
	Seed   uint64
	Format report.Format
	Log    *slog.Logger
	// Server, if set, shows the demo as it runs.
	Server *api.Server
}

// A Round is one set of recommendations, and the state in which it was made.
type Round struct {
	Round       int     `json:"round"`
	Events      int64   `json:"events"`
	Share       float64 `json:"share"`
	FairShare   float64 `json:"fair_share"`
	Recommended int     `json:"recommended"`
	Accepted    int     `json:"accepted"`
}

// town plays the people. It is the engine's stream and its sink: each published
// set is answered with events, some of which accept a recommendation.
type town struct {
	Options
	out       io.Writer
	community *generate.Community
	random    *rand.Rand
	published chan connector.Publication
	rounds    []Round
}

// Run prints each round as it happens, or all of them at the end as JSON or CSV.
func Run(ctx context.Context, out io.Writer, options Options) error {
	model := generate.Default(population)
	model.Homophily, model.Reciprocity, model.Seed = 0.8, 0.3, options.Seed
	t := &town{
		Options: options, out: out, community: generate.New(model),
		random: rand.New(rand.NewPCG(options.Seed, 1)), published: make(chan connector.Publication, 1),
	}
	g := t.community.Graph(true)
	t.say("A generated community: %d people, %d follows. Each round brings %d ordinary events,\n"+
		"fairsync recommends up to %d rewirings, and people accept about %.0f%% of them.\n\n"+
		"round  events  minority's PageRank  fair share  accepted  gap\n", g.Nodes(), g.Edges(), eventsPerRound, budget, 100*acceptance)
	e, err := engine.New(g, engine.Options{Metrics: metrics.Settings{Names: []string{"pagerank", "access", "bridge", "betweenness"}, Live: true, Betweenness: betweenness.Options{Memory: 4 << 20, Pairs: 4000}}, Log: options.Log})
	if err != nil {
		return err
	}
	goal, err := goals.New("pagerank", "pagerank", nil, map[string]string{"group": generate.GroupNames[1], "budget": strconv.Itoa(budget)})
	if err != nil {
		return err
	}
	running, stop := context.WithCancel(ctx)
	defer stop()
	loop := &service.Service{
		Engine: e, Stream: stream{t, stop}, Interval: max(options.Pace/2, 10*time.Millisecond), Log: options.Log,
		Publisher: &publish.Publisher{Goals: []*goals.Goal{goal}, Sinks: []connector.Sink{t}, Log: options.Log},
	}
	if options.Server != nil {
		options.Server.Serve(backend(running, loop))
	}
	if err := loop.Run(running); err != nil || len(t.rounds) == 0 {
		return err
	}
	return t.conclude()
}

func backend(ctx context.Context, loop *service.Service) *api.Backend {
	b := &api.Backend{
		Service: loop, Observer: observe.New(loop.Engine, 0), Adviser: &people.Adviser{Engine: loop.Engine, Interval: time.Second, Context: ctx},
		Spare: goals.Spares(loop.Publisher.Goals, map[string]string{}, 1), Lag: func() (_, _ *int64) { return nil, nil },
		Verify: func(context.Context) (reconcile.Verdict, error) {
			return reconcile.Fresh(loop.Engine.View(), metrics.Settings{})
		},
	}
	loop.Chores = append(loop.Chores, func(ctx context.Context) { service.Repeat(ctx, loop.Interval, func() { b.Observer.Summary(ctx) }) })
	return b
}

func (t *town) say(format string, arguments ...any) {
	if t.Format == report.Table {
		_, _ = fmt.Fprintf(t.out, format, arguments...) // narration only
	}
}

// Publish hands a set to the people. They answer before the graph changes again,
// so there is never more than one waiting.
func (t *town) Publish(_ context.Context, p connector.Publication) (int, error) {
	t.published <- p
	return 0, nil
}

// Recall finds nothing, since a demo has no past.
func (*town) Recall(context.Context, string) (*connector.Publication, error) { return nil, nil }

type stream struct {
	*town
	stop func()
}

func (stream) Name() string { return "the demo" }

func (stream) End(context.Context) (connector.Position, error) { return nil, nil }

func (s stream) Read(ctx context.Context, _ connector.Position, _ bool, deliver func(connector.Chunk) error) error {
	defer s.stop()
	chunk, sent := connector.Chunk{CaughtUp: true}, int64(0)
	for s.Rounds == 0 || len(s.rounds) < s.Rounds {
		sent += int64(len(chunk.Events))
		chunk.Position = connector.Position{"events": sent}
		if err := deliver(chunk); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case p := <-s.published:
			chunk = connector.Chunk{Events: s.answer(p)}
		}
		select {
		case <-ctx.Done():
		case <-time.After(s.Pace):
		}
	}
	return nil
}

// answer records a round, and returns the events of the next.
func (t *town) answer(p connector.Publication) []graph.Event {
	round := Round{
		Round: len(t.rounds) + 1, Events: p.Position["events"], Share: p.Result.Before, FairShare: p.Result.Target,
		Recommended: len(p.Result.Recommendations),
	}
	events := slices.Collect(t.community.Events(eventsPerRound))
	for _, r := range p.Result.Recommendations {
		if t.random.Float64() < acceptance {
			round.Accepted++
			events = append(events, goals.Events(p.Graph, r)...)
		}
	}
	t.rounds = append(t.rounds, round)
	gap, first := round.FairShare-round.Share, t.rounds[0].FairShare-t.rounds[0].Share
	bar := strings.Repeat("#", int(min(max(barWidth*gap/max(first, 0.01), 0), 2*barWidth)))
	t.say("%5d  %6d  %19.4f  %10.4f  %2d of %2d  %+.4f %s\n", round.Round, round.Events, round.Share, round.FairShare, round.Accepted, round.Recommended, -gap, bar)
	return events
}

func (t *town) conclude() error {
	rows, accepted := [][]string{{"round", "events", "share", "fair_share", "recommended", "accepted"}}, 0
	first, last := t.rounds[0], t.rounds[len(t.rounds)-1]
	for _, r := range t.rounds {
		rows = append(rows, strings.Fields(fmt.Sprintln(r.Round, r.Events, r.Share, r.FairShare, r.Recommended, r.Accepted)))
		if r != last { // the last round's answers were never applied
			accepted += r.Accepted
		}
	}
	if t.Format != report.Table {
		return report.Rows(t.out, t.Format, map[string]any{"rounds": t.rounds}, rows)
	}
	t.say("\nThe gap went from %+.4f to %+.4f, with %d accepted rewirings among %d events.\n"+
		"Try your own graph: fairsync audit --edges edges.csv --nodes nodes.csv\n",
		first.Share-first.FairShare, last.Share-last.FairShare, accepted, last.Events)
	return nil
}
