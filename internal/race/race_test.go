package race

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/algos/access"
	"github.com/fairsync/fairsync/algos/seeds"
	"github.com/fairsync/fairsync/connector/files"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/betweenness"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/memory"
)

// load returns a graph whose nodes are their own ids.
func load(b *testing.B) *graph.Graph {
	folder := os.Getenv("RACE_GRAPH")
	if folder == "" {
		b.Skip("run make bench")
	}
	debug.SetGCPercent(memory.GCPercent)
	g, err := files.Graph{Edges: filepath.Join(folder, "edges.txt"), Nodes: filepath.Join(folder, "nodes.csv")}.Load(b.Context())
	check(b, err)
	return g
}

func check(b *testing.B, err error) {
	if b.Helper(); err != nil {
		b.Fatal(err)
	}
}

func setting() float64 {
	x, _ := strconv.ParseFloat(os.Getenv("RACE_SETTING"), 64)
	return x
}

func truth(b *testing.B) []float64 {
	raw, err := os.ReadFile(os.Getenv("RACE_TRUTH"))
	check(b, err)
	values := make([]float64, len(raw)/8)
	check(b, binary.Read(bytes.NewReader(raw), binary.LittleEndian, values))
	return values
}

func answer(b *testing.B, values []float64) {
	raw, err := binary.Append(nil, binary.LittleEndian, values)
	check(b, err)
	check(b, os.WriteFile(os.Getenv("RACE_ANSWER"), raw, 0o600))
}

// clock reports the least of three times, or one if it is long, as the peers' clock does.
func clock(b *testing.B, call func()) {
	least := benchtest.Fastest(1, call)
	if least < 2*time.Second {
		least = min(least, benchtest.Fastest(2, call))
	}
	b.ReportMetric(1000*least.Seconds(), "ms")
}

func rank(b *testing.B, g *graph.View, tolerance float64) []float64 {
	tracker, err := stationary.New(g, stationary.Options{Tolerance: tolerance})
	check(b, err)
	return tracker.Snapshot().Rank.Values
}

// The setting is the L1 error to meet.
func BenchmarkPageRank(b *testing.B) {
	g, tolerance := load(b), 8*setting()
	values := rank(b, &g.View, tolerance)
	b.ReportMetric(benchtest.PeakMB(b, os.Getpid()), "MB")
	for want := truth(b); floats.Distance(values, want, 1) > setting(); values = rank(b, &g.View, tolerance) {
		tolerance /= 1.5
	}
	clock(b, func() { rank(b, &g.View, tolerance) })
}

func shares(b *testing.B, g *graph.View, options betweenness.Options) []float64 {
	tracker, err := betweenness.New(g, options)
	check(b, err)
	values := tracker.Snapshot().Values(g)
	return floats.ScaleTo(make([]float64, len(values)), 1/floats.Sum(values), values)
}

// An exact answer would take hours on the larger graphs.
func BenchmarkBetweennessTruth(b *testing.B) {
	answer(b, shares(b, &load(b).View, betweenness.Options{Pairs: 500_000, Memory: 4 << 30, Seed: 99}))
}

// The setting is the L2 error to meet.
func BenchmarkBetweennessSampled(b *testing.B) {
	g, options := load(b), betweenness.Options{Pairs: 500, Seed: 1}
	for want := truth(b); floats.Distance(shares(b, &g.View, options), want, 2) > setting(); {
		options.Pairs += options.Pairs / 4
	}
	clock(b, func() { shares(b, &g.View, options) })
	b.ReportMetric(float64(options.Pairs), "pairs")
}

func BenchmarkResistance(b *testing.B) {
	g := load(b).Snapshot()
	values := make([]float64, g.Slots())
	clock(b, func() {
		m, err := access.Measure(b.Context(), g, 1, nil)
		check(b, err)
		for u := range values {
			values[u], _ = m.NodeResistance(graph.Node(u))
		}
	})
	answer(b, values)
}

// The setting is each edge's probability.
func BenchmarkSeeds(b *testing.B) {
	g := load(b).Snapshot()
	for _, method := range []string{"fimm", "imm"} {
		b.Run(method, func(b *testing.B) {
			var chosen []float64
			clock(b, func() {
				goal := seeds.Goal{Probability: os.Getenv("RACE_SETTING"), Method: method}
				result, err := goal.Recommend(b.Context(), algos.Input{Graph: g, Budget: 50, Seed: 1})
				check(b, err)
				chosen = nil
				for _, r := range result.Recommendations {
					u, _ := g.Find(r.Source)
					chosen = append(chosen, float64(u))
				}
			})
			answer(b, chosen)
		})
	}
}
