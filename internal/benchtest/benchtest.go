// Package benchtest gives benchmarks real graphs, and events for them.
package benchtest

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/fairsync/fairsync/connector/files"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// Real loads a graph from ../shared/data beside the repository, or skips without it.
func Real(t testing.TB, name string, directed bool) *graph.Graph {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	folder := filepath.Join(filepath.Dir(here), "../../../shared/data/graphs", name)
	source := files.Graph{Edges: filepath.Join(folder, "edges.csv"), Nodes: filepath.Join(folder, "nodes.csv"), Directed: directed}
	if _, err := os.Stat(source.Edges); err != nil {
		t.Skipf("the graph %s is not in ../shared/data", name)
	}
	if _, err := os.Stat(source.Nodes); err != nil {
		source.Nodes = ""
	}
	g, err := source.Load(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// Turnover takes some random edges out of g. It returns an endless series of
// events in which those return and others leave, by turns.
func Turnover(t testing.TB, g *graph.Graph, absent int) (next func() graph.Event) {
	t.Helper()
	edges := slices.Collect(g.AllEdges())
	graphtest.Rand(1).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	event := func(op graph.Op, i int) graph.Event {
		return graph.Event{Op: op, Source: g.ID(edges[i%len(edges)].Source), Target: g.ID(edges[i%len(edges)].Target)}
	}
	for i := range absent {
		graphtest.Apply(t, g, event(graph.Remove, i))
	}
	step := -1
	return func() graph.Event {
		if step++; step%2 == 0 {
			return event(graph.Add, step/2)
		}
		return event(graph.Remove, step/2+absent)
	}
}

// HeapBytes returns what is live.
func HeapBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// PeakMB returns the most memory that a process has had resident. Only Linux tells.
func PeakMB(t testing.TB, pid int) float64 {
	t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		t.Skip(err)
	}
	peak, _ := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	return peak * 1024 / 1e6
}

// Delays reports the mean, the median and the 99th percentile of some times, as NAME-ms, NAME-p50-ms and NAME-p99-ms.
func Delays(b *testing.B, name string, times []time.Duration) {
	var sum time.Duration
	for _, t := range times {
		sum += t
	}
	slices.Sort(times)
	b.ReportMetric(1000*sum.Seconds()/float64(len(times)), name+"-ms")
	b.ReportMetric(1000*times[len(times)/2].Seconds(), name+"-p50-ms")
	b.ReportMetric(1000*times[len(times)*99/100].Seconds(), name+"-p99-ms")
}

// Fastest returns the least time of some calls.
func Fastest(calls int, call func()) time.Duration {
	least := time.Duration(math.MaxInt64)
	for range calls {
		start := time.Now()
		call()
		least = min(least, time.Since(start))
	}
	return least
}
