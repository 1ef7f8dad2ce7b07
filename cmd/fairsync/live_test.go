//go:build unix

package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"syscall"
	"testing"

	"github.com/fairsync/fairsync/connector/feed"
	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// deployment is fairsync as an operator runs it, with a twin of its graph.
type deployment struct {
	t                       testing.TB
	neo4j                   *servicetest.Neo4j
	kafka                   *servicetest.Kafka
	dir, label, topic, feed string
	twin                    *graph.Graph
	sent                    int64
}

type process struct {
	*exec.Cmd
	out, log bytes.Buffer
}

func start(t testing.TB, dir string, arguments ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.CommandContext(t.Context(), "fairsync", arguments...)}
	p.Dir, p.Stdout, p.Stderr = dir, &p.out, &p.log
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *process) succeed(t testing.TB) {
	t.Helper()
	if err := p.Wait(); err != nil {
		t.Fatalf("%v: %v\n%s", p.Args, err, &p.log)
	}
}

func (d *deployment) replay(events ...graph.Event) {
	var lines []byte
	for _, e := range events {
		lines = append(append(lines, native.Encode(e)...), '\n')
	}
	if err := os.WriteFile(filepath.Join(d.dir, "more.jsonl"), lines, 0o600); err != nil {
		d.t.Fatal(err)
	}
	start(d.t, d.dir, "replay", "--events", "more.jsonl", "--kafka-topic", d.topic).succeed(d.t)
	graphtest.Apply(d.t, d.twin, events...)
	d.sent += int64(len(events))
}

func (d *deployment) run(more ...string) *process {
	return start(d.t, d.dir, append([]string{
		"run", "--label", d.label, "--kafka-topic", d.topic, "--feed-topic", d.feed, "--config", "goal.yaml",
		"--interval", "100ms", "--node-scores", "scores.csv", "--format", "json", "--listen", "off",
	}, more...)...)
}

// published waits until Neo4j has a run that reflects all that was sent, and the
// feed has the same recommendations. It returns them, and the feed.
func (d *deployment) published() (set []feed.Message, all []feed.Message) {
	servicetest.Eventually(d.t, "Neo4j and the feed have the latest run", func() bool {
		runs := d.neo4j.Rows("MATCH (g:FairsyncGoal {name: $0}) MATCH (r:FairsyncRun {id: g.run}) RETURN r.id, r.position", d.label)
		var position map[string]int64
		if len(runs) == 0 || json.Unmarshal([]byte(runs[0][1].(string)), &position) != nil ||
			position[d.topic+"/0"]+position[d.topic+"/1"]+position[d.topic+"/2"] != d.sent {
			return false
		}
		set, all = nil, nil
		for _, record := range d.kafka.Values(d.feed) {
			var m feed.Message
			if err := json.Unmarshal(record.Value, &m); err != nil || string(record.Key) != m.Source {
				d.t.Fatalf("the feed has %s under %q", record.Value, record.Key)
			}
			set = slices.DeleteFunc(set, func(old feed.Message) bool { return old.Source == m.Source && old.Target == m.Target })
			if all = append(all, m); m.Type == feed.Recommended {
				set = append(set, m)
			}
		}
		var onFeed [][]any
		for _, m := range set {
			onFeed = append(onFeed, []any{m.Rank, m.Source, m.Target, m.Replaces, m.Gain, m.Run})
		}
		stored := d.neo4j.Rows("MATCH (a:" + d.label + ")-[r:RECOMMENDED]->(b) RETURN r.rank, a.id, b.id, r.replaces, r.gain, r.run ORDER BY r.rank")
		return len(set) == 5 && fmt.Sprint(stored) == fmt.Sprint(onFeed)
	})
	return set, all
}

// stop ends a run with a signal, and compares what it maintained with a fresh solve.
func (d *deployment) stop(p *process, signal os.Signal) {
	_ = p.Process.Signal(signal)
	p.succeed(d.t)
	var report struct {
		Graph    struct{ Nodes, Edges int }
		PageRank struct{ Error float64 }
		Stream   struct{ Applied int64 }
	}
	if err := json.Unmarshal(p.out.Bytes(), &report); err != nil {
		d.t.Fatal(err)
	}
	text, _ := os.ReadFile(filepath.Join(d.dir, "scores.csv"))
	rows, _ := csv.NewReader(bytes.NewReader(text)).ReadAll()
	fresh, _ := stationary.New(&d.twin.View, stationary.Options{Tolerance: 1e-11})
	rank, distance := fresh.Snapshot().Rank.Values, 0.0
	for _, row := range rows[1:] {
		u, _ := d.twin.Find(row[0])
		score, _ := strconv.ParseFloat(row[slices.Index(rows[0], "pagerank")], 64)
		distance += math.Abs(score - rank[u])
	}
	if report.Graph.Nodes != d.twin.Nodes() || report.Graph.Edges != d.twin.Edges() || len(rows) != d.twin.Nodes()+1 ||
		report.Stream.Applied != d.sent || distance > report.PageRank.Error || report.PageRank.Error > 1e-4 {
		d.t.Fatalf("got %+v at a distance of %v; want %d nodes, %d edges and %d events", report, distance, d.twin.Nodes(), d.twin.Edges(), d.sent)
	}
}

func TestTheLiveLoop(t *testing.T) {
	d := &deployment{t: t, neo4j: servicetest.OpenNeo4j(t), kafka: servicetest.OpenKafka(t), dir: t.TempDir(), label: servicetest.Name()}
	community := generate.New(generate.Default(400))
	d.topic, d.feed, d.twin = d.kafka.Topic(3), d.kafka.Topic(1), community.Graph(true)
	// Newcomers are left out: Neo4j would lack them, and so differ from the feed.
	ordinary := func(count int) []graph.Event {
		return slices.DeleteFunc(slices.Collect(community.Events(count)), func(e graph.Event) bool {
			_, source := d.twin.Find(e.Source)
			_, target := d.twin.Find(e.Target)
			return !source || !target
		})
	}
	goal := "goals: [{name: " + d.label + ", goal: pagerank, group: minority, target: 1, budget: 5}]"
	if err := os.WriteFile(filepath.Join(d.dir, "goal.yaml"), []byte(goal), 0o600); err != nil {
		t.Fatal(err)
	}
	start(t, d.dir, "generate", "--size", "400").succeed(t)
	start(t, d.dir, "import", "--edges", "edges.csv", "--nodes", "nodes.csv", "--label", d.label).succeed(t)

	d.replay(ordinary(500)...)
	p := d.run("--state", "state")
	first, _ := d.published()

	top := first[0]
	d.replay(append(ordinary(300), graph.Event{Op: graph.Remove, Source: top.Source, Target: top.Replaces},
		graph.Event{Op: graph.Add, Source: top.Source, Target: top.Target})...)
	second, all := d.published()
	if second[0].Recommendation == top.Recommendation || !slices.ContainsFunc(all, func(m feed.Message) bool {
		return m.Type == feed.Accepted && m.Source == top.Source && m.Target == top.Target
	}) {
		t.Fatalf("accepting %+v had no effect: %+v", top, second)
	}

	// Events that come while it is dead, or after its last save, are not lost.
	_ = p.Process.Kill()
	_ = p.Wait()
	d.replay(ordinary(300)...)
	p = d.run("--state", "state")
	d.published()
	if d.stop(p, syscall.SIGTERM); !bytes.Contains(p.log.Bytes(), []byte("resuming")) {
		t.Errorf("it did not resume:\n%s", &p.log)
	}

	// Nor are they without saved state, when it loads and replays from the earliest.
	d.replay(ordinary(100)...)
	p = d.run()
	d.published()
	d.stop(p, os.Interrupt)
}
