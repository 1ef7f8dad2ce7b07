package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"
)

// secret reads a file if one is named, and otherwise returns what the environment had.
func secret(what, path, variable string) (string, error) {
	if path == "" {
		return variable, nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("reading %s: %w", what, err)
	}
	return strings.TrimRight(string(text), "\r\n"), nil
}

func (c *cli) checkRestrictions() error {
	if schema := c.Neo4j.Schema; schema.Blocks+schema.OptOut != "" && c.Neo4j.URI == "" {
		return usage("--block-relationship and --opt-out-property are read from Neo4j; with files, use --exclude")
	}
	return nil
}

// resolveNeo4j completes the settings from the variables that Neo4j's own tools
// read. NEO4J_URI counts only if wanted: a shell may have it for other reasons.
func (c *cli) resolveNeo4j(wanted bool) (err error) {
	if wanted {
		c.Neo4j.URI = cmp.Or(c.Neo4j.URI, os.Getenv("NEO4J_URI"))
	}
	c.Neo4j.User = cmp.Or(c.Neo4j.User, os.Getenv("NEO4J_USERNAME"))
	c.Neo4j.Password = cmp.Or(os.Getenv("FAIRSYNC_NEO4J_PASSWORD"), os.Getenv("NEO4J_PASSWORD"))
	c.Neo4j.Schema.Weight = c.Files.Columns.Weight
	if c.Neo4j.URI != "" {
		c.Neo4j.Password, err = secret("the Neo4j password", c.passwordFile, c.Neo4j.Password)
	}
	return err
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
func (c *cli) resolveKafka(required bool) (err error) {
	if brokers := os.Getenv("KAFKA_BROKERS"); len(c.Kafka.Brokers) == 0 && brokers != "" {
		c.Kafka.Brokers = strings.Split(brokers, ",")
	}
	if required && len(c.Kafka.Brokers) == 0 {
		return usage("name the cluster with --kafka-brokers or KAFKA_BROKERS")
	}
	if c.Partitions < 0 {
		return usage("--partitions must not be negative")
	}
	c.Kafka.Password, err = secret("the Kafka password", c.kafkaPasswordFile, cmp.Or(os.Getenv("FAIRSYNC_KAFKA_PASSWORD"), os.Getenv("KAFKA_PASSWORD")))
	return err
}
