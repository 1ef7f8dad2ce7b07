package betweenness

import (
	"encoding/json"
	"os"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// timeEvents returns the mean milliseconds of each kind of event.
func timeEvents(b *testing.B, g *graph.Graph, tracker *Tracker, events []graph.Event) map[graph.Op]float64 {
	spent, counts := map[graph.Op]float64{}, map[graph.Op]float64{}
	for _, e := range events {
		start := time.Now()
		tracker.Update(graphtest.Apply(b, g, e))
		spent[e.Op] += 1000 * time.Since(start).Seconds()
		counts[e.Op]++
	}
	for op := range spent {
		spent[op] /= counts[op]
	}
	return spent
}

func BenchmarkSampled(b *testing.B) {
	g := benchtest.Real(b, "github-musae", false)
	next, events := benchtest.Turnover(b, g, 1000), make([]graph.Event, 2000)
	tracker := track(b, &g.View, Options{})
	// The baseline searches every pair again, and has nothing to set up.
	resample := 1000 * benchtest.Fastest(5, func() {
		tracker.sampled.markAll()
		tracker.sampled.searchStale()
	}).Seconds()
	for b.Loop() {
		for i := range events {
			events[i] = next()
		}
		spent := timeEvents(b, g, tracker, events)
		b.ReportMetric(resample, "ms/resample")
		b.ReportMetric(resample/spent[graph.Add], "insertions/resample")
		b.ReportMetric(resample/spent[graph.Remove], "deletions/resample")
	}
}

// This is fairsync's side of scripts/bench/betweenness.py, which names the graph and the edges.
// They are taken out, and then inserted and deleted one at a time.
func BenchmarkAgainstPeers(b *testing.B) {
	var edges [][2]string
	if json.Unmarshal([]byte(os.Getenv("PEER_EDGES")), &edges) != nil {
		b.Skip("run make bench")
	}
	g := benchtest.Real(b, os.Getenv("PEER_GRAPH"), false)
	pairs, _ := strconv.Atoi(os.Getenv("PEER_PAIRS"))
	events := func(op graph.Op) (all []graph.Event) {
		for _, edge := range edges {
			all = append(all, graph.Event{Op: op, Source: edge[0], Target: edge[1]})
		}
		return all
	}
	graphtest.Apply(b, g, events(graph.Remove)...)
	for b.Loop() {
		var tracker *Tracker
		before := benchtest.HeapBytes()
		b.ReportMetric(1000*benchtest.Fastest(3, func() { tracker = track(b, &g.View, Options{Pairs: pairs}) }).Seconds(), "build-ms")
		if tracker.exact != nil {
			tracker.exact.rebuild(true)
		}
		b.ReportMetric(timeEvents(b, g, tracker, events(graph.Add))[graph.Add], "insert-ms")
		b.ReportMetric(timeEvents(b, g, tracker, events(graph.Remove))[graph.Remove], "delete-ms")
		b.ReportMetric((benchtest.HeapBytes()-before)/1e6, "MB")
		runtime.KeepAlive(tracker)
	}
}
