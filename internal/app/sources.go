// Package app connects settings to graphs, streams and sinks, and carries out the commands.
package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/files"
	"github.com/fairsync/fairsync/connector/formats"
	"github.com/fairsync/fairsync/connector/kafka"
	"github.com/fairsync/fairsync/connector/neo4j"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/progress"
	"github.com/fairsync/fairsync/internal/report"
)

// DefaultFeedTopic is created when it is missing, since it cannot be a typo.
const DefaultFeedTopic = "fairsync.recommendations"

// App holds what commands have in common. A service that is not configured is not used.
type App struct {
	Out, Err io.Writer
	Format   report.Format
	Log      *slog.Logger

	Files      files.Graph // its direction is ignored
	Neo4j      neo4j.Config
	Directed   bool
	Undirected bool
	AllowEmpty bool

	Events             string
	EventFormat, Table string
	Kafka              kafka.Config
	Topics             []string
	FeedTopic          string
	CreateTopics       bool
	Partitions         int

	decode connector.Decoder
	db     *neo4j.DB
	broker *kafka.Client
}

// Close ends the connections.
func (a *App) Close() {
	if a.db != nil {
		a.db.Close()
	}
	if a.broker != nil {
		a.broker.Close()
	}
}

// connect reaches every configured service, so that a wrong address shows before a long load.
func (a *App) connect(ctx context.Context) (err error) {
	if a.Neo4j.URI != "" {
		if a.db, err = neo4j.Connect(ctx, a.Neo4j, a.Log); err != nil {
			return err
		}
	}
	if len(a.Kafka.Brokers) > 0 {
		a.broker, err = kafka.Connect(ctx, a.Kafka, a.Log)
	}
	return err
}

// HasFiles reports whether the graph comes from files.
func (a *App) HasFiles() bool { return a.Files.Edges != "" || a.Files.Nodes != "" }

func (a *App) kind() graph.Kind {
	fromNeo4j := !a.HasFiles() && a.Neo4j.URI != ""
	return graph.Kind{Directed: a.Directed || fromNeo4j && !a.Undirected, Weighted: a.Files.Columns.Weight != ""}
}

// source describes where the graph comes from. Paths and addresses are left out,
// since those may change while the graph stays the same.
func (a *App) source() string {
	switch s := a.Neo4j.Schema; {
	case a.HasFiles():
		return "files"
	case a.Neo4j.URI != "":
		return fmt.Sprintf("Neo4j label %q, type %q, id %q, group %q", s.Label, s.Relationship, s.ID, cmp.Or(s.Group, "group"))
	}
	return "events alone"
}

// interruptible gives up on a computation that cannot be cancelled. The process is
// about to exit then, so nothing is left running for long.
func interruptible[T any](ctx context.Context, compute func() (T, error)) (T, error) {
	var result, none T
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = compute()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

func (a *App) task(what string, total int) *progress.Task {
	return progress.Start(a.Err, a.Log, what, total)
}

// load reads the graph from files, or else from Neo4j, or else starts it empty.
func (a *App) load(ctx context.Context) (g *graph.Graph, err error) {
	task, started := a.task("loading rows", -1), time.Now()
	switch {
	case a.HasFiles():
		source := a.Files
		source.Directed, source.Undirected, source.Progress = a.Directed, a.Undirected, task.Set
		if g, err = source.Load(ctx); err == nil && g.Nodes() == 0 && !a.AllowEmpty {
			err = errors.New("the files have a header but no rows; pass --allow-empty if that is right")
		}
	case a.db != nil:
		g, err = a.db.Load(ctx, neo4j.LoadOptions{Undirected: a.Undirected, AllowEmpty: a.AllowEmpty, Progress: task.Set})
	default:
		return graph.New(a.kind()), nil
	}
	if task.Done(); err != nil {
		return nil, err
	}
	a.Log.Debug("loaded the graph", "nodes", g.Nodes(), "edges", g.Edges(), "took", time.Since(started))
	return g, a.checkGroups(&g.View)
}

// checkGroups catches groups that were asked for, and did not attach to the graph.
func (a *App) checkGroups(g *graph.View) error {
	if !a.HasFiles() && g.Nodes() > 0 && g.Groups() == 0 {
		if a.Neo4j.Schema.Group != "" && !a.AllowEmpty {
			return fmt.Errorf("no node has the property %q; check --group-property, or pass --allow-empty", a.Neo4j.Schema.Group)
		}
		a.Log.Warn("no node has a group; name the property with --group-property")
	}
	return nil
}

// CheckFormat must be called before events are read.
func (a *App) CheckFormat() (err error) {
	s, columns := a.Neo4j.Schema, a.Files.Columns
	a.decode, err = formats.NewDecoder(formats.Options{
		Format: a.EventFormat, Label: s.Label, Relationship: s.Relationship, ID: s.ID, Group: s.Group, Weight: columns.Weight,
		Table: a.Table, Source: columns.Source, Target: columns.Target, Directed: a.kind().Directed,
	})
	return err
}

func (a *App) eventFile() files.Events {
	return files.Events{Path: a.Events, Columns: a.Files.Columns, Decode: a.decode, Dialect: a.Files.Dialect}
}

// sideDialect is for exclusions, which seldom come from the same tool as the graph.
func (a *App) sideDialect() files.Dialect {
	return files.Dialect{Encoding: a.Files.Encoding, Comment: a.Files.Comment, Log: a.Log}
}

// stream returns the configured events, or nil.
func (a *App) stream(ctx context.Context) (connector.Stream, error) {
	switch {
	case a.Events != "":
		return a.eventFile(), nil
	case len(a.Topics) > 0:
		return a.broker.Stream(ctx, a.Topics, a.decode)
	}
	return nil, nil
}

// checkTopic fails if a topic is missing and may not be created.
func (a *App) checkTopic(ctx context.Context, topic string) error {
	_, err := a.broker.Partitions(ctx, topic)
	if !errors.Is(err, kafka.ErrNoTopic) {
		return err
	}
	if a.CreateTopics || topic == DefaultFeedTopic {
		return nil
	}
	return fmt.Errorf("%w; check the name, or pass --create-topic", err)
}

func (a *App) checkFeed(ctx context.Context) error {
	if a.broker == nil {
		return nil
	}
	return a.checkTopic(ctx, a.FeedTopic)
}

// sinks readies the connected services for publishing. It changes them, so it
// comes after everything that may refuse the settings.
func (a *App) sinks(ctx context.Context) (sinks []connector.Sink, err error) {
	if a.db != nil {
		if err := a.migrate(ctx); err != nil {
			return nil, err
		}
		sinks = append(sinks, a.db)
	}
	if a.broker != nil {
		if err := a.broker.CreateTopic(ctx, a.FeedTopic, a.Partitions); err != nil {
			return nil, err
		}
		feed, err := a.broker.Feed(ctx, a.FeedTopic)
		if err != nil {
			return nil, err
		}
		sinks = append(sinks, feed)
	}
	return sinks, nil
}
