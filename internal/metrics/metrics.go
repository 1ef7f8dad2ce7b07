// Package metrics joins each tracker to the engine and the report.
package metrics

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/betweenness"
	"github.com/fairsync/fairsync/incremental/forest"
)

// registry has every metric under its name in --metrics and in the report.
var registry = map[string]func(*graph.View, Settings) (Tracker, error){
	"access":      newAccess,
	"bridge":      newBridge,
	"pagerank":    newPageRank,
	"betweenness": newBetweenness,
	"forest":      newForests,
}

// Settings configure the trackers.
type Settings struct {
	Names     []string // all if empty
	Restart   float64
	Tolerance float64
	Seed      uint64
	// Restart and Seed above take the place of those in these.
	Forest      forest.Options
	Betweenness betweenness.Options
	// Live says that events will follow, and that goals will start from the trackers.
	Live bool
	// Goals lists the kinds of those goals.
	Goals []string
}

// A Tracker keeps one metric current. Only the graph's writer calls it.
type Tracker interface {
	// Update is given all changes to the graph since the last call.
	Update([]graph.Change)
	// Read returns the metric of a snapshot that was just taken.
	Read(*graph.View) Reading
}

// A Reading is a metric at one moment. It is immutable.
type Reading struct {
	// Summary gives the metric's part of the JSON report, and Columns its node scores.
	// They are functions so that heavy work is done by the reader, not under the writer's lock.
	Summary func() Summary
	Columns func() []Column
	// Latest, if set, is Columns without waiting for a metric that lags.
	Latest func() []Column
	// Kept is what goals may start from.
	Kept any
	// Refresh is set for a metric that lags. It brings it up to this reading's graph.
	Refresh func(context.Context)
}

// A Summary is marshalled as JSON, and can also be shown to a person.
type Summary interface {
	// Table returns a line that introduces the metric, and rows under a header.
	Table() (title string, rows [][]string)
	// Figures returns the main ones, for charts and histories. Their Metric is left empty if it is this one.
	Figures() []connector.Figure
}

// A Column has a score for each slot of the graph, or NaN where there is none.
type Column struct {
	Name   string
	Values []float64
}

// Names lists the metrics.
func Names() []string { return slices.Sorted(maps.Keys(registry)) }

// Check returns why the settings are wrong, or nil.
func (s Settings) Check() error {
	_, err := Start(&graph.New(graph.Kind{}).View, s)
	return err
}

// Start computes the chosen metrics of a graph, whose live view it goes on reading.
func Start(g *graph.View, s Settings) (map[string]Tracker, error) {
	names, trackers := s.Names, map[string]Tracker{}
	if len(names) == 0 {
		names = Names()
	}
	for _, name := range names {
		start, ok := registry[name]
		if !ok {
			return nil, fmt.Errorf("there is no metric %q; choose from %s", name, strings.Join(Names(), ", "))
		}
		var err error
		if trackers[name], err = start(g, s); err != nil {
			return nil, err
		}
	}
	return trackers, nil
}
