//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/fairsync/fairsync/connector/feed"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/servicetest"
)

func TestOneRunPublishesEveryGoal(t *testing.T) {
	db, kafka, dir, label := servicetest.OpenNeo4j(t), servicetest.OpenKafka(t), t.TempDir(), servicetest.Name()
	config, topic := "goals:\n", kafka.Topic(1)
	for _, kind := range goals.Kinds() {
		config += fmt.Sprintf("  - {name: %s%s, goal: %s}\n", label, kind, kind)
	}
	if err := os.WriteFile(filepath.Join(dir, "goals.yaml"), []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	start(t, dir, "generate", "--size", "40", "--links", "2").succeed(t)
	start(t, dir, "import", "--edges", "edges.csv", "--nodes", "nodes.csv", "--label", label).succeed(t)
	for _, budget := range []int{3, 2} { // the second run must replace the first
		start(t, dir, "run", "--once", "--label", label, "--undirected", "--feed-topic", topic, "--config", "goals.yaml", "--target", "1", "--budget", fmt.Sprint(budget)).succeed(t)
		var onFeed, stored []string
		for _, record := range kafka.Values(topic) {
			var m feed.Message
			if err := json.Unmarshal(record.Value, &m); err != nil {
				t.Fatal(err)
			}
			entry := fmt.Sprint([]any{m.Goal, m.Source, m.Target})
			if onFeed = slices.DeleteFunc(onFeed, func(old string) bool { return old == entry }); m.Type == feed.Recommended {
				onFeed = append(onFeed, entry)
			}
		}
		for _, row := range db.Rows("MATCH (a:" + label + ")-[r:RECOMMENDED]->(b) RETURN r.goal AS goal, a.id AS source, b.id AS target UNION ALL " +
			"MATCH (g:FairsyncGoal)-[:SEEDS]->(a:" + label + ") RETURN g.name AS goal, a.id AS source, '' AS target") {
			stored = append(stored, fmt.Sprint(row))
		}
		slices.Sort(onFeed)
		if slices.Sort(stored); len(stored) != 5*budget || !slices.Equal(stored, onFeed) {
			t.Fatalf("Neo4j has %v, and the feed %v", stored, onFeed)
		}
	}
}
