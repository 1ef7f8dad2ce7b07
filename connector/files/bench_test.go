package files

import (
	"bufio"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"

	"github.com/fairsync/fairsync/internal/graphtest"
)

// namedEdges writes five edges for each node, between ids such as u123. Low ids are hubs.
func namedEdges(b *testing.B, edges int) string {
	path, r := filepath.Join(b.TempDir(), "edges.csv"), graphtest.Rand(1)
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	w := bufio.NewWriter(file)
	_, _ = w.WriteString("source,target\n")
	for range edges {
		_, _ = fmt.Fprintf(w, "u%d,u%d\n", r.IntN(edges/5), r.IntN(1+r.IntN(edges/5)))
	}
	if err := cmp.Or(w.Flush(), file.Close()); err != nil {
		b.Fatal(err)
	}
	return path
}

// EDGES names a file to load in place of the generated ones.
func BenchmarkLoad(b *testing.B) {
	for _, millions := range map[bool][]int{true: {5, 15, 50}, false: {0}}[os.Getenv("EDGES") == ""] {
		b.Run(strconv.Itoa(millions), func(b *testing.B) {
			source := Graph{Edges: os.Getenv("EDGES"), Directed: true}
			if millions > 0 {
				source.Edges = namedEdges(b, millions*1_000_000)
			}
			for b.Loop() {
				g, err := source.Load(b.Context())
				if b.StopTimer(); err != nil {
					b.Fatal(err)
				}
				var memory runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(memory.HeapAlloc)/float64(g.Edges()), "B/edge")
				b.ReportMetric(float64(memory.Sys)/float64(g.Edges()), "B/edge-peak")
				b.StartTimer()
			}
		})
	}
}
