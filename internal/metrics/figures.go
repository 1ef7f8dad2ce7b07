package metrics

import (
	"cmp"
	"maps"
	"slices"

	"github.com/fairsync/fairsync/connector"
)

type figure = connector.Figure

// Figures lists those of some summaries, in order.
func Figures(summaries map[string]Summary) (all []connector.Figure) {
	for name, summary := range summaries {
		for _, f := range summary.Figures() {
			f.Metric = cmp.Or(f.Metric, name)
			all = append(all, f)
		}
	}
	slices.SortFunc(all, func(a, b figure) int { return cmp.Or(cmp.Compare(a.Metric, b.Metric), cmp.Compare(a.Group, b.Group)) })
	return all
}

// Summaries works out those of some readings.
func Summaries(readings map[string]Reading) map[string]Summary {
	summaries := map[string]Summary{}
	for _, name := range slices.Sorted(maps.Keys(readings)) {
		summaries[name] = readings[name].Summary()
	}
	return summaries
}

// Figures has each group's share.
func (p PageRank) Figures() (all []connector.Figure) {
	for name, s := range p.Groups {
		all = append(all, figure{Group: name, Value: s.Share, Error: p.Error, Fair: s.Population})
	}
	return all
}

// Figures has each group's share.
func (f Forest) Figures() (all []connector.Figure) {
	for name, s := range f.Groups {
		all = append(all, figure{Group: name, Value: s.Share.Share, Error: f.Error, Fair: s.Population})
	}
	return all
}

// Figures has the Gini, and each group's share.
func (b Betweenness) Figures() []connector.Figure {
	all := []figure{{Metric: "gini", Value: b.Gini, Error: b.Error}}
	for name, s := range b.Groups {
		if s.Share != nil {
			all = append(all, figure{Group: name, Value: *s.Share, Error: b.ShareError, Fair: s.Population})
		}
	}
	return all
}

// Figures has each group's resistance.
func (a Access) Figures() (all []connector.Figure) {
	for name, s := range a.Groups {
		if s.Resistance != nil {
			all = append(all, figure{Group: name, Value: *s.Resistance, Error: s.Error})
		}
	}
	return all
}

// Figures has each group's stationary hitting time.
func (b Bridge) Figures() (all []connector.Figure) {
	for name, s := range b.Groups {
		if s.Stationary != nil {
			all = append(all, figure{Group: name, Value: *s.Stationary})
		}
	}
	return all
}
