//go:build linux

package main

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// timeRequest posts the body if there is one.
func timeRequest(b *testing.B, url string, body []byte) time.Duration {
	request, _ := http.NewRequest(map[bool]string{true: http.MethodGet, false: http.MethodPost}[body == nil], url, bytes.NewReader(body))
	start := time.Now()
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	if answer, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusOK {
		b.Fatalf("%s: %s", url, answer)
	}
	return time.Since(start)
}

// One client asks the real binary about 300 times a second, for a minute in which it follows 10,000 events a second.
// The oldest nodes are the hubs. The client, the producer and the broker share the cores.
func BenchmarkLatency(b *testing.B) {
	for _, metrics := range []string{"pagerank", "pagerank,forest,betweenness,access,bridge"} {
		b.Run(strconv.Itoa(1+strings.Count(metrics, ","))+"-metrics", func(b *testing.B) {
			community, s, r := generate.New(generate.Default(benchNodes)), &site{t: b, dir: b.TempDir(), address: freeAddress(b)}, graphtest.Rand(1)
			if _, err := community.Write(b.Context(), s.dir, 0, false); err != nil {
				b.Fatal(err)
			}
			t := newTraffic(b, community, 60*10_000)
			s.process = start(b, s.dir, "run", "--edges", "edges.csv", "--nodes", "nodes.csv", "--metrics", metrics, "--target", "1", "--group", "minority",
				"--listen", s.address, "--kafka-topic", t.topic, "--feed-topic", servicetest.OpenKafka(b).Topic(1))
			defer s.stop()
			servicetest.Eventually(b, "it answers", func() bool { return s.get("/v1/nodes/1/recommendations", new(any)) })
			sent, times := make(chan struct{}), map[string][]time.Duration{}
			go func() {
				defer close(sent)
				t.send(b, 10_000, func() {})
			}()
			for running := true; running; {
				candidates := make([]map[string]any, 200)
				for i := range candidates {
					candidates[i] = map[string]any{"id": strconv.Itoa(r.IntN(benchNodes)), "score": r.Float64()}
				}
				body, _ := json.Marshal(map[string]any{"source": strconv.Itoa(r.IntN(benchNodes)), "candidates": candidates})
				times["rerank"] = append(times["rerank"], timeRequest(b, "http://"+s.address+"/v1/rerank", body))
				for name, among := range map[string]int{"person": benchNodes, "hub": 100} {
					times[name] = append(times[name], timeRequest(b, "http://"+s.address+"/v1/nodes/"+strconv.Itoa(r.IntN(among))+"/recommendations", nil))
				}
				select {
				case <-sent:
					running = false
				case <-time.After(8 * time.Millisecond):
				}
			}
			quarter := len(times["person"]) / 4
			benchtest.Delays(b, "first-quarter", times["person"][:quarter])
			benchtest.Delays(b, "last-quarter", times["person"][3*quarter:])
			for name, all := range times {
				benchtest.Delays(b, name, all)
			}
		})
	}
}
