package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/fairsync/fairsync/internal/app"
	"github.com/fairsync/fairsync/internal/metrics"
)

func (c *cli) graphFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.Files.Edges, "edges", "", "`FILE` with the graph: a table of edges, GraphML, GEXF, GML, Pajek, METIS or Matrix Market; - is standard input")
	flags.StringVar(&c.Files.Nodes, "nodes", "", "`FILE` with a table of ids and groups")
	flags.StringVar(&c.Files.Format, "file-format", "", "`FORMAT` of --edges: table, graphml, gexf, gml, pajek, metis or mtx (default: detected)")
	flags.StringSliceVar(&c.Files.NoGroup, "no-group", nil, "`LIST` of labels in the files that mean no group, such as unknown,NA")
	c.columnFlags(flags)
	flags.BoolVar(&c.Directed, "directed", false, "edges have a direction (the default for Neo4j)")
	flags.BoolVar(&c.Undirected, "undirected", false, "edges have no direction (the default for a file that declares none)")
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
	flags.StringVar(&columns.Source, "source-column", "", "`NAME` of the column where an edge starts, if it has no usual name")
	flags.StringVar(&columns.Target, "target-column", "", "`NAME` of the column where an edge ends, if it has no usual name")
	flags.StringVar(&columns.Group, "group-column", "", "`NAME` of the column or attribute with the group (default \"group\", or the only one that could be)")
	flags.StringVar(&columns.Weight, "weight", "", "`NAME` of the column or property with edge weights (default: unweighted)")
	dialect := &c.Files.Dialect
	flags.StringVar(&dialect.Encoding, "encoding", "", "`NAME` of the files' encoding, such as windows-1250 (default: detected)")
	flags.StringVar(&dialect.Separator, "separator", "", "`CHARACTER` between cells, tab or space (default: detected)")
	flags.StringVar(&dialect.Header, "header", "", "`WHETHER` a table's first row is a header: yes or no (default: detected)")
	flags.StringVar(&dialect.Comment, "comment", "", "`CHARACTERS` that start a comment line, or none (default: # and %)")
	flags.StringVar(&dialect.Decimal, "decimal", "", "decimal `MARK` of weights: point or comma (default: detected)")
}

func (c *cli) neo4jFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.Neo4j.URI, "neo4j-uri", "", "`URI` of Neo4j, such as neo4j://localhost:7687 (or NEO4J_URI)")
	flags.StringVar(&c.Neo4j.User, "neo4j-user", "", "`NAME` of the Neo4j user (or NEO4J_USERNAME; default \"neo4j\")")
	flags.StringVar(&c.passwordFile, "neo4j-password-file", "", "`FILE` with the Neo4j password (or set NEO4J_PASSWORD)")
	flags.StringVar(&c.Neo4j.Database, "neo4j-database", "", "`NAME` of the Neo4j database (default: the user's home database)")
}

func (c *cli) kafkaFlags(flags *pflag.FlagSet) {
	flags.StringSliceVar(&c.Kafka.Brokers, "kafka-brokers", nil, "`LIST` of Kafka brokers, each host:port (or KAFKA_BROKERS)")
	flags.BoolVar(&c.Kafka.TLS, "kafka-tls", false, "reach Kafka over TLS")
	flags.StringVar(&c.Kafka.CAFile, "kafka-ca", "", "PEM `FILE` with the certificate that Kafka's is signed by (default: the system's)")
	flags.StringVar(&c.Kafka.CertFile, "kafka-cert", "", "PEM `FILE` with a client certificate for Kafka")
	flags.StringVar(&c.Kafka.KeyFile, "kafka-key", "", "PEM `FILE` with its key")
	flags.StringVar(&c.Kafka.SASL, "kafka-sasl", "", "`MECHANISM`: plain, scram-sha-256 or scram-sha-512")
	flags.StringVar(&c.Kafka.User, "kafka-user", "", "`NAME` of the SASL user")
	flags.StringVar(&c.kafkaPasswordFile, "kafka-password-file", "", "`FILE` with the SASL password (or set KAFKA_PASSWORD)")
	flags.BoolVar(&c.CreateTopics, "create-topic", false, "create the topic that is written to, if it is missing")
	flags.IntVar(&c.Partitions, "partitions", 0, "a created topic has `N` partitions (default: the broker's choice)")
}

func (c *cli) formatFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.EventFormat, "event-format", "auto", "`FORMAT` of the events: auto, native, neo4j-cdc, neo4j-streams, cud or debezium")
	flags.StringVar(&c.Table, "table", "", "`NAME` of the only table whose Debezium rows are edges")
}

func (c *cli) restrictionFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.Neo4j.Schema.Blocks, "block-relationship", "", "never link two people who have a relationship of this `TYPE` in Neo4j")
	flags.StringVar(&c.Neo4j.Schema.OptOut, "opt-out-property", "", "leave out everyone who has the property of this `NAME` in Neo4j, unless it is false")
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
	if err != nil || n < 1 || n > 1<<24 {
		return errors.New("not a whole number of MiB from 1 to 16 million")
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

// givenOptions returns the flags that were set, for goals to take theirs from.
func givenOptions(flags *pflag.FlagSet) map[string]string {
	options := map[string]string{}
	flags.Visit(func(f *pflag.Flag) { options[f.Name] = f.Value.String() })
	return options
}
