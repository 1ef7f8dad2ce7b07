//go:build unix

package main

import (
	"encoding/json"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector/feed"
	"github.com/fairsync/fairsync/connector/kafka"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// A site is a small community in Neo4j under a label of its own, with topics, and perhaps an instance that runs on it.
type site struct {
	t                       testing.TB
	db                      *servicetest.Neo4j
	kafka                   *servicetest.Kafka
	dir, label, topic, feed string
	address, token          string
	*process
}

func freeAddress(t testing.TB) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	return listener.Addr().String()
}

func newSite(t testing.TB, label string) *site {
	s := &site{t: t, db: servicetest.OpenNeo4j(t), kafka: servicetest.OpenKafka(t), dir: t.TempDir(), label: label}
	s.topic, s.feed, s.address = s.kafka.Topic(1), s.kafka.Topic(1), freeAddress(t)
	s.write("goal.yaml", "goals: [{name: "+label+", goal: pagerank, group: minority, target: 1, budget: 5}]")
	start(t, s.dir, "generate", "--size", "60", "--links", "3", "--reciprocity", "0.3").succeed(t)
	start(t, s.dir, "import", "--edges", "edges.csv", "--nodes", "nodes.csv", "--label", label).succeed(t)
	return s
}

func (s *site) write(name, text string) {
	if err := os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

// cypher puts the site's label for :Person.
func (s *site) cypher(statement string, parameters ...any) [][]any {
	s.t.Helper()
	return s.db.Rows(strings.NewReplacer(":Person", ":"+s.label, "'Person'", "'"+s.label+"'").Replace(statement), parameters...)
}

func (s *site) send(values ...string) {
	client, err := kafka.Connect(s.t.Context(), kafka.Config{Brokers: s.kafka.Brokers}, servicetest.Quiet)
	var records []kafka.Record
	for _, value := range values {
		records = append(records, kafka.Record{Value: []byte(value)})
	}
	if err == nil {
		defer client.Close()
		err = client.Send(s.t.Context(), s.topic, records)
	}
	if err != nil {
		s.t.Fatal(err)
	}
}

// run returns once the goal has been published.
func (s *site) run(more ...string) {
	s.process = start(s.t, s.dir, append([]string{
		"run", "--label", s.label, "--feed-topic", s.feed, "--config", "goal.yaml", "--interval", "100ms", "--listen", s.address,
	}, more...)...)
	p := s.process
	s.t.Cleanup(func() {
		if _, _ = p.Process.Kill(), p.Wait(); s.t.Failed() {
			s.t.Log(p.log.String())
		}
	})
	s.await("the goal is published", func(r liveReport) bool { return len(r.Goals) > 0 && len(s.set()) > 0 })
}

func (s *site) stop() {
	_ = s.Process.Signal(syscall.SIGTERM)
	s.succeed(s.t)
}

type liveReport struct {
	Graph  struct{ Nodes, Edges int }
	Stream struct {
		Applied, Rejected, Skipped int
		MirrorLag                  *int `json:"mirror_lag"`
	}
	Goals []algos.Result
}

func (s *site) get(path string, into any) bool {
	request, _ := http.NewRequest(http.MethodGet, "http://"+s.address+path, nil)
	request.Header.Set("Authorization", "Bearer "+s.token)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return false
	}
	defer func() { _ = response.Body.Close() }()
	return response.StatusCode == http.StatusOK && json.NewDecoder(response.Body).Decode(into) == nil
}

func (s *site) await(what string, holds func(liveReport) bool) (r liveReport) {
	s.t.Helper()
	servicetest.Eventually(s.t, what, func() bool {
		r = liveReport{}
		return s.get("/v1/report", &r) && holds(r)
	})
	return r
}

func (s *site) now() liveReport { return s.await("it answers", func(liveReport) bool { return true }) }

// set lists the sources and targets in Neo4j.
func (s *site) set() [][]any {
	return s.cypher("MATCH (a:Person)-[r:RECOMMENDED]->(b) RETURN a.id, b.id ORDER BY r.rank")
}

func (s *site) lacks(what string, row []any) {
	s.t.Helper()
	servicetest.Eventually(s.t, what, func() bool {
		return !slices.ContainsFunc(s.set(), func(other []any) bool { return slices.Equal(row, other) })
	})
}

func (s *site) messages() (all []feed.Message) {
	for _, record := range s.kafka.Values(s.feed) {
		var m feed.Message
		if err := json.Unmarshal(record.Value, &m); err != nil {
			s.t.Fatal(err)
		}
		all = append(all, m)
	}
	return all
}

// verify returns the exit status and the output.
func (s *site) verify() (int, string) {
	p := start(s.t, s.dir, "verify", "--listen", s.address, "--format", "csv")
	_ = p.Wait()
	return p.ProcessState.ExitCode(), p.out.String() + p.log.String()
}
