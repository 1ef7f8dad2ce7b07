//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/fairsync/fairsync/connector/feed"
	"github.com/fairsync/fairsync/internal/servicetest"
)

func (s *site) change(operation string, transaction int, source, target string) string {
	end := func(id string) string {
		return fmt.Sprintf(`{"labels":[%[1]q],"keys":{%[1]q:[{"id":%q}]}}`, s.label, id)
	}
	return fmt.Sprintf(`{"txId":%d,"seq":0,"event":{"eventType":"r","operation":%q,"type":"FOLLOWS","elementId":"5:x:%[1]d","start":%[3]s,"end":%[4]s}}`,
		transaction, operation, end(source), end(target))
}

const (
	addTwin    = "MATCH (a:Person {id: '0'}), (b:Person {id: '59'}) CREATE (a)-[:FOLLOWS]->(b)"
	deleteTwin = "MATCH (:Person {id: '0'})-[r:FOLLOWS]->(:Person {id: '59'}) WITH r LIMIT 1 DELETE r"
)

func TestNeo4jAsTheTruth(t *testing.T) {
	t.Parallel()
	s := newSite(t, servicetest.Name())
	s.cypher(addTwin)
	s.cypher(addTwin)
	s.send(s.change("c", 1, "before", "the start"))
	s.run("--truth", "neo4j", "--kafka-topic", s.topic, "--reconcile-interval", "1h", "--metrics", "pagerank,betweenness")
	first := s.now()
	for i, edges := range []int{first.Graph.Edges, first.Graph.Edges - 1} { // only the last parallel relationship takes the edge with it
		s.cypher(deleteTwin)
		s.send(s.change("d", 2+i, "0", "59"))
		if r := s.await("the delete is applied", func(r liveReport) bool { return r.Stream.Applied == 1+i }); r.Graph.Edges != edges || r.Graph.Nodes != 60 {
			t.Fatalf("after delete %d: %+v", i+1, r.Graph)
		}
	}
	if status, out := s.verify(); status != 0 {
		t.Fatal(out)
	}
	s.cypher(addTwin)
	if status, out := s.verify(); status != 1 || !strings.Contains(out, "edges only in Neo4j,1") {
		t.Fatal(status, out)
	}

	// Retention overtakes it while it is stalled, so it goes back to the database.
	_ = s.Process.Signal(syscall.SIGSTOP)
	s.send("{}")
	s.send("{}", "{}")
	s.kafka.DeleteBefore(s.topic, 6)
	_ = s.Process.Signal(syscall.SIGCONT)
	s.await("it has loaded again", func(r liveReport) bool { return r.Graph.Edges == first.Graph.Edges })
}

func TestWithoutAStreamItFollowsTheDatabaseAndItsRules(t *testing.T) {
	t.Parallel()
	s := newSite(t, servicetest.Name())
	s.run("--block-relationship", "BLOCKS", "--opt-out-property", "quiet", "--metrics", "pagerank")
	set := s.set()
	s.cypher("MATCH (a:Person {id: $0}), (b:Person {id: $1}) CREATE (b)-[:BLOCKS]->(a)", set[0]...)
	s.lacks("a block is honoured", set[0])
	s.cypher("MATCH (b:Person {id: $1}) SET b.quiet = true", set[4]...)
	s.lacks("an opt-out is honoured", set[4])
	s.cypher("CREATE (:Person {id: 'new', group: 'minority'})")
	s.await("the newcomer is found", func(r liveReport) bool { return r.Graph.Nodes == 61 })

	s.stop()
	s.run("--block-relationship", "BLOCKS", "--opt-out-property", "quiet", "--metrics", "pagerank")
	s.stop()
	sent := len(s.messages())
	s.run("--block-relationship", "BLOCKS", "--opt-out-property", "quiet", "--metrics", "pagerank")
	time.Sleep(500 * time.Millisecond)
	if s.stop(); len(s.messages()) != sent {
		t.Errorf("an unchanged graph sent %v", s.messages()[sent:])
	}
}

func TestMirrorDeadLettersAndPersonalLists(t *testing.T) {
	t.Parallel()
	s := newSite(t, servicetest.Name())
	letters := s.kafka.Topic(1)
	flags := []string{
		"--mirror", "--kafka-topic", s.topic, "--dead-letter-topic", letters, "--dead-letter-file", "dead.jsonl", "--metrics", "pagerank",
		"--personal-feed", "--personal-delay", "300ms", "--personal-limit", "2",
	}
	s.run(flags...)
	dismissed := s.set()[0]
	s.send(`{"op":"add","source":"new","target":"1","version":2}`, `{"op":"add","source":"new","target":"2"}`, `{"op":"node","group":"secret"}`,
		fmt.Sprintf(`{"op":"dismiss","source":%q,"target":%q}`, dismissed...), `{"op":"node","id":"new","group":"minority"}`)
	s.lacks("the dismissal is honoured", dismissed)
	var personal []feed.Message
	servicetest.Eventually(t, "the newcomer has a list", func() bool {
		personal = slices.DeleteFunc(s.messages(), func(m feed.Message) bool { return !m.Personal })
		return len(personal) > 0
	})
	if len(personal) != 2 || personal[0].Source != "new" || personal[0].Reason == "" {
		t.Errorf("two changes gave %+v", personal)
	}
	s.await("it is mirrored", func(liveReport) bool {
		return len(s.cypher("MATCH (:Person {id: 'new', group: 'minority'})-[r:FOLLOWS]->() RETURN r")) == 2
	})
	file, _ := os.ReadFile(filepath.Join(s.dir, "dead.jsonl"))
	if sent := s.kafka.Values(letters); len(sent) != 1 || string(sent[0].Value)+"\n" != string(file) || !strings.Contains(string(file), `/0 offset 2","reason":"id is missing`) {
		t.Errorf("the dead letters are %v and %s", sent, file)
	}

	// After a crash, the database alone knows the position, the versions and the dismissal.
	_, _ = s.Process.Kill(), s.Wait()
	s.send(`{"op":"remove","source":"new","target":"1","version":1}`, `{"op":"remove","source":"new","target":"2"}`)
	s.run(flags...)
	r := s.await("the rest is mirrored", func(r liveReport) bool { return r.Stream.MirrorLag != nil && *r.Stream.MirrorLag == 0 })
	s.lacks("the dismissal still holds", dismissed)
	if status, out := s.verify(); status != 0 || r.Stream.Applied != 5 || fmt.Sprint(s.cypher("MATCH (:Person {id: 'new'})-[:FOLLOWS]->(b) RETURN b.id")) != "[[1]]" {
		t.Errorf("got %+v and %s", r.Stream, out)
	}
}
