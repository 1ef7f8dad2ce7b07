package metrics

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/forest"
	"github.com/fairsync/fairsync/internal/gini"
)

const (
	// The errors that a sample of no set size is enlarged to meet.
	shareError      = 0.02
	selfReturnError = 0.005
	// sampleCells bounds forests times nodes in such a sample, at about 640 MB.
	sampleCells = 64_000_000
	// massCells bounds groups times nodes in one pass over the forests.
	massCells = 16_000_000
	// distanceGroups bounds the time spent on Wasserstein distances.
	distanceGroups = 64
)

type forests struct {
	*forest.Tracker
	g       *graph.View
	options forest.Options
	live    bool
}

// usualForests is the size to keep when none is set. A small graph needs more
// forests than a large one, whose many trees average out.
func usualForests(nodes int) int { return min(max(1_000_000/max(nodes, 1), 32), 1024) }

func newForests(g *graph.View, s Settings) (Tracker, error) {
	f := forests{g: g, options: s.Forest, live: s.Live}
	f.options.Restart, f.options.Seed = s.Restart, s.Seed
	options := f.options
	if options.Size() == 0 {
		options.Forests = usualForests(g.Slots())
	}
	var err error
	f.Tracker, err = forest.New(g, options)
	return f, err
}

func (f forests) Update(changes []graph.Change) {
	if usual := usualForests(f.g.Slots()); f.options.Size() == 0 && usual < f.Forests() {
		f.Resize(usual)
	}
	f.Tracker.Update(changes)
}

// Forest is the summary of the forest metric. Its errors are 95% half-widths.
type Forest struct {
	Forests int `json:"forests"`
	// Error covers all groups' shares at once.
	Error           float64                `json:"error"`
	SelfReturn      float64                `json:"self_return"`
	SelfReturnError float64                `json:"self_return_error"`
	Groups          map[string]ForestGroup `json:"groups"`
}

// ForestGroup is one group's part of Forest.
type ForestGroup struct {
	Share
	Wasserstein      *float64 `json:"wasserstein"`
	WassersteinError *float64 `json:"wasserstein_error"`
	Reason           string   `json:"reason,omitempty"`
}

type forestReading struct {
	*forest.Estimate
	g      *graph.View
	sample *forest.Sample
	error  float64
}

func (f forests) Read(g *graph.View) Reading {
	sample := f.Snapshot()
	read := sync.OnceValue(func() forestReading { return f.estimate(g, sample) })
	return Reading{
		Summary: sync.OnceValue(func() Summary { return read().summary() }),
		Columns: func() []Column { return read().columns() },
		Kept:    sample,
	}
}

// estimate enlarges its own copy of a sample of no set size until the errors are met.
func (f forests) estimate(g *graph.View, sample *forest.Sample) forestReading {
	for {
		r := forestReading{Estimate: sample.Estimate(g, nil, graph.NoNode), g: g, sample: sample}
		for _, share := range r.Shares {
			r.error = max(r.error, share.Error)
		}
		excess, options := max(r.error/shareError, r.SelfReturn.Error/selfReturnError), f.options
		options.Forests = min(int(1.2*excess*excess*float64(sample.Forests())), sampleCells/max(g.Slots(), 640))
		if f.options.Size() != 0 || f.live && g.Edges() > gini.LiveEdges || excess <= 1 || options.Forests <= sample.Forests() {
			return r
		}
		larger, err := forest.Resume(g, sample, options)
		if err != nil { // the error that is stated is true either way
			return r
		}
		sample = larger.Snapshot()
	}
}

func (r forestReading) summary() Forest {
	s := Forest{r.sample.Forests(), r.error, r.SelfReturn.Value, r.SelfReturn.Error, map[string]ForestGroup{}}
	for name, share := range shares(r.g, r.Rank) {
		group, _ := r.g.FindGroup(name)
		entry := ForestGroup{Share: share}
		if group >= distanceGroups {
			entry.Reason = fmt.Sprintf("only the first %d groups are compared", distanceGroups)
		} else if distance, ok := r.sample.Wasserstein(r.g, group, share.Share); ok {
			entry.Wasserstein, entry.WassersteinError = &distance.Value, &distance.Error
		} else {
			entry.Reason = "every node is in this group"
		}
		s.Groups[name] = entry
	}
	return s
}

func (r forestReading) columns() (columns []Column) {
	var groups []graph.Group
	for group := range graph.Group(r.g.Groups()) {
		if r.g.GroupSize(group) > 0 {
			groups = append(groups, group)
		}
	}
	for some := range slices.Chunk(groups, max(1, massCells/max(r.g.Slots(), 1))) {
		reach := r.sample.Estimate(r.g, some, graph.NoNode).Reach
		for _, group := range some {
			columns = append(columns, Column{"mass_" + r.g.GroupName(group), reach[group]})
		}
	}
	return columns
}

// Table sets each group's share against its fair one.
func (f Forest) Table() (string, [][]string) {
	title := fmt.Sprintf("%d spanning forests: self-return %.4f ± %.4f", f.Forests, f.SelfReturn, f.SelfReturnError)
	if len(f.Groups) == 0 {
		return title, nil
	}
	title += fmt.Sprintf(", shares within %.4f", f.Error)
	rows := [][]string{{"group", "share", "fair share", "Wasserstein distance"}}
	for _, name := range slices.Sorted(maps.Keys(f.Groups)) {
		group := f.Groups[name]
		distance := group.Reason
		if group.Wasserstein != nil {
			distance = fmt.Sprintf("%.4f ± %.4f", *group.Wasserstein, *group.WassersteinError)
		}
		rows = append(rows, []string{name, fmt.Sprintf("%.4f", group.Share.Share), fmt.Sprintf("%.4f", group.Population), distance})
	}
	return title, rows
}
