package main

import "github.com/spf13/cobra"

func (c *cli) migrate() *cobra.Command {
	build := func(use, short, long string, statusOnly bool) *cobra.Command {
		cmd := command(use, short, long, "", func(cmd *cobra.Command) error {
			if err := c.requireNeo4j(); err != nil {
				return err
			}
			return c.Migrate(cmd.Context(), statusOnly)
		})
		c.neo4jFlags(cmd.Flags())
		return cmd
	}
	cmd := build("migrate", "Bring fairsync's part of the Neo4j schema up to date",
		"Publishing does this too. Run it yourself if the user that publishes may not change the schema.", false)
	cmd.AddCommand(build("status", "List the migrations, applied and pending", "Nothing is changed.", true))
	return cmd
}

func (c *cli) clean() *cobra.Command {
	var remove bool
	cmd := command("clean", "Remove from Neo4j all that fairsync wrote",
		`That is the recommendations, goals, runs, dismissals, mirror positions and scores of one
label, and fairsync's indexes once no label needs them. The graph itself stays. Without
--yes it only counts them. Stop every instance first.`,
		"  fairsync clean --neo4j-uri neo4j://localhost --yes",
		func(cmd *cobra.Command) error {
			if err := c.requireNeo4j(); err != nil {
				return err
			}
			return c.Clean(cmd.Context(), remove)
		})
	c.neo4jFlags(cmd.Flags())
	cmd.Flags().StringVar(&c.Neo4j.Schema.Label, "label", "Person", "`LABEL` of the nodes in Neo4j")
	cmd.Flags().BoolVar(&remove, "yes", false, "really remove them")
	return cmd
}

func (c *cli) importGraph() *cobra.Command {
	var integerIDs bool
	cmd := command("import", "Copy a graph from files into Neo4j",
		`Nodes and relationships are merged, so a repeated import changes nothing. Each row
becomes a relationship in its own direction; with --undirected, a pair gets only one.
A uniqueness constraint on the id is added unless the id is indexed already.`,
		"  fairsync import --edges edges.csv --nodes nodes.csv --neo4j-uri neo4j://localhost",
		func(cmd *cobra.Command) error {
			if !c.HasFiles() {
				return usage("name the files to import with --edges and --nodes")
			}
			if err := c.requireNeo4j(); err != nil {
				return err
			}
			return c.Import(cmd.Context(), integerIDs)
		})
	c.graphFlags(cmd.Flags())
	cmd.Flags().BoolVar(&integerIDs, "integer-ids", false, "store ids as integers (default: as the label's nodes have them, or as strings)")
	return cmd
}

func (c *cli) replay() *cobra.Command {
	var perSecond float64
	cmd := command("replay", "Send a file of events to Kafka",
		"Records are keyed by their pair of nodes, so that each edge's events stay in order.",
		"  fairsync replay --events events.jsonl --kafka-brokers localhost:9092 --kafka-topic follows --create-topic",
		func(cmd *cobra.Command) error {
			if c.Events == "" || len(c.Topics) != 1 {
				return usage("name a file with --events, and one topic with --kafka-topic")
			}
			if !(perSecond >= 0) {
				return usage("--rate must not be negative")
			}
			if err := c.resolveKafka(true); err != nil {
				return err
			}
			if err := c.CheckFormat(); err != nil {
				return usageError{err}
			}
			return c.Replay(cmd.Context(), perSecond)
		})
	flags := cmd.Flags()
	flags.StringVar(&c.Events, "events", "", "`FILE` of events, as JSON lines or CSV")
	flags.StringSliceVar(&c.Topics, "kafka-topic", nil, "`TOPIC` to send them to")
	flags.Float64Var(&perSecond, "rate", 0, "send at most `N` events a second (default: no limit)")
	c.kafkaFlags(flags)
	c.columnFlags(flags)
	c.formatFlags(flags)
	return cmd
}
