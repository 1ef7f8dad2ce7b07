package main

import (
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fairsync/fairsync/internal/app"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/metrics"
)

func (c *cli) audit() *cobra.Command {
	var settings metrics.Settings
	var nodeScores, html string
	cmd := command("audit", "Measure a graph once",
		"The report sets each group's figure against its share of the population.",
		`  fairsync audit --edges edges.csv --nodes nodes.csv --directed
  fairsync audit --neo4j-uri neo4j://localhost --label User --group-property region --format json`,
		func(cmd *cobra.Command) error {
			if err := c.resolveGraph(false); err != nil {
				return err
			}
			if err := checkMetrics(settings); err != nil {
				return err
			}
			settings.Seed = c.seed
			return c.Audit(cmd.Context(), settings, nodeScores, html)
		})
	c.graphFlags(cmd.Flags())
	metricFlags(cmd.Flags(), &settings, &nodeScores, 1e-8)
	cmd.Flags().StringVar(&html, "html", "", "also write the report, with charts, to this `FILE`")
	return cmd
}

func (c *cli) recommend() *cobra.Command {
	cmd := &cobra.Command{
		Use: "recommend GOAL", Short: "Recommend links once",
		// Without this, a goal's flags would hide that its name is wrong.
		FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(_ *cobra.Command, arguments []string) error {
			if len(arguments) > 0 {
				return usage("there is no goal %q; choose from %s", arguments[0], strings.Join(goals.Kinds(), ", "))
			}
			return usage("name a goal: %s", strings.Join(goals.Kinds(), ", "))
		},
	}
	for _, kind := range goals.Kinds() {
		cmd.AddCommand(c.recommendKind(kind))
	}
	return cmd
}

func (c *cli) recommendKind(kind string) *cobra.Command {
	var extras app.Extras
	cmd := command(kind, goals.Summary(kind),
		"Each recommendation comes with its gain, given that the earlier ones are followed.",
		"  fairsync recommend "+kind+" --edges edges.csv --nodes nodes.csv --budget 20\n"+
			"  fairsync recommend "+kind+" --neo4j-uri neo4j://localhost --write",
		func(cmd *cobra.Command) error {
			goal, err := goals.New(kind, kind, givenOptions(cmd.Flags()), nil)
			if err != nil {
				return usageError{err}
			}
			if err := c.resolveGraph(extras.Write); err != nil {
				return err
			}
			if err := c.checkRestrictions(); err != nil {
				return err
			}
			if !extras.Write {
				c.Kafka.Brokers = nil
			} else if err := c.resolveKafka(cmd.Flags().Changed("feed-topic")); err != nil {
				return err
			} else if c.Neo4j.URI == "" && len(c.Kafka.Brokers) == 0 {
				return usage("--write needs --neo4j-uri or --kafka-brokers")
			}
			goal.Seed = c.seed
			return c.Recommend(cmd.Context(), goal, extras)
		})
	goalFlags(cmd.Flags(), kind)
	c.graphFlags(cmd.Flags())
	c.restrictionFlags(cmd.Flags())
	cmd.Flags().BoolVar(&extras.Write, "write", false, "publish the result to Neo4j and the Kafka feed, whichever are configured")
	cmd.Flags().StringVar(&extras.HTML, "html", "", "also write the result, with charts, to this `FILE`")
	cmd.Flags().BoolVar(&extras.Compare, "compare", false, "also run every other method, and show what the edits do to every metric")
	cmd.Flags().DurationVar(&extras.CompareTime, "compare-time", time.Minute, "`TIME` that each method may take")
	c.feedFlags(cmd.Flags())
	return cmd
}
