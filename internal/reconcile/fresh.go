package reconcile

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/metrics"
)

// A Verdict is how a running instance compares with its database, and with a fresh computation.
type Verdict struct {
	// Drift is nil if the instance has no graph in a database.
	Drift *Drift `json:"drift"`
	// Checked lists the metrics that were computed afresh, and Wrong says which differ by more than their errors.
	Checked []string `json:"checked"`
	Wrong   []string `json:"wrong"`
}

// Sound reports whether nothing differs.
func (v Verdict) Sound() bool { return len(v.Wrong) == 0 && (v.Drift == nil || v.Drift.Total() == 0) }

// Fresh checks the metrics that are kept event by event. The others are always computed afresh.
func Fresh(view *engine.View, settings metrics.Settings) (Verdict, error) {
	v := Verdict{Checked: []string{}, Wrong: []string{}}
	for _, name := range metrics.Names() {
		kept, ok := view.Metrics[name]
		if !ok || kept.Refresh != nil {
			continue
		}
		settings.Names, settings.Goals = []string{name}, nil
		trackers, err := metrics.Start(view.Graph, settings)
		if err != nil {
			return v, err
		}
		fresh := trackers[name].Read(view.Graph)
		if v.Checked = append(v.Checked, name); !agree(name, kept, fresh) {
			v.Wrong = append(v.Wrong, fmt.Sprintf("%s differs from a fresh computation by more than their errors", name))
		}
	}
	return v, nil
}

func agree(name string, kept, fresh metrics.Reading) bool {
	a, b := kept.Summary(), fresh.Summary()
	if name == "pagerank" {
		return floats.Distance(kept.Columns()[0].Values, fresh.Columns()[0].Values, 1) <= a.(metrics.PageRank).Error+b.(metrics.PageRank).Error+1e-12
	}
	// Errors are 95% half-widths, so twice their sum is hardly ever passed by chance.
	return slices.EqualFunc(metrics.Figures(map[string]metrics.Summary{name: a}), metrics.Figures(map[string]metrics.Summary{name: b}),
		func(x, y connector.Figure) bool { return math.Abs(x.Value-y.Value) <= 2*(x.Error+y.Error)+1e-8 })
}
