package forest

import (
	"testing"

	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func BenchmarkOneEvent(b *testing.B) {
	g := benchtest.Real(b, "github-musae", false)
	resample := benchtest.Fastest(5, func() { track(b, &g.View, Options{}) })
	next := benchtest.Turnover(b, g, 5000)
	tracker := track(b, &g.View, Options{})
	for b.Loop() {
		tracker.Update(graphtest.Apply(b, g, next()))
	}
	b.ReportMetric(float64(resample.Microseconds()), "µs/resample")
	b.ReportMetric(float64(b.N)*resample.Seconds()/b.Elapsed().Seconds(), "events/resample")
}
