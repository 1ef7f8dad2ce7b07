package engine

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// The live heap with one view, at five and at ten links a node, gives the bytes of each.
func BenchmarkFootprint(b *testing.B) {
	const nodes = 1_000_000
	for _, names := range []string{"pagerank", "pagerank,forest,betweenness"} {
		for _, directed := range []bool{true, false} {
			b.Run(fmt.Sprint(names, "/directed=", directed), func(b *testing.B) {
				held := func(links int) float64 {
					model, before := generate.Default(nodes), benchtest.HeapBytes()
					model.Links = links
					e, err := New(generate.New(model).Graph(directed), Options{Metrics: metrics.Settings{Names: strings.Split(names, ","), Live: true}, Log: servicetest.Quiet})
					if err != nil {
						b.Fatal(err)
					}
					defer runtime.KeepAlive(e)
					e.View()
					return (benchtest.HeapBytes() - before) / nodes
				}
				five, ten := held(5), held(10)
				b.ReportMetric(2*five-ten, "B/node")
				b.ReportMetric((ten-five)/5, "B/edge")
			})
		}
	}
}
