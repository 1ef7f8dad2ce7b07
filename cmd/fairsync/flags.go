package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/fairsync/fairsync/internal/app"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/metrics"
)

func (c *cli) graphFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.Files.Edges, "edges", "", "CSV `FILE` with the header source,target")
	flags.StringVar(&c.Files.Nodes, "nodes", "", "CSV `FILE` with the header id,group")
	c.columnFlags(flags)
	flags.BoolVar(&c.Directed, "directed", false, "edges have a direction (the default for Neo4j)")
	flags.BoolVar(&c.Undirected, "undirected", false, "edges have no direction (the default for files)")
	c.neo4jFlags(flags)
	schema := &c.Neo4j.Schema
	flags.StringVar(&schema.Label, "label", "Person", "`LABEL` of the nodes in Neo4j")
	flags.StringVar(&schema.Relationship, "relationship", "FOLLOWS", "`TYPE` of the relationships in Neo4j")
	flags.StringVar(&schema.ID, "id-property", "id", "`NAME` of the property that identifies a node")
	flags.StringVar(&schema.Group, "group-property", "", "`NAME` of the property with a node's group (default \"group\")")
	flags.BoolVar(&c.AllowEmpty, "allow-empty", false, "accept a label, type or file with nothing in it")
}

func (c *cli) columnFlags(flags *pflag.FlagSet) {
	columns := &c.Files.Columns
	flags.StringVar(&columns.Source, "source-column", "source", "`NAME` of the CSV column where an edge starts")
	flags.StringVar(&columns.Target, "target-column", "target", "`NAME` of the CSV column where an edge ends")
	flags.StringVar(&columns.Group, "group-column", "", "`NAME` of the CSV column with the group (default \"group\", or the second of two)")
	flags.StringVar(&columns.Weight, "weight", "", "`NAME` of the column or property with edge weights (default: unweighted)")
}

func (c *cli) neo4jFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.Neo4j.URI, "neo4j-uri", "", "`URI` of Neo4j, such as neo4j://localhost:7687 (or NEO4J_URI)")
	flags.StringVar(&c.Neo4j.User, "neo4j-user", "", "`NAME` of the Neo4j user (or NEO4J_USERNAME; default \"neo4j\")")
	flags.StringVar(&c.passwordFile, "neo4j-password-file", "", "`FILE` with the Neo4j password (or set NEO4J_PASSWORD)")
	flags.StringVar(&c.Neo4j.Database, "neo4j-database", "", "`NAME` of the Neo4j database (default: the user's home database)")
}

func (c *cli) kafkaFlags(flags *pflag.FlagSet) {
	flags.StringSliceVar(&c.Brokers, "kafka-brokers", nil, "`LIST` of Kafka brokers, each host:port (or KAFKA_BROKERS)")
	flags.BoolVar(&c.CreateTopics, "create-topic", false, "create the topic that is written to, if it is missing")
	flags.IntVar(&c.Partitions, "partitions", 0, "a created topic has `N` partitions (default: the broker's choice)")
}

func (c *cli) feedFlags(flags *pflag.FlagSet) {
	c.kafkaFlags(flags)
	flags.StringVar(&c.FeedTopic, "feed-topic", app.DefaultFeedTopic, "`TOPIC` of the feed; only the default is created unasked")
}

func metricFlags(flags *pflag.FlagSet, s *metrics.Settings, nodeScores *string, tolerance float64) {
	flags.StringSliceVar(&s.Names, "metrics", nil, "`LIST` of metrics, from "+strings.Join(metrics.Names(), ",")+" (default: all)")
	flags.Float64Var(&s.Restart, "restart", 0.15, "`CHANCE` that a PageRank walk restarts at each step")
	flags.Float64Var(&s.Tolerance, "tolerance", tolerance, "`BOUND` on the L1 error of PageRank")
	flags.IntVar(&s.Forest.Forests, "forests", 0, "sample `N` spanning forests (default: enough for an error of 0.02)")
	flags.Float64Var(&s.Forest.Epsilon, "forest-epsilon", 0, "sample enough forests to put each estimate within this `ERROR`")
	flags.Float64Var(&s.Forest.Delta, "forest-delta", 0.05, "`CHANCE` that an estimate misses --forest-epsilon")
	flags.BoolVar(&s.Betweenness.Exact, "exact", false, "never sample betweenness, however long that takes")
	flags.IntVar(&s.Betweenness.Pairs, "pairs", 0, "sample `N` pairs once betweenness is too large to be exact (default: 10000, or more for an error of 3%)")
	s.Betweenness.Memory = 256 << 20
	flags.Var((*mebibytes)(&s.Betweenness.Memory), "betweenness-memory", "`MIB` for exact tables or sampled paths")
	flags.StringVar(nodeScores, "node-scores", "", "write every node's scores to this CSV `FILE`")
}

// mebibytes is a flag in MiB for a value in bytes.
type mebibytes int

func (m *mebibytes) String() string { return strconv.Itoa(int(*m) >> 20) }
func (m *mebibytes) Type() string   { return "MIB" }
func (m *mebibytes) Set(value string) error {
	n, err := strconv.Atoi(value)
	if err != nil || n < 1 || n > 1<<20 {
		return errors.New("not a whole number of MiB from 1 to a million")
	}
	*m = mebibytes(n << 20)
	return nil
}

func checkMetrics(s metrics.Settings) error {
	if s.Restart == 0 || s.Tolerance == 0 { // the library would take 0 for its default
		return usage("--restart and --tolerance must be above 0")
	}
	return asUsage(s.Check())
}

func asUsage(err error) error {
	if err != nil {
		return usageError{err}
	}
	return nil
}

// text is a flag that keeps its value as typed, for each goal to parse in its own way.
type text string

func (t *text) String() string { return string(*t) }
func (t *text) Type() string   { return "VALUE" }
func (t *text) Set(value string) error {
	*t = text(value)
	return nil
}

// goalFlags declares the options of some kinds of goal. Where kinds differ on an option,
// its help has a line for each.
func goalFlags(flags *pflag.FlagSet, kinds ...string) {
	owners, lines, differ := map[string]*flag.Flag{}, map[string][]string{}, map[string]bool{}
	for _, kind := range kinds {
		goals.Flags(kind).VisitAll(func(f *flag.Flag) {
			if value := text(f.DefValue); flags.Lookup(f.Name) == nil {
				flags.Var(&value, f.Name, f.Usage)
				owners[f.Name] = f
			}
			line := kind + ": " + f.Usage
			if f.DefValue != "" {
				line += " (default " + f.DefValue + ")"
			}
			if first := owners[f.Name]; first != nil {
				lines[f.Name] = append(lines[f.Name], strings.ReplaceAll(line, "`", ""))
				differ[f.Name] = differ[f.Name] || f.Usage != first.Usage || f.DefValue != first.DefValue
			}
		})
	}
	for name, own := range lines {
		if f := flags.Lookup(name); differ[name] {
			f.Usage, f.DefValue = strings.Join(own, "\n"), ""
		} else if len(own) < len(kinds) {
			var users []string
			for _, line := range own {
				users = append(users, line[:strings.Index(line, ":")])
			}
			f.Usage = strings.Join(users, ", ") + ": " + f.Usage
		}
	}
}

// givenOptions returns the flags that were set, for goals to take theirs from.
func givenOptions(flags *pflag.FlagSet) map[string]string {
	options := map[string]string{}
	flags.Visit(func(f *pflag.Flag) { options[f.Name] = f.Value.String() })
	return options
}

// resolveNeo4j completes the settings from the variables that Neo4j's own tools
// read. NEO4J_URI counts only if wanted: a shell may have it for other reasons.
func (c *cli) resolveNeo4j(wanted bool) error {
	if wanted {
		c.Neo4j.URI = cmp.Or(c.Neo4j.URI, os.Getenv("NEO4J_URI"))
	}
	c.Neo4j.User = cmp.Or(c.Neo4j.User, os.Getenv("NEO4J_USERNAME"))
	c.Neo4j.Password = cmp.Or(os.Getenv("FAIRSYNC_NEO4J_PASSWORD"), os.Getenv("NEO4J_PASSWORD"))
	c.Neo4j.Schema.Weight = c.Files.Columns.Weight
	if c.passwordFile != "" && c.Neo4j.URI != "" {
		secret, err := os.ReadFile(c.passwordFile)
		if err != nil {
			return fmt.Errorf("reading the Neo4j password: %w", err)
		}
		c.Neo4j.Password = strings.TrimRight(string(secret), "\r\n")
	}
	return nil
}

func (c *cli) requireNeo4j() error {
	if err := c.resolveNeo4j(true); err != nil || c.Neo4j.URI != "" {
		return err
	}
	return usage("name the database with --neo4j-uri or NEO4J_URI")
}

// resolveGraph settles where a graph is read from: the files if any, or else Neo4j.
func (c *cli) resolveGraph(writes bool) error {
	if c.HasFiles() && !writes {
		c.Neo4j.URI = ""
		return nil
	}
	if err := c.resolveNeo4j(true); err != nil || c.HasFiles() || c.Neo4j.URI != "" {
		return err
	}
	return usage("name a graph with --edges or --neo4j-uri")
}

// resolveKafka takes the brokers from KAFKA_BROKERS if none are named.
func (c *cli) resolveKafka(required bool) error {
	if brokers := os.Getenv("KAFKA_BROKERS"); len(c.Brokers) == 0 && brokers != "" {
		c.Brokers = strings.Split(brokers, ",")
	}
	if required && len(c.Brokers) == 0 {
		return usage("name the cluster with --kafka-brokers or KAFKA_BROKERS")
	}
	if c.Partitions < 0 {
		return usage("--partitions must not be negative")
	}
	return nil
}
