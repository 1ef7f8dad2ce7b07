package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fairsync/fairsync/internal/app"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/ledger"
	"github.com/fairsync/fairsync/internal/memory"
	"github.com/fairsync/fairsync/internal/people"
)

// runFlags are the settings of run as they were given.
type runFlags struct {
	app.Run
	names    []string
	truth    string
	personal bool
	feeder   people.Feeder
}

func (c *cli) run() *cobra.Command {
	r := &runFlags{}
	cmd := command("run", "Load a graph, follow its events, and publish recommendations",
		`The graph comes from files or Neo4j, or starts empty. Once the backlog is applied,
each goal is published every --interval in which the graph has changed: to Neo4j and
to the Kafka feed, whichever are configured, or else to standard output. The dashboard
and the API are at --listen.

SIGINT or SIGTERM saves the state, prints the report and exits 0.`,
		`  fairsync run --neo4j-uri neo4j://localhost --kafka-brokers localhost:9092 --kafka-topic follows --mirror
  fairsync run --edges edges.csv --nodes nodes.csv --events events.jsonl --once`,
		func(cmd *cobra.Command) error {
			for _, step := range []func(*pflag.FlagSet, *runFlags) error{c.checkRun, c.settleMode, c.settleGoals, c.settleServing} {
				if err := step(cmd.Flags(), r); err != nil {
					return err
				}
			}
			err := c.Run(cmd.Context(), r.Run)
			if !r.Once && cmd.Context().Err() != nil && errors.Is(err, context.Canceled) && !errors.As(context.Cause(cmd.Context()), new(memory.Exceeded)) {
				return nil // stopping a service that was still starting is a clean stop too
			}
			return err
		})
	flags := cmd.Flags()
	c.graphFlags(flags)
	c.restrictionFlags(flags)
	flags.StringVar(&c.Events, "events", "", "`FILE` of events, as JSON lines or CSV; it is followed as it grows")
	flags.StringSliceVar(&c.Topics, "kafka-topic", nil, "`TOPIC` with the events; may be repeated")
	c.formatFlags(flags)
	c.feedFlags(flags)
	r.durabilityFlags(flags)
	flags.BoolVar(&r.Once, "once", false, "stop at the stream's end, and print the report")
	flags.IntVar(&r.Engine.BatchSize, "batch-size", engine.DefaultBatchSize, "update the metrics after at most `N` events")
	r.Engine.Metrics.Live = true
	metricFlags(flags, &r.Engine.Metrics, &r.NodeScores, 1e-4)
	flags.BoolVar(&r.WriteScores, "write-scores", false, "keep each node's scores in Neo4j, as fairsync_* properties")
	c.serverFlags(flags)
	flags.StringVar(&c.server.KeyFile, "tls-key", "", "PEM `FILE` with the key of --tls-cert")
	flags.IntVar(&r.MinGroup, "min-group-size", 0, "show no figures of a group with fewer than `N` members, over HTTP or in Neo4j")
	r.publishingFlags(flags)
	goalFlags(flags, goals.Kinds()...)
	return cmd
}

func (r *runFlags) durabilityFlags(flags *pflag.FlagSet) {
	flags.StringVar(&r.truth, "truth", "", "`SIDE` that has the last word: stream, or neo4j (default: the stream, if there is one)")
	flags.BoolVar(&r.Mirror, "mirror", false, "apply the events to Neo4j too, each once")
	flags.DurationVar(&r.ReconcileInterval, "reconcile-interval", 0, "`TIME` between comparisons with Neo4j (default: 5m, or --interval without a stream)")
	flags.StringVar(&r.State, "state", "", "save the graph and the position in this `DIR`, and resume from it")
	flags.DurationVar(&r.SaveInterval, "save-interval", time.Minute, "`TIME` between saves of the state")
	flags.IntVar(&r.Engine.VersionHorizon, "version-horizon", ledger.DefaultHorizon, "remember the versions of the last `N` removed edges")
	flags.StringVar(&r.DeadLetterTopic, "dead-letter-topic", "", "send rejected events to this `TOPIC`")
	flags.StringVar(&r.DeadLetterFile, "dead-letter-file", "", "append rejected events to this `FILE`")
	flags.StringVar(&r.Cluster, "cluster", "", "share the goals and the mirroring with other instances of this `NAME`")
	flags.StringVar(&r.Group, "kafka-group", "", "`NAME` of the consumer group that shows the lag, or off (default: fairsync, or fairsync-CLUSTER-HOST)")
}

func (r *runFlags) publishingFlags(flags *pflag.FlagSet) {
	flags.StringSliceVar(&r.names, "goal", nil, "`NAME` of a goal to publish; may be repeated (default: those in the config file, or pagerank)")
	flags.DurationVar(&r.Interval, "interval", 30*time.Second, "`TIME` between publications")
	flags.DurationVar(&r.Expiry, "expire", 7*24*time.Hour, "withdraw a recommendation after this `TIME`, and rest it as long; 0 is never")
	flags.BoolVar(&r.personal, "personal-feed", false, "send people lists of their own to the feed when their edges change")
	flags.DurationVar(&r.feeder.Delay, "personal-delay", 10*time.Second, "`TIME` over which one person's changes are gathered")
	flags.Float64Var(&r.feeder.Rate, "personal-rate", 100, "send lists to at most `N` people a second")
	flags.IntVar(&r.feeder.Limit, "personal-limit", 5, "each list has at most `N` links")
	flags.Float64Var(&r.feeder.Fairness, "personal-fairness", people.DefaultFairness, "`WEIGHT` of gain against relevance in those lists, from 0 to 1")
}

func (c *cli) streaming() bool { return c.Events != "" || len(c.Topics) > 0 }

func (c *cli) checkRun(flags *pflag.FlagSet, r *runFlags) error {
	switch {
	case c.Events != "" && len(c.Topics) > 0:
		return usage("follow either --events or --kafka-topic, not both")
	case !c.streaming() && (r.State != "" || r.Mirror):
		return usage("--state and --mirror need a stream: --events or --kafka-topic")
	case slices.Contains(c.Topics, c.FeedTopic) || slices.Contains(c.Topics, r.DeadLetterTopic) || r.DeadLetterTopic == c.FeedTopic:
		return usage("the events, the feed and the dead letters each need topics of their own")
	case r.Interval <= 0 || r.SaveInterval <= 0 || r.Engine.BatchSize < 1 || r.Engine.VersionHorizon < 1:
		return usage("--interval, --save-interval, --batch-size and --version-horizon must be above 0")
	case r.ReconcileInterval < 0 || r.Expiry < 0 || r.MinGroup < 0:
		return usage("--reconcile-interval, --expire and --min-group-size must not be negative")
	case !c.streaming() && !c.HasFiles():
		if err := c.resolveGraph(false); err != nil {
			return err
		}
	}
	if len(c.Topics)+len(c.Kafka.Brokers) > 0 || flags.Changed("feed-topic") || r.Cluster+r.DeadLetterTopic != "" {
		if err := c.resolveKafka(true); err != nil {
			return err
		}
	}
	r.Engine.Metrics.Seed = c.seed
	return cmp.Or(c.resolveNeo4j(!c.HasFiles()), c.checkRestrictions(), asUsage(c.CheckFormat()), checkMetrics(r.Engine.Metrics))
}

func (c *cli) settleMode(_ *pflag.FlagSet, r *runFlags) error {
	fromNeo4j := c.Neo4j.URI != "" && !c.HasFiles()
	r.Truth = r.truth == "neo4j" || r.truth == "" && fromNeo4j && !c.streaming()
	switch {
	case !slices.Contains([]string{"", "stream", "neo4j"}, r.truth):
		return usage("--truth is stream or neo4j")
	case r.Truth && r.Mirror:
		return usage("--mirror makes the stream the truth, so it cannot go with --truth neo4j")
	case (r.Truth || r.Mirror) && !fromNeo4j:
		return usage("--mirror and --truth neo4j need the graph to come from Neo4j; copy files there with import")
	case (r.Cluster != "" || r.WriteScores) && c.Neo4j.URI == "":
		return usage("--cluster and --write-scores need --neo4j-uri")
	case r.Cluster != "" && r.Once:
		return usage("--once cannot go with --cluster")
	case (r.Truth || r.Mirror) && r.State != "":
		c.Log.Warn("--state is not used, since this run starts from Neo4j")
		r.State = ""
	}
	if r.ReconcileInterval == 0 {
		r.ReconcileInterval = map[bool]time.Duration{true: 5 * time.Minute, false: r.Interval}[c.streaming()]
	}
	switch host, _ := os.Hostname(); {
	case r.Group == "off" || r.Group == "" && r.Once: // a single pass would hide a service's lag
		r.Group = ""
	case r.Group == "" && r.Cluster != "":
		r.Group = "fairsync-" + r.Cluster + "-" + host
	case r.Group == "":
		r.Group = "fairsync"
	}
	return nil
}

func (c *cli) settleServing(flags *pflag.FlagSet, r *runFlags) (err error) {
	if r.UsualListen = !flags.Changed("listen"); c.server.Address == "off" || r.Once && r.UsualListen {
		return nil
	}
	if r.HTTP, err = c.resolveServer(); err != nil {
		return err
	}
	return asUsage(r.HTTP.Check())
}
