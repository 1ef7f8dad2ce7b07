package app

import (
	"cmp"
	"context"
	"errors"
	"os"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/files"
	"github.com/fairsync/fairsync/internal/api"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/memory"
	"github.com/fairsync/fairsync/internal/observe"
	"github.com/fairsync/fairsync/internal/people"
	"github.com/fairsync/fairsync/internal/publish"
	"github.com/fairsync/fairsync/internal/report"
	"github.com/fairsync/fairsync/internal/retry"
	"github.com/fairsync/fairsync/internal/service"
	"github.com/fairsync/fairsync/internal/state"
)

// Run holds the settings of the live loop.
type Run struct {
	Engine engine.Options
	// Spare has a goal of each kind that the API may be asked about.
	Goals, Spare     []*goals.Goal
	Interval, Expiry time.Duration
	Once             bool
	NodeScores       string

	State        string
	SaveInterval time.Duration
	// Truth says that Neo4j has the last word, and Mirror that it is kept from the stream.
	Truth, Mirror     bool
	ReconcileInterval time.Duration
	// Cluster is shared by instances that share the work. Group shows this one's lag.
	Cluster, Group string

	DeadLetterTopic, DeadLetterFile string

	// HTTP has no address if nothing is to be served. If that is only the usual one, it may be taken.
	HTTP        api.Options
	UsualListen bool
	MinGroup    int
	WriteScores bool
	// Feeder is nil unless people are sent lists of their own.
	Feeder *people.Feeder
}

// checkFiles finds at the start what would otherwise fail after hours.
func (r Run) checkFiles(events string, dialect files.Dialect) error {
	for _, goal := range append(r.Spare, r.Goals...) {
		if err := goal.ReadFiles(dialect); err != nil {
			return err
		}
	}
	if _, err := os.Stat(events); events != "" && events != "-" && err != nil {
		return err
	}
	return nil
}

// running is a run as it is put together.
type running struct {
	*App
	Run
	service  *service.Service
	observer *observe.Observer
	adviser  *people.Adviser
	lags     lags
	retry    retry.Policy
}

// Run follows the stream, and prints the report from maintained state when it stops.
func (a *App) Run(ctx context.Context, settings Run) error {
	r := &running{App: a, Run: settings, retry: retry.Policy{Log: a.Log, Brief: settings.Once}}
	if err := cmp.Or(r.checkFiles(a.Events, a.sideDialect()), a.checkNodeScores(r.NodeScores), r.checkDeadLetters()); err != nil {
		return err
	}
	if err := a.connect(ctx); err != nil {
		return err
	}
	stream, err := r.checkTopics(ctx)
	if err != nil {
		return err
	}
	r.service = &service.Service{
		Stream: stream, Interval: r.Interval, Once: r.Once, SaveInterval: r.SaveInterval, DB: a.db, Truth: r.Truth, ReconcileInterval: r.ReconcileInterval, Log: a.Log,
		Publisher: &publish.Publisher{Goals: r.Goals, Log: a.Log, Strict: r.Once, Repeat: r.Mirror || r.Cluster != "", Expiry: r.Expiry},
		Singular:  map[string]func(context.Context){},
	}
	if r.State != "" {
		if r.service.State, err = state.Open(r.State); err != nil {
			return err
		}
		defer r.service.State.Close()
	}
	server, err := r.listen()
	if err != nil {
		return err
	} else if server != nil {
		defer server.Close()
	}
	printsFeed, err := r.assemble(ctx)
	if err != nil {
		return err
	} else if server != nil {
		server.Serve(r.backend())
		a.Log.Info("serving the dashboard and the API", "url", server.URL)
	}
	if err := r.service.Run(ctx); err != nil {
		return err
	}
	return r.conclude(ctx, printsFeed)
}

func (r *running) checkTopics(ctx context.Context) (connector.Stream, error) {
	stream, err := r.stream(ctx)
	if err == nil && len(r.Goals) > 0 {
		err = r.checkFeed(ctx)
	}
	if err == nil && r.DeadLetterTopic != "" {
		err = r.checkTopic(ctx, r.DeadLetterTopic)
	}
	if stream == nil && r.Truth {
		stream = service.Still("Neo4j")
	} else if stream == nil {
		stream = service.Still("no stream")
	}
	return stream, err
}

// assemble gives the service its engine and its other parts.
func (r *running) assemble(ctx context.Context) (printsFeed bool, err error) {
	s := r.service
	if r.Engine.Log, r.Engine.Source = r.Log, r.source(); r.Feeder != nil {
		r.Engine.Changed = r.Feeder.Note
	}
	if r.Engine.DeadLetters, err = r.deadLetters(ctx); err != nil {
		return false, err
	}
	if s.Engine, err = r.startEngine(ctx); err != nil {
		return false, err
	}
	r.observer, r.adviser = observe.New(s.Engine, r.MinGroup), &people.Adviser{Engine: s.Engine, Interval: r.Interval, Context: ctx}
	for _, goal := range r.Goals {
		if len(goal.Exclusions()) > 0 && s.Engine.Graph().Nodes() > 0 {
			r.checkExclusions(s.Engine.Graph(), goal)
		}
	}
	if len(r.Goals) > 0 {
		if s.Publisher.Sinks, err = r.sinks(ctx); err != nil {
			return false, err
		}
	}
	if printsFeed = len(s.Publisher.Sinks) == 0 && !r.Once; printsFeed {
		s.Publisher.Sinks = append(s.Publisher.Sinks, report.Feed(r.Out, r.Format))
	}
	if r.db != nil {
		s.Publisher.Figures = r.observer.Figures
	} else if s.State != nil { // it then remembers what the database would
		s.Publisher.Sinks = append([]connector.Sink{s.State}, s.Publisher.Sinks...)
	}
	r.addReconciler()
	if err := r.addChores(); err != nil {
		return false, err
	}
	return printsFeed, s.ShareBars(ctx) // before anyone is answered
}

func (r *running) conclude(ctx context.Context, printsFeed bool) error {
	view := r.service.Engine.View()
	if len(r.Topics) > 0 && r.Group != "" {
		timed, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		r.commit(timed)
	}
	if r.Once && r.WriteScores {
		if _, err := r.scoreWriter().Write(ctx, view); err != nil {
			return err
		}
	}
	if cause := context.Cause(ctx); errors.As(cause, new(memory.Exceeded)) { // a report would take still more
		return cause
	}
	if printsFeed && r.Format != report.Table { // a program that reads the feed expects nothing else
		return writeNodeScores(r.NodeScores, view)
	}
	publisher := r.service.Publisher
	return r.report(report.Report{
		View: view, Goals: publisher.Standings(), Stream: &report.Stream{Counts: view.Counts, Position: view.Position, Unwritten: publisher.Writes().Unwritten},
	}, r.NodeScores)
}
