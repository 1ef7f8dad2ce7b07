package laplacian

import (
	"testing"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/lanes"
)

// Each figure is for 64 solves to 1e-6, with all set-up from the loaded graph.
func BenchmarkSolves(b *testing.B) {
	for _, name := range []string{"euroroad", "facebook-ego", "dblp-gender", "github-musae", "facebook100-cornell", "gowalla", "grid", "path", "tree", "kite"} {
		b.Run(name, func(b *testing.B) {
			var g *graph.Graph
			if graphtest.Shapes[name] != nil {
				g = graphtest.Shape(b, name, 500*500, 0, 1)
			} else {
				g = benchtest.Real(b, name, false)
			}
			for _, kernels := range lanes.Available {
				b.ReportMetric(1000*benchtest.Fastest(2, func() {
					s := solverOf(&g.View)
					s.Kernels = kernels
					if err := s.Solve(b.Context(), Batch{Blocks: 4, Tolerance: 1e-6, Fill: noise, Take: func(int, []lanes.Row) {}}); err != nil {
						b.Fatal(err)
					}
				}).Seconds(), kernels.Name+"-ms")
			}
		})
	}
}
