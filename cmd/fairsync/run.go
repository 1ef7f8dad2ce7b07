package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/fairsync/fairsync/internal/app"
	"github.com/fairsync/fairsync/internal/config"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
)

func (c *cli) run() *cobra.Command {
	var r app.Run
	var names []string
	var truth, eventFormat string
	cmd := command("run", "Load a graph, follow its events, and publish recommendations",
		`The graph comes from files or Neo4j, or starts empty. Events are replayed from the
earliest, or from where --state left off. Once the backlog is applied, each goal is
published every --interval in which the graph has changed: to Neo4j and to the Kafka
feed, whichever are configured, or else to standard output.

SIGINT or SIGTERM saves the state, prints the report and exits 0.`,
		`  fairsync run --neo4j-uri neo4j://localhost --kafka-brokers localhost:9092 --kafka-topic follows --state state
  fairsync run --edges edges.csv --nodes nodes.csv --events events.jsonl --once`,
		func(cmd *cobra.Command) (err error) {
			if truth != "stream" {
				return usage("--truth must be stream")
			}
			if eventFormat != "auto" && eventFormat != "native" {
				return usage("--event-format must be auto or native")
			}
			if err := c.checkRun(cmd, r); err != nil {
				return err
			}
			if r.Goals, err = c.chooseGoals(names, givenOptions(cmd.Flags()), r.Once); err != nil {
				return usageError{err}
			}
			r.Engine.Metrics.Seed = c.seed
			for _, goal := range r.Goals {
				r.Engine.Metrics.Goals = append(r.Engine.Metrics.Goals, goal.Kind)
			}
			if err = c.Run(cmd.Context(), r); !r.Once && cmd.Context().Err() != nil && errors.Is(err, context.Canceled) {
				return nil // stopping a service that was still starting is a clean stop too
			}
			return err
		})
	flags := cmd.Flags()
	c.graphFlags(flags)
	flags.StringVar(&c.Events, "events", "", "`FILE` of events, as JSON lines or CSV; it is followed as it grows")
	flags.StringSliceVar(&c.Topics, "kafka-topic", nil, "`TOPIC` with the events; may be repeated")
	flags.StringVar(&eventFormat, "event-format", "auto", "`FORMAT` of the events: auto or native")
	c.feedFlags(flags)
	flags.StringVar(&truth, "truth", "stream", "`SIDE` that has the last word: stream")
	flags.StringVar(&r.State, "state", "", "save the graph and the position in this `DIR`, and resume from it")
	flags.DurationVar(&r.SaveInterval, "save-interval", time.Minute, "`TIME` between saves of the state")
	flags.BoolVar(&r.Once, "once", false, "stop at the stream's end, and print the report")
	flags.IntVar(&r.Engine.BatchSize, "batch-size", engine.DefaultBatchSize, "update the metrics after at most `N` events")
	flags.IntVar(&r.Engine.VersionHorizon, "version-horizon", engine.DefaultVersionHorizon, "remember the versions of the last `N` removed edges")
	r.Engine.Metrics.Live = true
	metricFlags(flags, &r.Engine.Metrics, &r.NodeScores, 1e-4)
	flags.StringSliceVar(&names, "goal", nil, "`NAME` of a goal to publish; may be repeated (default: those in the config file, or pagerank)")
	flags.DurationVar(&r.Interval, "interval", 30*time.Second, "`TIME` between publications")
	goalFlags(flags, goals.Kinds()...)
	return cmd
}

func (c *cli) checkRun(cmd *cobra.Command, r app.Run) error {
	switch streaming := c.Events != "" || len(c.Topics) > 0; {
	case c.Events != "" && len(c.Topics) > 0:
		return usage("follow either --events or --kafka-topic, not both")
	case !streaming && !r.Once:
		return usage("name the events to follow with --events or --kafka-topic, or pass --once")
	case !streaming && r.State != "":
		return usage("--state needs a stream: --events or --kafka-topic")
	case slices.Contains(c.Topics, c.FeedTopic):
		return usage("the feed's topic cannot also be a topic of events")
	case r.Interval <= 0 || r.SaveInterval <= 0 || r.Engine.BatchSize < 1 || r.Engine.VersionHorizon < 1:
		return usage("--interval, --save-interval, --batch-size and --version-horizon must be above 0")
	case !streaming && !c.HasFiles():
		if err := c.resolveGraph(false); err != nil {
			return err
		}
	}
	if len(c.Topics) > 0 || len(c.Brokers) > 0 || cmd.Flags().Changed("feed-topic") {
		if err := c.resolveKafka(true); err != nil {
			return err
		}
	}
	if err := c.resolveNeo4j(!c.HasFiles()); err != nil {
		return err
	}
	return checkMetrics(r.Engine.Metrics)
}

// chooseGoals returns the named goals, or else the config file's, or else the default.
func (c *cli) chooseGoals(names []string, shared map[string]string, once bool) (chosen []*goals.Goal, err error) {
	if len(names) == 0 {
		for _, entry := range c.file.Goals {
			names = append(names, entry.Name)
		}
	}
	// A single pass that has nowhere to publish only measures, unless asked for more.
	unasked := len(names) == 0 && (!once || c.Neo4j.URI != "" || len(c.Brokers) > 0)
	if unasked {
		names = []string{"pagerank"}
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		entry := config.Goal{Name: name, Kind: name}
		if i := slices.IndexFunc(c.file.Goals, func(g config.Goal) bool { return g.Name == name }); i >= 0 {
			entry = c.file.Goals[i]
		}
		maps.DeleteFunc(entry.Options, func(option, _ string) bool {
			_, overridden := c.overrides[option]
			return overridden
		})
		goal, err := goals.New(name, entry.Kind, shared, entry.Options)
		if err != nil && entry.Where != "" {
			return nil, fmt.Errorf("%s: %w", entry.Where, err)
		} else if err != nil {
			return nil, err
		}
		goal.Seed, goal.Optional = c.seed, unasked && shared["group"] == "" && shared["source"] == ""
		chosen = append(chosen, goal)
	}
	return chosen, nil
}
