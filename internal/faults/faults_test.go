//go:build faults

package faults

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/feed"
	"github.com/fairsync/fairsync/connector/kafka"
	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/state"
)

var (
	seed   = flag.Uint64("seed", 1, "fixes the events, and the order and spacing of the faults")
	events = flag.Int("events", 1_000_000, "how many events to send")
	kills  = flag.Int("kills", 50, "how many times to kill an instance")
	soak   = flag.Duration("soak", 20*time.Minute, "how long TestSoak churns")
)

var goalNames = []string{"pagerank", "bridge"}

func (w *world) member(name string, port int, more ...string) *instance {
	return w.instance(name, port, append([]string{
		"--neo4j-uri", "bolt://" + neo4jProxy, "--mirror", "--cluster", "faults", "--feed-topic", w.feed, "--goal", strings.Join(goalNames, ","),
		"--walk", "pagerank", "--budget", "5", "--interval", "2s", "--metrics", "pagerank",
	}, more...)...)
}

func TestFaults(t *testing.T) {
	w := newWorld(t, max(*events/100, 500))
	all := []*instance{w.member("one", 28641), w.member("two", 28642), w.instance("alone", 28643,
		"--edges", "edges.csv", "--nodes", "nodes.csv", "--directed", "--state", "state", "--save-interval", "1s", "--metrics", "pagerank",
		"--feed-topic", w.kafka.Topic(1), "--dead-letter-file", "dead.jsonl")}
	random := rand.New(rand.NewPCG(*seed, 1))
	faults := w.faults(all, random)
	var sending sync.WaitGroup
	for _, fault := range faults { // each strikes while its part of the events is on its way
		sending.Wait()
		sending.Go(func() {
			for left := *events / len(faults); left > 0; left -= 500 {
				w.send(t.Context(), min(left, 500))
				time.Sleep(50 * time.Millisecond)
			}
		})
		time.Sleep(time.Duration(500+random.IntN(6000)) * time.Millisecond)
		fault()
		for _, i := range all {
			i.revive()
		}
	}
	sending.Wait()
	w.send(t.Context(), *events%len(faults))
	w.settle(all...)
	survivor := w.failOver(all[0], all[1])
	w.settle(survivor, all[2])
	w.compare(survivor, all[2])
}

func (w *world) faults(all []*instance, random *rand.Rand) (faults []func()) {
	for range *kills {
		faults = append(faults, all[random.IntN(len(all))].kill)
	}
	for i, server := range []string{"neo4j", "kafka"} {
		proxy := w.proxies[i]
		crash := func() { _, _ = w.services("crash", server), w.services("up") }
		cut := func() {
			proxy.Stop()
			time.Sleep(time.Second)
			w.must(proxy.Start())
		}
		stall := func() { // what was held back arrives in the end
			_, err := proxy.Toxics.AddToxicJson(strings.NewReader(fmt.Sprintf(`{"name":"stall","type":"latency","stream":%q,"attributes":{"latency":600000}}`, []string{"upstream", "downstream"}[random.IntN(2)])))
			w.must(err)
			time.Sleep(time.Duration(3+random.IntN(min(*kills/2, 20))) * time.Second)
			w.must(proxy.Toxics.RemoveToxic(context.Background(), "stall"))
		}
		faults = append(append(faults, slices.Repeat([]func(){crash}, 1+*kills/40)...), slices.Repeat([]func(){cut, stall}, 1+*kills/20)...)
	}
	random.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	return faults
}

func (w *world) records() int64 {
	stream, err := w.client.Stream(w.t.Context(), []string{w.topic}, native.Decode)
	w.must(err)
	end, err := stream.End(w.t.Context())
	w.must(err)
	return connector.Position{}.Behind(end)
}

// reached reports whether the mirror and every goal have a position with so many records.
func (w *world) reached(records int64) bool {
	rows := w.db.Rows(`MATCH (g:FairsyncGoal) MATCH (r:FairsyncRun {id: g.run}) RETURN '{"position":' + r.position + '}' AS at UNION ALL MATCH (m:FairsyncMirror) RETURN m.checkpoint AS at`)
	return len(rows) == 1+len(goalNames) && !slices.ContainsFunc(rows, func(row []any) bool {
		var at struct{ Position connector.Position }
		text, _ := row[0].(string)
		return json.Unmarshal([]byte(text), &at) != nil || connector.Position{}.Behind(at.Position) != records
	})
}

// settle sends one event that changes the graph, so that every goal is run at the very end.
func (w *world) settle(instances ...*instance) time.Duration {
	began := time.Now()
	applied := func(records int64) bool {
		return !slices.ContainsFunc(instances, func(i *instance) bool { i.revive(); return i.taken() != records })
	}
	w.await("the instances have the rest", func() bool { return applied(w.records()) })
	w.made++
	w.must(w.client.Send(w.t.Context(), w.topic, []kafka.Record{w.edgeRecord("add", w.link())}))
	w.await("all is applied and published", func() bool { return applied(w.records()) && w.reached(w.records()) })
	return time.Since(began).Round(100 * time.Millisecond)
}

// failOver stalls one member until the other has its work, lets it wake, and then kills the other for good.
func (w *world) failOver(stalled, killed *instance) (survivor *instance) {
	shared := func() bool {
		return !slices.ContainsFunc([]*instance{stalled, killed}, func(i *instance) bool {
			log := i.log()
			log = log[max(strings.LastIndex(log, "caught up"), 0):]
			return strings.Count(log, "took a role") == strings.Count(log, "gave up a role")
		})
	}
	w.await("both have roles", shared)
	w.send(w.t.Context(), 200) // so that it stalls with work in hand
	w.must(stalled.cmd.Process.Signal(syscall.SIGSTOP))
	w.t.Log("after a stall, the other instance had done all the work in", w.settle(killed))
	w.must(stalled.cmd.Process.Signal(syscall.SIGCONT))
	time.Sleep(3 * time.Second)
	if !w.reached(w.records()) {
		w.t.Error("the stalled instance has overwritten a newer result")
	}
	w.await("both have roles again", shared)
	killed.kill()
	w.t.Log("after a kill, the other instance had done all the work in", w.settle(stalled))
	return stalled
}

func (w *world) compare(member, alone *instance) {
	t, want, stored := w.t, w.graph().Snapshot(), graph.NewBuilder(graph.Kind{Directed: true})
	for _, row := range w.db.Rows("MATCH (n:Person) RETURN n.id, coalesce(n.group, ''), [(n)-[:FOLLOWS]->(m) | m.id]") {
		w.must(stored.Node(row[0].(string), row[1].(string)))
		for _, target := range row[2].([]any) {
			w.must(stored.Edge(row[0].(string), target.(string), 1))
		}
	}
	inNeo4j := stored.Graph()
	graphtest.RequireSame(t, &inNeo4j.View, want)
	var mirrored struct{ Counts counts }
	w.must(json.Unmarshal([]byte(w.db.Rows("MATCH (m:FairsyncMirror) RETURN m.checkpoint")[0][0].(string)), &mirrored))
	if mirrored.Counts.total() != w.records() || inNeo4j.Dropped().Parallel > 0 || len(w.db.Rows("MATCH (d:FairsyncDismissal) RETURN d")) != len(w.dismissed) {
		t.Errorf("the mirror took %+v of %d records, with %+v, or lost a dismissal", mirrored.Counts, w.records(), inNeo4j.Dropped())
	}
	w.command(w.path("fairsync"), "verify", "--listen", member.address)
	w.compareSets(want)

	w.must(alone.cmd.Process.Signal(syscall.SIGTERM))
	<-alone.ended
	dir, err := state.Open(w.path("state"))
	w.must(err)
	saved, err := dir.Load()
	w.must(err)
	graphtest.RequireSame(t, saved.Graph, want)
	text, _ := os.ReadFile(w.path("dead.jsonl"))
	if letters := slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`number\\":\d+`).FindAllString(string(text), -1)))); len(letters) != w.malformed {
		t.Errorf("%d dead letters for %d malformed events", len(letters), w.malformed)
	}
	t.Logf("%d events in %d records, of which %d were stale; %d nodes and %d edges agree", w.made, w.records(), mirrored.Counts.Stale, want.Nodes(), want.Edges())

	member.kill()
	w.command(w.path("fairsync"), "clean", "--yes")
	if left := w.db.Rows("MATCH (n) WHERE NOT n:Person RETURN n LIMIT 3"); len(left)+len(w.db.Rows("SHOW INDEXES YIELD name WHERE name STARTS WITH 'fairsync' RETURN name")) > 0 {
		t.Errorf("cleaning left %v, or an index", left)
	}
}

// compareSets replays the feed, and measures each set on the model's graph.
func (w *world) compareSets(g *graph.View) {
	open := map[[3]string]feed.Message{}
	w.await("the feed and Neo4j agree", func() bool {
		clear(open)
		for _, record := range w.kafka.Values(w.feed) {
			var m feed.Message
			w.must(json.Unmarshal(record.Value, &m))
			if open[[3]string{m.Goal, m.Source, m.Target}] = m; m.Type != feed.Recommended {
				delete(open, [3]string{m.Goal, m.Source, m.Target})
			}
		}
		rows := w.db.Rows("MATCH (a)-[r:RECOMMENDED]->(b) RETURN r.goal, a.id, b.id, r.rank, r.gain, r.run")
		return len(rows) == 5*len(goalNames) && len(open) == len(rows) && !slices.ContainsFunc(rows, func(row []any) bool {
			m := open[[3]string{row[0].(string), row[1].(string), row[2].(string)}]
			return !slices.Equal(row[3:], []any{int64(m.Rank), m.Gain, m.Run}) || w.dismissed[pair{m.Source, m.Target}]
		})
	})
	for _, name := range goalNames {
		var edits []algos.Recommendation
		for m := range maps.Values(open) {
			if m.Goal == name {
				edits = append(edits, m.Recommendation)
			}
		}
		goal, _ := goals.New(name, name, map[string]string{"walk": "pagerank"}, nil)
		effect, err := goal.WhatIf(w.t.Context(), algos.Input{Graph: g}, "", edits)
		w.must(err)
		run := w.db.Rows("MATCH (g:FairsyncGoal {name: $0}) MATCH (r:FairsyncRun {id: g.run}) RETURN r.before, r.after", name)[0]
		graphtest.Near(w.t, name+" before", run[0].(float64), effect.Before, 1e-6*effect.Before)
		graphtest.Near(w.t, name+" after", run[1].(float64), effect.After, 1e-6*effect.After)
	}
}

// One instance mirrors, publishes, reconciles, writes scores and answers requests, on a graph of steady size.
func TestSoak(t *testing.T) {
	w := newWorld(t, 10_000)
	i := w.member("soak", 28641, "--metrics", "pagerank,forest,betweenness,access,bridge", "--interval", "10s", "--version-horizon", "20000",
		"--reconcile-interval", "30s", "--write-scores", "--personal-feed", "--personal-rate", "10")
	var peaks [10]float64
	for began := time.Now(); time.Since(began) < *soak && i.alive(); time.Sleep(500 * time.Millisecond) {
		tenth := min(10*time.Since(began) / *soak, 9)
		w.send(t.Context(), 1000)
		if match := regexp.MustCompile(`\nprocess_resident_memory_bytes (.+)`).FindSubmatch(i.get("/metrics")); match != nil {
			bytes, _ := strconv.ParseFloat(string(match[1]), 64)
			peaks[tenth] = max(peaks[tenth], bytes/1e6)
		}
	}
	t.Logf("%d events; the peak resident MB in each tenth of the time: %.0f", w.made, peaks)
	if !i.alive() || slices.Max(peaks[6:]) > 1.15*slices.Max(peaks[:6]) {
		t.Error("memory is not flat")
	}
}
